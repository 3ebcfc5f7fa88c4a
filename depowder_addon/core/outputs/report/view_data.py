"""Shapes and motion in the compact form that unpacking.js reads."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...geometry.mesh import Mesh
from ...model.cell import Cell
from ...model.findings import Curves
from ...model.trajectory import Trajectory
from ...robot.kinematics import part_mount
from ...runtime.arrays import Floats, Ints
from ..plan_file.packing import pack
from ..review.drawings import Drawing
from ..review.palette import Colour
from .thinning import thinned

MOST_BODY_FACES = 20_000
MOST_POINTS = 60_000  # of a drawing, or rows of the motion


def solid(mesh: Mesh) -> dict[str, Any]:
    return {"vertices": _rounded(mesh.vertices), "faces": _stepped(mesh.faces, np.int32)}


def body(mesh: Mesh, colour: Colour, frame: int | None = 0, group: str = "") -> dict[str, Any]:
    """A mesh in one colour that moves with a link frame (None: the part), and shows with its group."""
    return solid(thinned(mesh, MOST_BODY_FACES)[0]) | {"colour": colour, "frame": frame, "group": group}


def face_colours(colours: Floats) -> dict[str, Any]:
    return pack(np.rint(colours * 255).astype(np.uint8).T)


def lines(drawing: Drawing) -> dict[str, Any]:
    stride = -(-sum(map(len, drawing.lines)) // MOST_POINTS)
    kept = [line[_every(stride, len(line))] if stride > 1 else line for line in drawing.lines]
    return _polylines(replace(drawing, lines=tuple(kept)))


def moving_line(curves: Curves, colour: Colour) -> dict[str, Any]:
    assert curves.times is not None
    kept = _every(-(-sum(map(len, curves.lines)) // MOST_POINTS), len(curves.lines))
    frames = Drawing(curves.name, colour, tuple(curves.lines[k] for k in kept))
    return _polylines(frames) | {"times": curves.times[kept].tolist()}


def motion(cell: Cell, trajectory: Trajectory) -> dict[str, Any]:
    rows = _every(-(-len(trajectory.time) // MOST_POINTS), len(trajectory.time))
    return {
        "time": pack(trajectory.time[rows].astype(np.float32)),
        "joints": _rounded(trajectory.joints[rows]),
        "valve": pack(trajectory.valve[rows].astype(np.uint8)),
        "origins": [
            origin.T.ravel().tolist() for origin in cell.arm.origins
        ],  # by columns, as WebGL has them
        "tip": (cell.tool_mount @ cell.tool.tip).T.ravel().tolist(),
        "toolFrame": cell.tool_frame,
        "mount": part_mount(cell).T.ravel().tolist(),
        "partFrame": cell.part_frame,
    }


def _polylines(drawing: Drawing) -> dict[str, Any]:
    return {
        "points": _rounded(np.concatenate(drawing.lines)),
        "lengths": [len(line) for line in drawing.lines],
        "colour": drawing.colour,
        "weight": drawing.weight,
        "arrows": drawing.arrows,
    }


def _every(stride: int, count: int) -> Ints:
    return np.r_[0 : count - 1 : stride, count - 1]


def _rounded(rows: Floats) -> dict[str, Any]:
    """In 65,535 steps across each column's range."""
    low, span = (rows.min(axis=0), np.ptp(rows, axis=0)) if len(rows) else np.zeros((2, rows.shape[1]))
    step = np.maximum(span, 1e-9) / 65535
    return _stepped(np.rint((rows - low) / step), np.uint16) | {"low": low.tolist(), "step": step.tolist()}


def _stepped(rows: np.ndarray, dtype: type) -> dict[str, Any]:
    """Column by column, each value as its difference from the last, which compresses far better."""
    return pack(np.diff(rows.astype(np.int64), axis=0, prepend=0).astype(dtype).T)
