"""Inverse kinematics from a configuration near by, by damped least squares (Levenberg and Marquardt).

Each step solves (JᵀJ + λI) Δq = Jᵀe for the pose error e, with Sugihara's damping λ = |e|² / 2.
"""

import numpy as np

from ..geometry.vectors import column, cross, dot, minus, scaled, store
from ..runtime.arrays import Floats
from ..runtime.compiled import kernel, leaf
from .chain import place_links, swing

_TWIST = 6  # a pose's degrees of freedom: three of position, then three of rotation
_RADIAN = 0.2  # metres that weigh as much as a radian
_MOST_STEPS = 60
_SETTLED, _NEAR_ENOUGH = 1e-18, 1e-14  # squared errors


@kernel
def converge(origins: Floats, goals: Floats, joints: Floats) -> None:
    """Move each row of `joints` until the last link frame is at its (4, 4) goal; NaN where it won't be."""
    count = len(origins)
    frames, system = np.empty((count + 1, 3, 4)), np.empty((count, count + 1))
    jacobian, error = np.empty((count, _TWIST)), np.empty(_TWIST)
    for row in range(len(joints)):
        size = np.inf
        for _ in range(_MOST_STEPS if np.isfinite(joints[row, 0]) else 0):
            place_links(origins, joints[row], frames)
            store(error, minus(column(goals[row], 3), column(frames[count], 3)))
            error[3] = error[4] = error[5] = size = 0.0
            for axis in range(3):
                have, want = column(frames[count], axis), column(goals[row], axis)
                turn = cross(have, want)
                size += error[axis] ** 2 + dot(minus(have, want), minus(have, want)) * _RADIAN**2 / 2
                for k in range(3):
                    error[3 + k] += _RADIAN / 2 * turn[k]
            if size < _SETTLED:
                break
            for k in range(count):
                store(jacobian[k], swing(frames[k + 1], column(frames[count], 3)))
                store(jacobian[k, 3:], scaled(column(frames[k + 1], 2), _RADIAN))
            _damped_step(jacobian, error, size / 2 + 1e-12, system, joints[row])
        if size > _NEAR_ENOUGH:
            for k in range(count):
                joints[row, k] = np.nan


@leaf
def _damped_step(jacobian: Floats, error: Floats, damping: float, system: Floats, joints: Floats) -> None:
    """Gauss–Jordan elimination, with the right-hand side as the last column of `system`."""
    count = len(joints)
    for a in range(count):
        for b in range(count + 1):
            system[a, b] = damping * (a == b)
            for k in range(_TWIST):
                system[a, b] += jacobian[a, k] * (jacobian[b, k] if b < count else error[k])
    for pivot in range(count):
        for a in range(count):
            factor = system[a, pivot] / system[pivot, pivot] * (a != pivot)
            for b in range(count + 1):
                system[a, b] -= factor * system[pivot, b]
    for k in range(count):
        joints[k] += system[k, count] / system[k, k]
