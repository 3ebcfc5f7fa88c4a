"""The closed-form inverse kinematics of an arm with a spherical wrist, whose axes 2 and 3 are parallel.

Nearly every industrial arm is one. The wrist's centre settles joints 1 to 3, and the rotation that is left
settles the others (Pieper's decoupling). Each step is a · Rz(q) b = d, which has two roots, or the one turn
that lays a vector on another. So the links' frames may be chosen in any way.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.vectors import Vector, column, dot, minus, placed, rotated, unrotated, vector
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel, kernel, leaf, slices

BRANCHES = 8
_SQUARE = 0.1  # the least sine between axes that must not be parallel
_SHORTEST = 0.01  # an upper arm or forearm


class SphericalArm(NamedTuple):
    origins: Floats
    in_forearm: Floats  # (3,) the wrist's centre in frame 3
    in_last: Floats  # and in frame 6


def spherical_arm(origins: Floats) -> tuple[SphericalArm, float]:
    """The nearest such arm, and by how many metres or radians this one differs from it."""
    wrist = np.array([origins[3], origins[3] @ origins[4], origins[3] @ origins[4] @ origins[5]])
    axes, points = wrist[:, :3, 2], wrist[:, :3, 3]
    across = np.eye(3) - axes[:, :, None] * axes[:, None]
    offsets = (across @ points[..., None])[..., 0]
    centre = np.linalg.lstsq(across.reshape(-1, 3), offsets.ravel(), rcond=None)[0]
    arm = SphericalArm(np.ascontiguousarray(origins), centre, (centre - points[2]) @ wrist[2, :3, :3])
    sines = np.hypot(origins[:, 0, 2], origins[:, 1, 2])
    if (
        sines[[1, 4, 5]].min() < _SQUARE
        or min(np.hypot(*centre[:2]), np.hypot(*origins[2, :2, 3])) < _SHORTEST
    ):
        return arm, np.inf
    return arm, float(max(np.abs(across @ centre - offsets).max(), sines[2]))


def solve_spherical(
    arm: SphericalArm, goals: Floats, slack: float = 1e-9, branch: int | None = None
) -> Floats:
    """(n, 8, 6) postures that put frame 6 at each (4, 4) goal, NaN where a branch has none.

    The branches are shoulder × elbow × wrist; with `branch` there is only that one. A root that is missed by
    less than `slack` (as a cosine) is taken.
    """
    branches = np.arange(BRANCHES, dtype=np.int64) if branch is None else np.array([branch], np.int64)
    goals = np.require(goals, np.float64, ["C", "W"])
    joints = np.full((len(goals), len(branches), 6), np.nan)
    in_parallel(lambda s: _solve(arm, goals[s], slack, branches, joints[s]), slices(len(goals), 4000))
    return joints


@kernel
def _solve(arm: SphericalArm, goals: Floats, slack: float, branches: Ints, joints: Floats) -> None:
    origins, forearm = arm.origins, vector(arm.in_forearm)
    upper_arm = unrotated(origins[2], column(origins[2], 3))
    # The centre keeps its height along axis 2, however the arm folds.
    height = placed(origins[2], forearm)[2] + dot(column(origins[1], 2), column(origins[1], 3))
    for row in range(len(goals)):
        centre = _entered(origins[0], placed(goals[row], vector(arm.in_last)))
        for slot in range(len(branches)):
            branch, posture = branches[slot], joints[row, slot]
            shoulder, elbow, wrist = 1 - (branch >> 2) * 2, 1 - (branch & 2), 1 - (branch & 1) * 2
            q1 = _root(centre, column(origins[1], 2), height, shoulder, slack)
            reach = _entered(origins[1], _turned(centre, -q1))
            overlap = (dot(reach, reach) - dot(upper_arm, upper_arm) - dot(forearm, forearm)) / 2
            q3 = _root(upper_arm, forearm, overlap, elbow, slack)  # the law of cosines
            if np.isnan(q3):
                continue
            posture[0], posture[2] = q1, q3
            posture[1] = _turn_between(placed(origins[2], _turned(forearm, q3)), reach)
            z = _carried(origins, posture, column(goals[row], 2), 3)
            posture[4] = _root(vector(origins[4, 2]), column(origins[5], 2), z[2], wrist, slack)
            posture[3] = _turn_between(rotated(origins[4], _turned(column(origins[5], 2), posture[4])), z)
            x = _carried(origins, posture, column(goals[row], 0), 5)
            posture[5] = np.arctan2(x[1], x[0])
            if np.isnan(posture[5]):
                posture[0] = posture[1] = posture[2] = np.nan


@leaf
def _root(a: Vector, b: Vector, product: float, sign: int, slack: float) -> float:
    """The q with a · Rz(q) b = product, on one side or the other of the q that makes it largest."""
    sizes = np.sqrt((a[0] ** 2 + a[1] ** 2) * (b[0] ** 2 + b[1] ** 2))
    cosine = (product - a[2] * b[2]) / max(sizes, 1e-12)
    if not abs(cosine) <= 1 + slack:
        return np.nan
    return _turn_between(b, a) + sign * np.arccos(min(max(cosine, -1.0), 1.0))


@leaf
def _turn_between(start: Vector, end: Vector) -> float:
    return np.arctan2(start[0] * end[1] - start[1] * end[0], start[0] * end[0] + start[1] * end[1])


@leaf
def _turned(a: Vector, angle: float) -> Vector:
    cosine, sine = np.cos(angle), np.sin(angle)
    return a[0] * cosine - a[1] * sine, a[0] * sine + a[1] * cosine, a[2]


@leaf
def _entered(frame: Floats, point: Vector) -> Vector:
    return unrotated(frame, minus(point, column(frame, 3)))


@leaf
def _carried(origins: Floats, posture: Floats, direction: Vector, joint: int) -> Vector:
    """A direction of the Base frame as a joint sees it, before it turns."""
    for k in range(joint):
        direction = _turned(unrotated(origins[k], direction), -posture[k])
    return unrotated(origins[joint], direction)
