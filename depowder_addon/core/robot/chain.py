"""Forward kinematics inside kernels, and Newton's method on it."""

import numpy as np

from ..geometry.vectors import Vector, along, column, cross, dot, minus, placed, store, vector
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf


@leaf
def place_links(origins: Floats, joints: Floats, frames: Floats) -> None:
    """Write the seven (3, 4) link frames."""
    for row in range(3):
        x, y, z, shift = 1.0 * (row == 0), 1.0 * (row == 1), 1.0 * (row == 2), 0.0
        frames[0, row, 0], frames[0, row, 1], frames[0, row, 2], frames[0, row, 3] = x, y, z, shift
    for k in range(6):
        cosine, sine = np.cos(joints[k]), np.sin(joints[k])
        for row in range(3):
            before = vector(frames[k, row])
            x, y = dot(before, column(origins[k], 0)), dot(before, column(origins[k], 1))
            frames[k + 1, row, 0], frames[k + 1, row, 1] = x * cosine + y * sine, y * cosine - x * sine
            frames[k + 1, row, 2] = dot(before, column(origins[k], 2))
            frames[k + 1, row, 3] = dot(before, column(origins[k], 3)) + frames[k, row, 3]


@leaf
def swing(frame: Floats, point: Vector) -> Vector:
    """How a point moves for each radian about a frame's z axis."""
    return cross(column(frame, 2), minus(point, column(frame, 3)))


@kernel
def fastest_points(origins: Floats, carriers: Ints, points: Floats, joints: Floats, rates: Floats) -> Floats:
    """(n,) the speed of the fastest of some points of link frames, at each row of joint angles and rates."""
    frames, speeds = np.empty((len(origins) + 1, 3, 4)), np.zeros(len(joints))
    for row in range(len(joints)):
        place_links(origins, joints[row], frames)
        for k in range(len(points)):
            point, velocity = placed(frames[carriers[k]], vector(points[k])), (0.0, 0.0, 0.0)
            for joint in range(carriers[k]):
                velocity = along(velocity, swing(frames[joint + 1], point), rates[row, joint])
            speeds[row] = max(speeds[row], np.sqrt(dot(velocity, velocity)))
    return speeds


@kernel
def converge(origins: Floats, goals: Floats, joints: Floats) -> None:
    """Move each row of `joints` until frame 6 is at its (4, 4) goal; NaN where it won't get there."""
    frames, jacobian, error, system = np.empty((7, 3, 4)), np.empty((6, 6)), np.empty(6), np.empty((6, 7))
    for row in range(len(joints)):
        size = np.inf
        for _ in range(60 if np.isfinite(joints[row, 0]) else 0):
            place_links(origins, joints[row], frames)
            store(error, minus(column(goals[row], 3), column(frames[6], 3)))
            error[3] = error[4] = error[5] = size = 0.0
            for axis in range(3):
                have, want = column(frames[6], axis), column(goals[row], axis)
                turn = cross(have, want)
                size += error[axis] ** 2 + dot(minus(have, want), minus(have, want)) * 0.02
                for k in range(3):
                    error[3 + k] += 0.1 * turn[k]  # a radian weighs as much as 0.2 m
            if size < 1e-18:
                break
            for k in range(6):
                spin = column(frames[k + 1], 2)
                store(jacobian[k], swing(frames[k + 1], column(frames[6], 3)))
                store(jacobian[k, 3:], (0.2 * spin[0], 0.2 * spin[1], 0.2 * spin[2]))
            _damped_step(jacobian, error, 0.5 * size + 1e-12, system, joints[row])
        if size > 1e-14:
            for k in range(6):
                joints[row, k] = np.nan


@leaf
def _damped_step(jacobian: Floats, error: Floats, damping: float, system: Floats, joints: Floats) -> None:
    for a in range(6):
        for b in range(7):
            system[a, b] = damping * (a == b)
            for k in range(6):
                system[a, b] += jacobian[a, k] * (jacobian[b, k] if b < 6 else error[k])
    for pivot in range(6):
        for a in range(6):
            factor = system[a, pivot] / system[pivot, pivot] * (a != pivot)
            for b in range(7):
                system[a, b] -= factor * system[pivot, b]
    for k in range(6):
        joints[k] += system[k, 6] / system[k, k]
