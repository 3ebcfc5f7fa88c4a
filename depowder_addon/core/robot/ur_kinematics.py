"""The closed-form inverse kinematics of arms built like a UR."""

from collections.abc import Sequence

import numpy as np

from ..geometry.frames import pose
from ..runtime.arrays import Floats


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


def solve_ur(lengths: Sequence[float], goals: Floats, slack: float = 1e-9) -> Floats:
    """(n, 8, 6) postures that put frame 6 at each (4, 4) goal, NaN where a branch has none.

    The branches are shoulder × wrist × elbow. A goal beyond the elbow's reach by less than `slack`
    (as a cosine) gets the stretched posture.
    """
    d1, a2, a3, d4, d5, d6 = lengths
    x, y, z, position = (goals[:, :3, k].T[:, :, None, None, None] for k in range(4))
    shoulder, wrist, elbow = np.ix_([1, -1], [1, -1], [1, -1])
    centre = position - d6 * z
    with np.errstate(invalid="ignore", divide="ignore"):
        # The wrist's centre lies d4 to the side of the plane in which the arm folds.
        q1 = np.arctan2(centre[1], centre[0]) + np.pi / 2 + shoulder * np.arccos(d4 / np.hypot(*centre[:2]))
        cos1, sin1 = np.cos(q1), np.sin(q1)
        side_x, side_y, side_z = (axis[0] * sin1 - axis[1] * cos1 for axis in (x, y, z))
        q5 = wrist * np.arctan2(np.hypot(side_x, side_y), side_z)
        q6 = np.arctan2(-side_y * wrist, side_x * wrist)
        # Joint 5's axis lies in that plane, and its slope is the sum of joints 2 to 4.
        fifth = -(x * np.sin(q6) + y * np.cos(q6))
        q234 = np.arctan2(fifth[0] * cos1 + fifth[1] * sin1, -fifth[2])
        fourth = centre - d5 * fifth
        out, up = fourth[0] * cos1 + fourth[1] * sin1, fourth[2] - d1
        bend = (out**2 + up**2 - a2**2 - a3**2) / (2 * a2 * a3)
        q3 = elbow * np.arccos(np.where(np.abs(bend) <= 1 + slack, np.clip(bend, -1, 1), np.nan))
        q2 = np.arctan2(up, out) - np.arctan2(a3 * np.sin(q3), a2 + a3 * np.cos(q3))
    joints = np.stack(np.broadcast_arrays(q1, q2, q3, q234 - q2 - q3, q5, q6), axis=-1).reshape(-1, 8, 6)
    joints[np.isnan(joints[..., 1])] = np.nan
    return joints
