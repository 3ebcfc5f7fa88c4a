"""Every posture in which the arm holds its tool as asked."""

from collections.abc import Callable
from copy import copy

import numpy as np

from ..geometry.frames import cone_directions, frames_along, pose, unit
from ..model.cell import Arm, Cell
from ..runtime.arrays import Floats, Ints
from ..settings.motion import MotionSettings
from .chain import converge
from .general_kinematics import GeneralSolver
from .ur_kinematics import solve_ur, ur_lengths, ur_origins

TURN = 2 * np.pi


class Postures:
    """Inverse kinematics for one cell, within the joint limits and the hose's."""

    def __init__(self, cell: Cell, settings: MotionSettings, any_roll: bool = True) -> None:
        """Without `any_roll` the last joint is used even under a round tool, as `across` needs."""
        slack = np.r_[np.full(3, np.inf), np.full(3, settings.max_wind_up)]
        self.lower = np.maximum(cell.arm.lower, cell.home - slack)
        self.upper = np.minimum(cell.arm.upper, cell.home + slack)
        # The shoulder can't swing through the table, so its further wraps could never be got to.
        if cell.table and self.upper[1] - self.lower[1] > TURN:
            self.lower[1] = np.clip(cell.home[1] - np.pi, self.lower[1], self.upper[1] - TURN)
            self.upper[1] = self.lower[1] + TURN
        self._home, self._solve = cell.home, _solver(cell.arm)
        self._tip_to_wrist = np.linalg.inv(cell.arm.flange @ cell.tool.tip)
        self._origins = np.ascontiguousarray(cell.arm.origins)
        self._round = any_roll and _is_round(cell)
        self.turning = np.r_[np.ones(5, bool), not self._round]  # the joints that have work to do
        self._rolls = 1 if self._round else settings.rolls

    def confined(self, low: float, high: float) -> "Postures":
        """With the base between these angles too."""
        confined = copy(self)
        confined.lower = np.r_[max(self.lower[0], low), self.lower[1:]]
        confined.upper = np.r_[min(self.upper[0], high), self.upper[1:]]
        return confined

    def at(self, tips: Floats, directions: Floats, across: Floats | None = None) -> Floats:
        """(n, k, 6) postures with the tip at `tips`, looking along −`directions`; NaN rows for none.

        Roll is sampled as in the paper's eq. 9, or else puts the tip's ±x along `across`. Each joint
        has the wrap that is nearest to home.
        """
        goals = np.tile(np.eye(4), (len(tips), 1, 1))
        goals[:, :3, 3], goals[:, :3, :3] = tips, frames_along(-directions)
        if across is not None:
            goals[:, :3, 1] = unit(np.cross(-directions, across))
            goals[:, :3, 0] = np.cross(goals[:, :3, 1], -directions)
        count = self._rolls if across is None else 2
        rolls = np.array([pose(rpy=(0, 0, TURN * k / count)) @ self._tip_to_wrist for k in range(count)])
        joints = self._solve((goals[:, None] @ rolls).reshape(-1, 4, 4))
        joints = joints.reshape(len(tips), count * joints.shape[1], 6)
        if self._round:
            joints[..., 5] = self._home[5]  # any roll will do, so the last joint rests
        return self.wrapped(joints, self._home)

    def near(self, tips: Floats, starts: Floats) -> Floats:
        """(n, 6) postures with the tip at these (4, 4) poses, found from postures near by; NaN for none."""
        joints = np.array(starts, np.float64, order="C")
        converge(self._origins, tips @ self._tip_to_wrist, joints)
        joints[:, ~self.turning] = starts[:, ~self.turning]
        return np.where(
            ((self.lower <= joints) & (joints <= self.upper)).all(axis=1)[:, None], joints, np.nan
        )

    def all_wraps(self, joints: Floats) -> tuple[Floats, Ints]:
        """Each of (n, 6) postures with every wrap of its joints, and the row that each came from."""
        rows = np.arange(len(joints))
        for joint in np.flatnonzero(self.turning):
            angles = joints[:, joint, None] + TURN * np.array([0, -1, 1])
            kept, wraps = np.nonzero((self.lower[joint] <= angles) & (angles <= self.upper[joint]))
            joints, rows = joints[kept], rows[kept]
            joints[:, joint] = angles[kept, wraps]
        return joints, rows

    def wrapped(self, joints: Floats, near: Floats) -> Floats:
        """The same postures, each joint turned as near to `near` as its limits allow; NaN if none does."""
        fewest, most = np.ceil((self.lower - joints) / TURN), np.floor((self.upper - joints) / TURN)
        wrapped = joints + TURN * np.clip(np.round((near - joints) / TURN), fewest, most)
        return np.where((fewest <= most).all(axis=-1, keepdims=True), wrapped, np.nan)


def _solver(arm: Arm) -> Callable[[Floats], Floats]:
    lengths = ur_lengths(arm.origins)
    deviation = np.abs(ur_origins(lengths) - arm.origins).max()
    if deviation > 0.05 or min(abs(lengths[1]), abs(lengths[2])) < 0.05:
        return GeneralSolver(arm)
    if deviation < 1e-8:
        return lambda goals: solve_ur(lengths, goals)

    def solve_calibrated(goals: Floats) -> Floats:
        joints = solve_ur(lengths, goals, slack=0.05)
        converge(arm.origins, np.repeat(goals, 8, axis=0), joints.reshape(-1, 6))
        return joints

    return solve_calibrated


def _is_round(cell: Cell) -> bool:
    """Whether turning the last joint changes neither the jet nor the room that the tool takes."""
    tip = cell.arm.flange @ cell.tool.tip
    if np.abs(tip[:2, 2:]).max() > 1e-7:
        return False
    probes = cone_directions(40, np.pi)
    for body in filter(None, (cell.tool.body, cell.tool.pad)):
        vertices = body.mesh.transformed(cell.arm.flange).vertices
        extents = [(vertices @ pose(rpy=(0, 0, k))[:3, :3] @ probes.T).max(axis=0) for k in range(4)]
        if np.ptp(extents, axis=0).max() > 5e-4:
            return False
    return True
