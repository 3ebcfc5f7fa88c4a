"""The motion of one run: an approach, then the plan's own path from where it is taken up.

Only the timing of verified rows changes here, and only to slow them.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..model.cell import Cell
from ..model.trajectory import LONGEST_STEP, Trajectory
from ..robot.kinematics import tip_frames
from ..runtime.arrays import Bools, Floats
from ..settings.controller import ControllerSettings

_LIFTING = 0.7  # a lead-out: more than this share of the tip's motion is back along its axis
_RAMP = 0.8  # the share of a joint's spare acceleration that a change of pace may take
_SETTLED = 0.9999  # a squared pace that counts as full


@dataclass(frozen=True, eq=False)
class Route:
    trajectory: Trajectory
    pressing: Bools  # (n,) force control is on from this row to the next
    plan_times: Floats  # (n,) each row's time in the plan
    paces: Floats  # (n,) each row's share of its planned speed
    turns: int = 0  # whole ones, by which an endless last joint stands from these rows

    def plan_time(self, time: float) -> float:
        return float(np.interp(time, self.trajectory.time, self.plan_times))

    def after(self, approach: Trajectory) -> "Route":
        rows, own = len(approach.time) - 1, self.trajectory
        off = np.zeros(rows, bool)
        trajectory = Trajectory(
            np.r_[approach.time[:-1], approach.duration + own.time],
            np.vstack([approach.joints[:-1], own.joints]),
            np.r_[off, own.valve],
            np.r_[off, own.contact],
        )
        plan_times = np.r_[np.full(rows, self.plan_times[0]), self.plan_times]
        pressing, paces = np.r_[off, self.pressing], np.r_[np.ones(rows), self.paces]
        return Route(trajectory, pressing, plan_times, paces, self.turns)

    def after_a_rest(self) -> "Route":
        """Rows may set off at once with a whole row's worth of speed, which a smooth curve must build up."""
        off = np.zeros(2, bool)
        return self.after(Trajectory(np.array([0, LONGEST_STEP]), self.trajectory.joints[[0, 0]], off, off))

    def filled_in(self) -> "Route":
        """With more rows on the same lines where a ramp has drawn them apart, the pace changing evenly."""
        own = self.trajectory
        spans, slowed = np.diff(own.time), np.minimum(self.paces[:-1], self.paces[1:]) < 1
        counts = np.where(slowed, np.ceil(spans / LONGEST_STEP), 1).astype(int)
        rows = np.repeat(np.arange(len(spans)), counts)
        elapsed = (np.arange(len(rows)) - (counts.cumsum() - counts)[rows]) / counts[rows]
        first, last = self.paces[rows], self.paces[rows + 1]
        covered = elapsed * (2 * first + (last - first) * elapsed) / (first + last)

        def between(values: Floats, shares: Floats) -> Floats:
            return np.r_[values[rows] + shares * np.diff(values)[rows], values[-1]]

        held = np.r_[rows, -1]
        joints = np.column_stack([between(angles, covered) for angles in own.joints.T])
        trajectory = Trajectory(between(own.time, elapsed), joints, own.valve[held], own.contact[held])
        plan_times, paces = between(self.plan_times, covered), between(self.paces, elapsed)
        return Route(trajectory, self.pressing[held], plan_times, paces, self.turns)

    def with_valve_shut(self) -> "Route":
        return replace(self, trajectory=replace(self.trajectory, valve=np.zeros_like(self.trajectory.valve)))


def route_from(trajectory: Trajectory, cell: Cell, settings: ControllerSettings, time: float = 0.0) -> Route:
    """From rest at this time of the plan. A contact stroke is begun again, from the air."""
    first = int(np.clip(np.searchsorted(trajectory.time, time, "right") - 1, 0, len(trajectory.time) - 2))
    while first and trajectory.contact[first - 1]:
        first -= 1
    times, joints = trajectory.time[first:], trajectory.joints[first:]
    rest = Trajectory(times - times[0], joints, trajectory.valve[first:], trajectory.contact[first:])
    pressing, paces = np.zeros(len(times), bool), np.ones(len(times))
    if settings.force > 0 and rest.contact.any():
        _press(rest, cell, settings, pressing, paces)
    if first:
        paces[0] = 0
    if (paces < 1).any():
        paces = _ramped(rest, paces, cell.arm.max_acceleration)
        rest = replace(rest, time=np.r_[0, (2 * np.diff(times) / (paces[:-1] + paces[1:])).cumsum()])
    return Route(rest, pressing, times, paces)


def _press(
    trajectory: Trajectory, cell: Cell, settings: ControllerSettings, pressing: Bools, paces: Floats
) -> None:
    """Mark each stroke from one travel above its surface to its lead-out, and creep over that travel.

    The rest of the leads is in the air, where force control would only run into its limit.
    """
    tips = tip_frames(cell, trajectory.joints)
    moves = np.diff(tips[:, :3, 3], axis=0)
    lengths, inward = np.linalg.norm(moves, axis=1), (moves * tips[:-1, :3, 2]).sum(axis=1)
    speeds = np.maximum(inward / np.diff(trajectory.time), 1e-9)
    leading = (trajectory.contact & ~trajectory.valve)[:-1] & (inward >= -_LIFTING * lengths)
    pressing |= trajectory.contact & trajectory.valve
    for first in np.flatnonzero(pressing[1:] & ~pressing[:-1]):
        row, height = first, 0.0
        while row >= 0 and leading[row] and height < settings.force_travel:
            pressing[row], height = True, height + inward[row]
            paces[row : row + 2] = np.minimum(paces[row : row + 2], settings.force_speed / speeds[row])
            row -= 1


def _ramped(trajectory: Trajectory, paces: Floats, accelerations: Floats) -> Floats:
    """No faster at each row than its given pace, with ramps that the joints can follow.

    At pace p a joint accelerates at p² q″ + ½ (p²)′ q′. The path takes at most p² of its limit, and so
    leaves 1 − p² of it for the change of pace.
    """
    spans, moves = np.diff(trajectory.time), np.abs(np.diff(trajectory.joints, axis=0))
    room = 2 * _RAMP * spans**2 / np.maximum(moves / accelerations, 1e-12).max(axis=1)
    squares, gains = (paces**2).tolist(), (room / (1 + room)).tolist()
    for row, gain in enumerate(gains):
        squares[row + 1] = min(squares[row + 1], squares[row] + gain * (1 - squares[row]))
    for row, gain in reversed(list(enumerate(gains))):
        squares[row] = min(squares[row], squares[row + 1] + gain * (1 - squares[row + 1]))
    return np.where(np.array(squares) > _SETTLED, 1.0, np.sqrt(squares))
