"""Every posture in which the arm holds its tool as asked."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache, partial

import numpy as np

from ..geometry.frames import frames_along, inverted, pose, unit
from ..model.cell import Arm, Cell
from ..runtime.arrays import Bools, Floats, Ints
from ..settings.motion import MotionSettings
from .chain import chain_of
from .general_kinematics import GeneralSolver
from .kinematics import link_frames
from .newton import converge
from .spherical_kinematics import solve_spherical, spherical_arm
from .ur_kinematics import solve_ur, ur_lengths, ur_origins

TURN = 2 * np.pi
_WRIST = 3  # joints

Solver = Callable[[Floats, int | None], Floats]
"""From (n, 4, 4) poses of the last link frame to (n, branches, joints) postures: all branches, or one."""


def hose_joints(cell: Cell) -> Bools:
    """The joints that wind up a carried tool's hose."""
    return (np.arange(cell.arm.joint_count) >= cell.tool_frame - _WRIST) & (cell.tool_frame > 0)


class Postures:
    """Inverse kinematics for one cell, within the joint limits and the hose's."""

    def __init__(
        self, cell: Cell, settings: MotionSettings, any_roll: bool = True, any_branch: bool = False
    ) -> None:
        """Without `any_roll` the last joint is used even under a round tool, as `across` needs."""
        count, carries_tool = cell.arm.joint_count, cell.fixed_tip is None
        slack = np.where(hose_joints(cell), settings.max_wind_up, np.inf)
        self.lower = np.maximum(cell.arm.lower, cell.home - slack)
        self.upper = np.minimum(cell.arm.upper, cell.home + slack)
        # The shoulder can't swing through the table, so its further wraps could never be got to.
        if cell.table and self.upper[1] - self.lower[1] > TURN:
            self.lower[1] = np.clip(cell.home[1] - np.pi, self.lower[1], self.upper[1] - TURN)
            self.upper[1] = self.lower[1] + TURN
        self._home, self._solve = cell.home, _solver(cell.arm)
        self._chain = chain = chain_of(cell)
        self.endless = np.isinf(self.upper - self.lower)
        # A round tool on the last axis needs no roll, so that joint can rest.
        self._round = (
            any_roll and carries_tool and cell.tool.is_round and np.abs(chain.tip[:2, 2:]).max() < 1e-7
        )
        self.turning = np.arange(count) < count - int(self._round)  # the joints that have work to do
        self._rolls = 1 if self._round else settings.rolls
        # A carried part can be turned every way in one branch, and to leave that takes a singularity.
        self._branch = None if carries_tool or any_branch else _branch_of(self._solve, cell)

    def _last_frames(self, tips: Floats) -> Floats:
        """Where the arm's last link frame must be for these (..., 4, 4) poses of the tip on the part."""
        chain = self._chain
        return chain.tip @ inverted(tips) @ chain.anchor if chain.part_frame else tips @ inverted(chain.tip)

    def confined(self, low: float, high: float) -> "Postures":
        """With the base between these angles too."""
        confined = copy(self)
        confined.lower = np.r_[max(self.lower[0], low), self.lower[1:]]
        confined.upper = np.r_[min(self.upper[0], high), self.upper[1:]]
        return confined

    def at(self, tips: Floats, directions: Floats, across: Floats | None = None) -> Floats:
        """(n, k, joints) postures with the tip at `tips`, looking along −`directions`; NaN rows for none.

        Roll is sampled as in the paper's eq. 9, or else puts the tip's ±x along `across`. Each joint
        has the wrap that is nearest to home.
        """
        goals = np.tile(np.eye(4), (len(tips), 1, 1))
        goals[:, :3, 3], goals[:, :3, :3] = tips, frames_along(-directions)
        if across is not None:
            goals[:, :3, 1] = unit(np.cross(-directions, across))
            goals[:, :3, 0] = np.cross(goals[:, :3, 1], -directions)
        count = self._rolls if across is None else 2
        rolls = np.array([pose(rpy=(0, 0, TURN * k / count)) for k in range(count)])
        joints = self._solve(self._last_frames(goals[:, None] @ rolls).reshape(-1, 4, 4), self._branch)
        joints = joints.reshape(len(tips), count * joints.shape[1], len(self._home))
        joints[..., ~self.turning] = self._home[~self.turning]
        return self.wrapped(joints, self._home)

    def near(self, tips: Floats, starts: Floats) -> Floats:
        """(n, joints) postures with the tip at these (4, 4) poses, from postures near by; NaN for none."""
        joints = np.array(starts, np.float64, order="C")
        converge(self._chain.origins, self._last_frames(tips), joints)
        joints[:, ~self.turning] = starts[:, ~self.turning]
        return np.where(
            ((self.lower <= joints) & (joints <= self.upper)).all(axis=1)[:, None], joints, np.nan
        )

    def all_wraps(self, joints: Floats) -> tuple[Floats, Ints]:
        """Each of (n, joints) postures with every wrap of its joints, and the row that each came from."""
        rows = np.arange(len(joints))
        for joint in np.flatnonzero(self.turning & ~self.endless):
            angles = joints[:, joint, None] + TURN * np.array([0, -1, 1])
            kept, wraps = np.nonzero((self.lower[joint] <= angles) & (angles <= self.upper[joint]))
            joints, rows = joints[kept], rows[kept]
            joints[:, joint] = angles[kept, wraps]
        return joints, rows

    def unwound(self, path: Floats) -> Floats:
        """A row of postures in which an endless joint goes the short way from each to the next."""
        return np.where(self.endless, np.unwrap(path, axis=0), path)

    def home_near(self, joints: Floats) -> Floats:
        """Home, but for the whole turns that an endless joint need not undo."""
        return self._home + TURN * self.endless * np.round((joints - self._home) / TURN)

    def wrapped(self, joints: Floats, near: Floats) -> Floats:
        """The same postures, each joint turned as near to `near` as its limits allow; NaN if none does."""
        fewest, most = np.ceil((self.lower - joints) / TURN), np.floor((self.upper - joints) / TURN)
        wrapped = joints + TURN * np.clip(np.round((near - joints) / TURN), fewest, most)
        return np.where((fewest <= most).all(axis=-1, keepdims=True), wrapped, np.nan)


@lru_cache(maxsize=4)
def _solver(arm: Arm) -> Solver:
    """A closed form where one fits. An arm that is only near one, as a calibrated arm is, starts from it."""
    lengths = ur_lengths(arm.origins)
    deviation = np.abs(ur_origins(lengths) - arm.origins).max()
    closed_form: Callable[..., Floats] = partial(solve_ur, lengths)
    if deviation > 0.05 or min(abs(lengths[1]), abs(lengths[2])) < 0.05:
        spherical, deviation = spherical_arm(arm.origins)
        closed_form = partial(solve_spherical, spherical)
        if deviation > 0.005:
            return GeneralSolver(arm)
    if deviation < 1e-8:
        return lambda goals, branch: closed_form(goals, branch=branch)

    def solve_calibrated(goals: Floats, branch: int | None) -> Floats:
        joints = closed_form(goals, slack=0.05, branch=branch)
        converge(arm.origins, np.repeat(goals, joints.shape[1], axis=0), joints.reshape(-1, arm.joint_count))
        return joints

    return solve_calibrated


def _branch_of(solve: Solver, cell: Cell) -> int | None:
    """Which of a closed form's solutions home is. A numerical solver's come in no fixed order."""
    if isinstance(solve, GeneralSolver):
        return None
    solutions = solve(link_frames(cell.arm, cell.home)[:, -1], None)[0]
    return int(np.nan_to_num(np.cos(solutions - cell.home).sum(axis=1), nan=-np.inf).argmax())
