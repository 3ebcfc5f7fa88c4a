"""Time-optimal path parameterisation (Bobrow; Shin and McKay), on a grid along each leg.

For a path q(s) and x = ṡ², the joints' speeds are q′√x and their accelerations q″x + q′x′/2. The limits on
joint and linear speed cap x, and a forward and a backward pass lower it until the accelerations hold.
"""

from collections.abc import Sequence

import numpy as np

from ..model.cell import Cell
from ..model.trajectory import LONGEST_STEP, Trajectory
from ..robot.chain import fastest_points
from ..robot.kinematics import watched_bodies
from ..runtime.arrays import Floats
from ..runtime.compiled import kernel
from .legs import Leg, subdivide

_HEADROOM = 0.995
_SHORTEST_PAUSE = 0.01
_CELLS = 2000, 4, 64  # in all, and the fewest and most in a piece
_CELL_TRAVEL = 0.05  # radians, at most; linear speed is known only at a cell's ends


class Timing:
    """The time-optimal way along one leg. `pace` is nominal seconds in each real second."""

    def __init__(self, leg: Leg, cell: Cell) -> None:
        self._leg, arm = leg, cell.arm
        travel = np.abs(leg.velocities).max(axis=1)
        travel = np.maximum(travel[:-1], travel[1:]) * leg.spans
        cells = np.maximum(travel / _CELL_TRAVEL, np.clip(_CELLS[0] // len(leg.spans), *_CELLS[1:]))
        self._pieces, self._starts, self._widths = pieces, starts, widths = subdivide(cells)
        change = np.diff(leg.velocities, axis=0)[pieces]
        speeds = np.vstack([leg.velocities[pieces] + change * starts[:, None], leg.velocities[-1]])
        bends, self._lengths = change / leg.spans[pieces, None], widths * leg.spans[pieces]

        top_speed, top_acceleration = _HEADROOM * arm.max_speed, _HEADROOM * arm.max_acceleration
        fastest = np.maximum(np.abs(speeds[:-1]), np.abs(speeds[1:]))
        loads = np.maximum((fastest / top_speed) ** 2, np.abs(bends) / top_acceleration).max(axis=1)
        joints = np.vstack([leg.at(pieces, starts), leg.controls[-1]])
        linear = fastest_points(np.ascontiguousarray(arm.origins), *watched_bodies(cell), joints, speeds)
        loads = np.maximum(
            loads, (np.maximum(linear[:-1], linear[1:]) / (_HEADROOM * arm.max_linear_speed)) ** 2
        )
        # A piece that goes nowhere would otherwise take no time at all.
        loads = np.maximum(loads, np.maximum((leg.least / leg.spans)[pieces] ** 2, 1e-4))
        squares = 1 / np.maximum(np.r_[loads, 0], np.r_[0, loads])
        _limit_changes(squares, speeds, bends, self._lengths, top_acceleration)
        self._paces = np.sqrt(squares)
        self._times = np.r_[0, np.cumsum(2 * self._lengths / (self._paces[:-1] + self._paces[1:]))]

    @property
    def durations(self) -> Floats:
        """(n,) the real seconds in each piece."""
        return np.bincount(self._pieces, np.diff(self._times)).astype(float)

    def rows(self, step: float) -> Trajectory:
        """Rows at most `step` apart, with one wherever the valve or the contact changes."""
        leg, times = self._leg, self._times
        states = (leg.valve + 2 * leg.contact)[self._pieces]
        edges = np.r_[0, np.flatnonzero(np.diff(states)) + 1, len(states)]
        lengths = np.diff(times[edges])
        runs, shares, _ = subdivide(lengths / step)
        time = times[edges[runs]] + shares * lengths[runs]
        cells = np.searchsorted(times, time, side="right") - 1
        elapsed, pace = time - times[cells], self._paces[cells]
        gain = (self._paces[cells + 1] - pace) / (times[cells + 1] - times[cells])
        done = (pace + gain * elapsed / 2) * elapsed / self._lengths[cells]
        pieces = self._pieces[cells]
        joints = leg.at(pieces, self._starts[cells] + done * self._widths[cells])
        return Trajectory(
            np.r_[time, times[-1]],
            np.vstack([joints, leg.controls[-1]]),
            np.r_[leg.valve[pieces], False],
            np.r_[leg.contact[pieces], False],
        )


def time_legs(legs: Sequence[Leg], cell: Cell) -> Trajectory:
    """One after another; each starts where the last ended."""
    arm = cell.arm
    # Rows cut across the curve by acceleration × step² / 8, which the planner's margin has to cover.
    sway = arm.max_acceleration.max() * np.linalg.norm(arm.origins[:, :3, 3], axis=1).sum()
    step = LONGEST_STEP * min(0.999, np.sqrt(4 / sway))
    parts = [Timing(leg, cell).rows(step) if len(leg.spans) > 1 else _pause(leg) for leg in legs]
    starts = np.cumsum([0] + [part.duration for part in parts])
    return Trajectory(
        np.concatenate(
            [*(p.time[:-1] + start for p, start in zip(parts, starts, strict=False)), starts[-1:]]
        ),
        np.vstack([*(part.joints[:-1] for part in parts), parts[-1].joints[-1]]),
        np.concatenate([*(part.valve[:-1] for part in parts), [False]]),
        np.concatenate([*(part.contact[:-1] for part in parts), [False]]),
    )


def _pause(leg: Leg) -> Trajectory:
    time = np.array([0, max(leg.least[0], _SHORTEST_PAUSE)])
    return Trajectory(time, leg.controls[[0, 0]], leg.valve & [True, False], leg.contact & [True, False])


@kernel
def _limit_changes(squares: Floats, speeds: Floats, bends: Floats, lengths: Floats, limits: Floats) -> None:
    """Lower the squared paces until each cell keeps the acceleration limits, forward and then backward.

    A joint's acceleration is linear along a cell, so its two ends decide. At each it is a × the first
    square + b × the second. Where a and b have one sign, the caps on the squares already hold it.
    """
    cells = len(lengths)
    for visit in range(2 * cells):
        forward = visit < cells
        cell = visit if forward else 2 * cells - 1 - visit
        for joint in range(len(limits)):
            for end in range(2):
                rate = speeds[cell + end, joint] / (2 * lengths[cell])
                a, b = bends[cell, joint] * (1 - end) - rate, bends[cell, joint] * end + rate
                if a * b < 0 and forward:
                    squares[cell + 1] = min(
                        squares[cell + 1], (limits[joint] + abs(a) * squares[cell]) / abs(b)
                    )
                elif a * b < 0:
                    squares[cell] = min(squares[cell], (limits[joint] + abs(b) * squares[cell + 1]) / abs(a))
