"""A URDF file as a chain of six joints that all turn about z."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.frames import cone_directions, frames_along, pose, unit
from ..geometry.mesh import Mesh
from ..geometry.shapes import box, convex_hull, cylinder
from ..inputs.units import METRES
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from ..settings.cell import ARMS

_TURNING = ("revolute", "continuous")


@dataclass(frozen=True, eq=False)
class Shape:
    """A <visual> or <collision> element, not yet loaded."""

    frame: int
    link: str
    placement: Floats  # (4, 4) in that frame
    element: Any
    folder: Path

    @property
    def file(self) -> Path | None:
        mesh = self.element.find("geometry/mesh")
        return None if mesh is None else _find_file(mesh.get("filename", ""), self.folder)

    @property
    def colour(self) -> tuple[float, ...] | None:
        given = self.element.find("material/color")
        return None if given is None else tuple(_numbers(given, "rgba", (0.7, 0.7, 0.7, 1))[:3])

    def load(self) -> Mesh:
        geometry = self.element.find("geometry/*")
        kind = None if geometry is None else geometry.tag
        if kind == "mesh" and self.file:
            from ..inputs.parts import read_model

            model = read_model(self.file)
            scale = np.multiply(_numbers(geometry, "scale", (1, 1, 1)), METRES[model.units or "m"])
            return model.mesh.transformed(self.placement @ np.diag([*scale, 1]))
        if kind == "box":
            half = _sizes(geometry, "size", 3) / 2
            return box(-half, half).transformed(self.placement)
        if kind == "cylinder":
            half = np.array([0, 0, _sizes(geometry, "length", 1)[0] / 2])
            return cylinder(-half, half, _sizes(geometry, "radius", 1)[0]).transformed(self.placement)
        if kind == "sphere":
            # The faces of this hull dip 3 % under its corners.
            ball = cone_directions(200, np.pi) * _sizes(geometry, "radius", 1) * 1.03
            return convex_hull(ball).transformed(self.placement)
        raise InputError(
            f"Link {self.link!r} has a shape that is no mesh, box, cylinder or sphere. Mend the URDF."
        )


@dataclass(frozen=True, eq=False)
class Chain:
    """The fields of `Arm` that a URDF holds."""

    name: str
    origins: Floats
    flange: Floats
    limits: Floats  # (6, 3) lower, upper, speed
    link_names: tuple[str, ...]
    visuals: tuple[Shape, ...]
    collisions: tuple[Shape, ...]


def read_chain(path: Path) -> Chain:
    """The Base frame is the link `base` if there is one, and the flange is `tool0`, as in ROS-Industrial.

    Joints off the arm's own chain, such as a gripper's, are frozen at zero.
    """
    robot = _parse(path)
    joints = {_attribute(joint, "child", "link"): joint for joint in robot.findall("joint")}
    links = {link.get("name", ""): link for link in robot.findall("link")}
    ancestry = {name: _joints_above(name, joints) for name in links}
    turning = {name: [j for j in above if j.get("type") in _TURNING] for name, above in ancestry.items()}
    end = _flange_link(path, ancestry)
    axes = turning[end]

    at_zero = {name: _pose_at_zero(above) for name, above in ancestry.items()}
    own_links = [_attribute(joint, "child", "link") for joint in axes]
    frames = [at_zero["base"] if "base" in links and not turning["base"] else np.eye(4)]
    frames += [at_zero[name] @ _z_onto_axis(joint) for name, joint in zip(own_links, axes, strict=True)]

    shapes: dict[str, list[Shape]] = {"visual": [], "collision": []}
    for name, link in links.items():
        frame = sum(joint in axes for joint in turning[name])
        for kind, found in shapes.items():
            for element in link.findall(kind) or link.findall("visual") or link.findall("collision"):
                placement = np.linalg.solve(frames[frame], at_zero[name]) @ _origin(element)
                found.append(Shape(frame, name, placement, element, path.parent))
    return Chain(
        robot.get("name") or path.stem,
        np.array([np.linalg.solve(frames[k], frames[k + 1]) for k in range(6)]),
        np.linalg.solve(frames[6], at_zero[end]),
        np.array([_limits(joint) for joint in axes]),
        ("base", *own_links),
        tuple(shapes["visual"]),
        tuple(shapes["collision"]),
    )


def _flange_link(path: Path, ancestry: dict[str, list[Any]]) -> str:
    """`tool0`, or else the end of the arm. Past its sixth joint, only a gripper's fingers may move."""
    moving = {name: [j for j in above if j.get("type") != "fixed"] for name, above in ancestry.items()}
    sevenths = {joints[6] for joints in moving.values() if len(joints) > 6}
    ends = [name for name in ancestry if len(moving[name]) == 6 and len(sevenths) != 1] or list(ancestry)
    end = (
        "tool0"
        if "tool0" in ancestry
        else max(ends, key=lambda n: (len(moving[n]), len(ancestry[n])), default="")
    )
    axes = moving.get(end, [])
    if len(axes) != 6 or any(joint.get("type") not in _TURNING for joint in axes):
        sliding = sum(joint.get("type") not in _TURNING for joint in axes)
        raise InputError(
            f"{path.name} has {len(axes)} joints from its base to {end or 'its end'}"
            f"{f', {sliding} of them not revolute' if sliding else ''}. "
            "Depowder plans for six revolute joints. Fix the others, and name the flange's link tool0."
        )
    return end


def _parse(path: Path) -> Any:
    from lxml import etree

    # `recover`, because published URDFs use prefixes that they never declare.
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True, remove_comments=True)
    try:
        robot = etree.fromstring(path.read_bytes(), parser)
    except OSError as error:
        raise InputError(
            f"Can't read the arm {str(path)!r}: {error.strerror}. Give {', '.join(ARMS)} or a URDF file."
        ) from error
    except etree.XMLSyntaxError:
        robot = None
    faults = [fault for fault in parser.error_log if fault.domain_name != "NAMESPACE"]
    if robot is None or robot.tag != "robot" or any(fault.level_name == "FATAL" for fault in faults):
        raise InputError(f"{path.name} is not a whole URDF file. Export the robot's description again.")
    if any("xacro" in str(element.tag) for element in robot.iter()):
        raise InputError(
            f"{path.name} is a xacro template. Run xacro on it, and give the URDF that it makes."
        )
    return robot


def _joints_above(link: str, joints: dict[str, Any]) -> list[Any]:
    above: list[Any] = []
    while link in joints:
        if joints[link] in above:
            raise InputError(
                f"The URDF's joints form a loop at link {link!r}. Only open chains can be planned."
            )
        above.insert(0, joints[link])
        link = _attribute(joints[link], "parent", "link")
    return above


def _pose_at_zero(joints: list[Any]) -> Floats:
    matrix = np.eye(4)
    for joint in joints:
        matrix = matrix @ _origin(joint)
    return matrix


def _z_onto_axis(joint: Any) -> Floats:
    axis = unit(_numbers(joint.find("axis"), "xyz", (1, 0, 0)))
    if not axis.any():
        raise InputError(f"Joint {joint.get('name')!r} has a zero axis. Mend the URDF.")
    matrix = np.eye(4)
    matrix[:3, :3] = frames_along(axis)
    return matrix


def _limits(joint: Any) -> list[float]:
    limit = joint.find("limit")
    lower, upper, speed = (float(_numbers(limit, key, (0,))[0]) for key in ("lower", "upper", "velocity"))
    if joint.get("type") == "continuous":
        lower, upper = -2 * np.pi, 2 * np.pi
    if lower >= upper or speed <= 0:
        raise InputError(
            f"Joint {joint.get('name')!r} needs a <limit> with lower, upper and velocity. Add one."
        )
    return [lower, upper, speed]


def _origin(element: Any) -> Floats:
    origin = element.find("origin")
    return pose(_numbers(origin, "xyz", (0, 0, 0)), _numbers(origin, "rpy", (0, 0, 0)))


def _attribute(element: Any, child: str, name: str) -> str:
    found = element.find(child)
    if found is None or not found.get(name):
        raise InputError(
            f"The URDF's <{element.tag}> on line {element.sourceline} lacks its <{child}>. Add it."
        )
    return str(found.get(name))


def _numbers(element: Any, name: str, default: tuple[float, ...]) -> Floats:
    if element is None or element.get(name) is None:
        return np.array(default, float)
    try:
        values = np.array(element.get(name).split(), float)
        if len(values) == len(default) and np.isfinite(values).all():
            return values
    except ValueError:
        pass
    raise InputError(
        f"On line {element.sourceline} of the URDF, {name} must be {len(default)} number(s). Mend it."
    )


def _sizes(element: Any, name: str, count: int) -> Floats:
    sizes = _numbers(element, name, (0,) * count)
    if (sizes <= 0).any():
        raise InputError(f"On line {element.sourceline} of the URDF, {name} must be above zero. Mend it.")
    return sizes


def _find_file(reference: str, folder: Path) -> Path:
    """`package://name/rest` is looked for in and above the URDF's folder, with and without the name."""
    inside = reference.removeprefix("package://").removeprefix("file://")
    candidates = [folder / inside]
    if reference.startswith("package://"):
        roots = [folder, *folder.resolve().parents]
        candidates += [root / rest for root in roots for rest in (inside, inside.partition("/")[2])]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise InputError(
        f"The URDF's mesh {reference!r} is not in or above {folder}. Put it there, or mend the path."
    )
