"""Each joint's angle against time, as SVG, shaded where the tool is on."""

import math

import numpy as np

from ...model.plan import Plan
from ...model.trajectory import Trajectory
from ...runtime.arrays import Floats
from .markup import Markup, tag

WIDTH, HEIGHT = 2000, 200  # of a plot, in whole units
JOINTS = ("Base", "Shoulder", "Elbow", "Wrist 1", "Wrist 2", "Wrist 3")


def joint_plots(plan: Plan) -> Markup | None:
    trajectory = plan.trajectory
    if trajectory is None or trajectory.duration <= 0:
        return None
    columns = np.rint(trajectory.time / trajectory.duration * WIDTH).astype(np.int64)
    shading = tag("svg", tag("path", d=_valve_bands(trajectory, columns), class_="on"), **_stretched())
    angles = np.degrees(trajectory.joints).T
    return tag(
        "section",
        tag("h2", "Joint angles"),
        tag(
            "p",
            "The tool is on in the shaded spans. Click a plot to see the arm at that time.",
            class_="quiet",
        ),
        tag(
            "div",
            *(_plot(name, columns, values) for name, values in zip(JOINTS, angles, strict=True)),
            tag("div", shading, tag("div", id="cursor", hidden=True), id="timeline"),
            class_="plots",
        ),
        tag("div", *_time_marks(trajectory.duration), class_="times"),
    )


def outline(columns: np.ndarray, values: Floats) -> tuple[np.ndarray, Floats]:
    """The first, lowest, highest and last value in each column, so that thinning hides no peak."""
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    ends = np.r_[starts[1:], len(values)] - 1
    extremes = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    return np.repeat(columns[starts], 4), np.column_stack([values[starts], *extremes, values[ends]]).ravel()


def _plot(name: str, columns: np.ndarray, angles: Floats) -> Markup:
    low = math.floor(angles.min() / 10) * 10
    high = max(math.ceil(angles.max() / 10) * 10, low + 10)
    across, values = outline(columns, angles)
    points = np.column_stack([across, np.rint((high - values) / (high - low) * HEIGHT).astype(np.int64)])
    steps = np.diff(points, axis=0)
    path = "M{} {}l".format(*points[0]) + " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist()))
    return tag(
        "figure",
        tag("figcaption", name),
        tag("div", tag("span", f"{high}°"), tag("span", f"{low}°"), class_="range"),
        tag("svg", tag("path", d=path, class_="curve"), role="img", aria_label=name, **_stretched()),
    )


def _valve_bands(trajectory: Trajectory, columns: np.ndarray) -> str:
    switches = np.flatnonzero(np.diff(trajectory.valve[:-1], prepend=False, append=False))
    spans = np.unique(columns[switches].reshape(-1, 2), axis=0)
    return "".join(f"M{start} 0H{max(end, start + 1)}V{HEIGHT}H{start}z" for start, end in spans.tolist())


def _time_marks(duration: float) -> list[Markup]:
    power = 10.0 ** math.floor(math.log10(duration / 8))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if duration / (power * factor) <= 8)
    marks = np.arange(0, duration * 0.97, step)
    return [tag("span", f"{mark:g} s", style=f"left:{mark / duration:.2%}") for mark in marks]


def _stretched() -> dict[str, str]:
    return {"viewBox": f"0 0 {WIDTH} {HEIGHT}", "preserveAspectRatio": "none"}
