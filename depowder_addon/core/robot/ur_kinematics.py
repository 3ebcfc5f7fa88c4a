"""The closed-form inverse kinematics of arms built like a UR."""

from collections.abc import Sequence

import numpy as np

from ..geometry.frames import pose
from ..geometry.vectors import along, column, scaled
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel, kernel, slices

BRANCHES = 8


def ur_origins(lengths: Sequence[float]) -> Floats:
    """`Arm.origins` from the Denavit-Hartenberg lengths d1, a2, a3, d4, d5 and d6."""
    d1, a2, a3, d4, d5, d6 = lengths
    shifts = [(0, 0, d1), (0, 0, 0), (a2, 0, 0), (a3, 0, d4), (0, -d5, 0), (0, d6, 0)]
    rolls = np.array([0, 1, 0, 0, 1, -1]) * np.pi / 2
    return np.array([pose(shift, (roll, 0, 0)) for shift, roll in zip(shifts, rolls, strict=True)])


def ur_lengths(origins: Floats) -> tuple[float, ...]:
    """The lengths that `ur_origins` would need. It gives `origins` back only for a UR."""
    shifts = origins[:, :3, 3]
    return shifts[0, 2], shifts[2, 0], shifts[3, 0], shifts[3, 2], -shifts[4, 1], shifts[5, 1]


def solve_ur(
    lengths: Sequence[float], goals: Floats, slack: float = 1e-9, branch: int | None = None
) -> Floats:
    """(n, 8, 6) postures that put frame 6 at each (4, 4) goal, NaN where a branch has none.

    The branches are shoulder × wrist × elbow; with `branch` there is only that one. A goal beyond the
    elbow's reach by less than `slack` (as a cosine) gets the stretched posture.
    """
    branches = np.arange(BRANCHES, dtype=np.int64) if branch is None else np.array([branch], np.int64)
    sizes, goals = np.array(lengths, np.float64), np.require(goals, np.float64, ["C", "W"])
    joints = np.full((len(goals), len(branches), 6), np.nan)
    in_parallel(lambda s: _solve(sizes, goals[s], slack, branches, joints[s]), slices(len(goals), 8000))
    return joints


@kernel
def _solve(lengths: Floats, goals: Floats, slack: float, branches: Ints, joints: Floats) -> None:
    """Joints 1, 5 and 6 follow from the plane in which the arm folds, and the rest by the law of cosines."""
    d1, a2, a3, d4, d5, d6 = lengths[0], lengths[1], lengths[2], lengths[3], lengths[4], lengths[5]
    for row in range(len(goals)):
        x, y, z = column(goals[row], 0), column(goals[row], 1), column(goals[row], 2)
        centre = along(column(goals[row], 3), z, -d6)
        # The wrist's centre lies d4 to the side of that plane, and `ahead` along it.
        radius2 = centre[0] ** 2 + centre[1] ** 2
        ahead = np.sqrt(radius2 - d4**2)
        for slot in range(len(branches)):
            branch = branches[slot]
            shoulder, wrist, elbow = 1 - (branch >> 2) * 2, 1 - (branch & 2), 1 - (branch & 1) * 2
            cos1 = (-centre[1] * d4 - shoulder * ahead * centre[0]) / radius2
            sin1 = (centre[0] * d4 - shoulder * ahead * centre[1]) / radius2
            side_x, side_y = x[0] * sin1 - x[1] * cos1, y[0] * sin1 - y[1] * cos1
            sin5 = np.sqrt(side_x**2 + side_y**2)
            cos6, sin6 = (wrist * side_x / sin5, -wrist * side_y / sin5) if sin5 > 0 else (1.0 * wrist, 0.0)
            # Joint 5's axis lies in the plane, and its slope is the sum of joints 2 to 4.
            fifth = along(scaled(x, -sin6), y, -cos6)
            fourth = along(centre, fifth, -d5)
            out, up = fourth[0] * cos1 + fourth[1] * sin1, fourth[2] - d1
            cos3 = (out**2 + up**2 - a2**2 - a3**2) / (2 * a2 * a3)
            if not abs(cos3) <= 1 + slack:
                continue
            cos3 = min(max(cos3, -1.0), 1.0)
            q3 = elbow * np.arccos(cos3)
            forward, aside = a2 + a3 * cos3, a3 * elbow * np.sqrt(1 - cos3**2)
            q2 = np.arctan2(up * forward - out * aside, out * forward + up * aside)
            posture = joints[row, slot]
            posture[0], posture[1], posture[2] = np.arctan2(sin1, cos1), q2, q3
            posture[3] = np.arctan2(fifth[0] * cos1 + fifth[1] * sin1, -fifth[2]) - q2 - q3
            posture[4] = wrist * np.arctan2(sin5, z[0] * sin1 - z[1] * cos1)
            posture[5] = np.arctan2(sin6, cos6)
