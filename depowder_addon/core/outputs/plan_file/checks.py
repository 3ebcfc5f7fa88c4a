"""Shapes and index ranges of a plan that was read. Kernels check no bounds, so this comes first."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ...geometry.mesh import Mesh
from ...model.cell import Arm, Cell, Payload, Tool
from ...model.findings import Curves, Layer, Problem
from ...model.part import FaceRole, Part
from ...model.plan import Plan
from ...model.toolpath import Stroke, Viewpoint
from ...model.trajectory import Trajectory
from ...settings import Settings
from .faults import Malformed

# "n" is one size throughout an object, "joints" one throughout a plan, and "any" is free.
_SHAPES: dict[type, dict[str, tuple[int | str, ...]]] = {
    Part: {"matrix": (4, 4), "roles": ("n",), "scan": ("any", 3)},
    Viewpoint: dict.fromkeys(("point", "direction", "normal"), (3,)),
    Stroke: {
        **dict.fromkeys(("points", "directions", "across"), ("n", 3)),
        **dict.fromkeys(("output", "pauses"), ("n",)),
    },
    Trajectory: {"time": ("n",), "joints": ("n", "joints"), "valve": ("n",), "contact": ("n",)},
    Arm: {
        "origins": ("joints", 4, 4),
        "flange": (4, 4),
        **dict.fromkeys(("lower", "upper", "max_speed", "max_acceleration"), ("joints",)),
    },
    Tool: {"tip": (4, 4)},
    Cell: {"home": ("joints",), "cabinet": (2, 3), "fixed_tip": (4, 4)},
    Payload: {"centre_of_gravity": (3,), "point": (4, 4)},
    Layer: {"values": ("n",)},
    Curves: {"lines": ("any", 3), "times": ("any",)},
    Problem: {"point": (3,), "normal": (3,)},
}
_MAY_BE_INFINITE = {(Layer, "values"), (Arm, "lower"), (Arm, "upper")}


def check_plan(plan: Plan) -> None:
    for where, item in _objects(plan, "plan"):
        _check_arrays(item, where, {"joints": len(np.atleast_1d(plan.cell.arm.origins))} if plan.cell else {})
        if fault := _fault(item, len(plan.part.mesh.faces)):
            raise Malformed(f"{where} {fault}")


def _objects(value: Any, where: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from _objects(item, f"{where}[{index}]")
    elif is_dataclass(value) and not isinstance(value, Settings):
        yield where, value
        for field in fields(value):
            yield from _objects(getattr(value, field.name), f"{where}.{field.name}")


def _check_arrays(item: Any, where: str, sizes: dict[int | str, int]) -> None:
    for name, value in vars(item).items():
        for array in value if isinstance(value, tuple) else (value,):
            if not isinstance(array, np.ndarray):
                continue
            wanted = _SHAPES.get(type(item), {}).get(name, array.shape)
            if len(wanted) != array.ndim or not all(
                want in (size, "any") or (want in ("n", "joints") and sizes.setdefault(want, size) == size)
                for want, size in zip(wanted, array.shape, strict=True)
            ):
                shape = " × ".join(str(sizes.get(want, want)) for want in wanted)
                raise Malformed(f"{where}.{name} should have the shape {shape}")
            if (type(item), name) not in _MAY_BE_INFINITE and not np.isfinite(array).all():
                raise Malformed(f"{where}.{name} holds a number that is not finite")


def _fault(item: Any, face_count: int) -> str:
    match item:
        case Mesh() if not _indexes(item.faces, len(item.vertices)):
            return "has a face with a vertex that doesn't exist"
        case Part() if len(item.roles) != face_count or not _indexes(item.roles, len(FaceRole)):
            return "should have one known role for each face"
        case Layer() if len(item.values) != face_count:
            return "should have one value for each face of the part"
        case Layer(kind="categories") if not _indexes(item.values, len(item.labels)):
            return "has a category without a label"
        case Layer(kind="regions") if item.values.dtype.kind == "f":
            return "should hold whole numbers"
        case Curves() if item.times is not None and len(item.times) != len(item.lines):
            return "should have one time for each line"
        case Arm() if len(item.links) != item.joint_count + 1:
            return "should have one link more than it has joints"
        case Arm() if len(item.joint_names) not in (0, item.joint_count):
            return "should have one name for each joint"
        case Cell() if (item.fixed_tip is None) != (item.payload is None):
            return "should have both a fixed tip and a payload, or neither"
        case Stroke() if not len(item.points):
            return "has no points"
        case Trajectory() if not len(item.time):
            return "has no rows"
        case Plan(cell=None, trajectory=Trajectory()):
            return "has a trajectory but no arm"
    return ""


def _indexes(values: np.ndarray, count: int) -> bool:
    return values.dtype.kind != "f" and (not values.size or bool(values.min() >= 0 and values.max() < count))
