"""Passes: stretches of trajectories, as evenly spaced stations for the jet."""

from dataclasses import dataclass

import numpy as np

from ...geometry.frames import unit
from ...runtime.arrays import Floats
from .cells import Decomposition
from .foliation import Ending


@dataclass(frozen=True, eq=False)
class Pass:
    cell: int
    height: float
    points: Floats  # (n, 3)
    directions: Floats  # (n, 3)
    closed: bool  # the first point follows the last, so the pass may start anywhere

    @property
    def length(self) -> float:
        points = np.r_[self.points, self.points[:1]] if self.closed else self.points
        return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def whole_pass(cells: Decomposition, poses: Floats, cell: int, height: float, pitch: float) -> Pass:
    """All of one trajectory, with stations at most `pitch` apart. `poses` is (v, 6): point and direction."""
    trajectory = cells.trajectory(cell, height)
    closed = trajectory.ending == Ending.CLOSED
    rows, _ = evenly_along(cells.foliation.along(trajectory, poses), pitch, 1 + 2 * closed)
    rows = rows[:-1] if closed else rows
    return Pass(cell, height, rows[:, :3], unit(rows[:, 3:]), closed)


def evenly_along(rows: Floats, pitch: float, fewest: int = 1) -> tuple[Floats, float]:
    """A polyline, whose first three columns are points, cut into equal steps; and its length."""
    steps = rows[1:, :3] - rows[:-1, :3]
    travel = np.zeros(len(rows))
    np.sqrt(np.einsum("ij,ij->i", steps, steps)).cumsum(out=travel[1:])
    count = max(int(travel[-1] / pitch) + 1, fewest)
    marks = np.interp(np.arange(count + 1) * (travel[-1] / count), travel, np.arange(len(rows)))
    before = np.minimum(marks.astype(np.int64), len(rows) - 2)
    return rows[before] + (marks - before)[:, None] * (rows[before + 1] - rows[before]), float(travel[-1])


def stepped_passes(cells: Decomposition, poses: Floats, step: float, pitch: float) -> list[Pass]:
    """The paper's passes: whole trajectories, a fixed step apart in the natural coordinate."""
    rise, passes = step * cells.foliation.mean_slope, []
    for cell, top in enumerate(cells.tops):
        count = round(top / rise)
        heights = top / 2 + (np.arange(count) - (count - 1) / 2) * rise
        passes += [whole_pass(cells, poses, cell, height, pitch) for height in heights]
    return passes
