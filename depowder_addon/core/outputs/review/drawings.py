"""The lines that are drawn round a part: a strategy's curves, its strokes and rays, and the tool's path."""

from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np

from ...model.plan import Plan
from ...model.toolpath import Viewpoint
from ...runtime.arrays import Floats
from . import palette
from .palette import Colour

RAY_COLOURS = {
    "direct": palette.CYAN,
    "corrected": palette.LIME,
    "unreachable": palette.INK,
    "disabled": palette.GREY,
}


@dataclass(frozen=True, eq=False)
class Drawing:
    """Polylines in the Base frame, under one name and colour."""

    name: str
    colour: Colour
    lines: tuple[Floats, ...]  # each (n, 3); a single point is a marker
    arrows: bool = False
    weight: float = 1.0  # thickness, relative to other drawings


def all_drawings(plan: Plan) -> list[Drawing]:
    """Everything below. No function here returns a drawing without lines."""
    return [*finding_curves(plan), *strokes(plan), *rays(plan), *tool_path(plan)]


def finding_curves(plan: Plan) -> list[Drawing]:
    """Those that stand still."""
    return [
        Drawing(curves.name, colour, lines, curves.arrows)
        for curves, colour in zip(plan.findings.curves, cycle(palette.CURVES))
        if curves.times is None and (lines := tuple(line for line in curves.lines if len(line)))
    ]


def strokes(plan: Plan) -> list[Drawing]:
    lines = tuple(stroke.points for stroke in plan.toolpath.strokes)
    return [Drawing("Strokes", palette.INDIGO, lines, weight=0.7)] if lines else []


def ray_status(viewpoint: Viewpoint) -> str:
    """A key of `RAY_COLOURS`."""
    return viewpoint.status if viewpoint.enabled else "disabled"


def rays(plan: Plan, length: float | None = None) -> list[Drawing]:
    """A line from each viewpoint toward the nozzle, by default all the way, grouped by status."""
    length = plan.toolpath.standoff if length is None else length
    lines: dict[str, list[Floats]] = {status: [] for status in RAY_COLOURS}
    for viewpoint in plan.toolpath.viewpoints:
        lines[ray_status(viewpoint)].append(viewpoint.point + np.outer([0, length], viewpoint.direction))
    return [
        Drawing(f"{status.capitalize()} rays", RAY_COLOURS[status], tuple(group), weight=0.8)
        for status, group in lines.items()
        if group
    ]


def tool_path(plan: Plan) -> list[Drawing]:
    """Where the tool's tip goes with its output on, and with it off. A stop is a marker."""
    if plan.cell is None or plan.trajectory is None:
        return []
    from ...robot.kinematics import tip_frames

    tips, valve = tip_frames(plan.cell, plan.trajectory.joints)[:, :3, 3], plan.trajectory.valve
    switches = np.unique([0, *np.flatnonzero(valve[1:] != valve[:-1]) + 1, len(valve) - 1])
    working, transits = [], []
    for first, last in pairwise(switches):
        line = tips[first : last + 1]
        line = line[np.r_[True, np.linalg.norm(np.diff(line, axis=0), axis=1) > 1e-9]]
        if valve[first]:
            working.append(line)
        elif len(line) > 1:
            transits.append(line)
    drawings = (
        Drawing("Tool path, working", palette.CYAN, tuple(working), weight=0.7),
        Drawing("Tool path, transits", palette.GREY, tuple(transits), weight=0.45),
    )
    return [drawing for drawing in drawings if drawing.lines]
