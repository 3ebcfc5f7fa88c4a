"""Directions, rotations and 4×4 poses."""

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.arrays import Floats


def unit(vectors: Floats) -> Floats:
    """(..., 3) scaled to length 1; zero stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def azimuth_of(x: Floats, y: Floats) -> Floats:
    """atan2(y, x), with the same last bit in every run.

    On a column of a wider array, numpy 1.26 takes its AVX-512 loop or its plain one by where the result
    happens to lie in memory. The two round differently, and planning amplifies that. So copy first.
    """
    return np.arctan2(np.array(y), np.array(x))


def pose(xyz: ArrayLike = (0, 0, 0), rpy: ArrayLike = (0, 0, 0)) -> Floats:
    """A pose as URDF writes it: roll about x, pitch about y, yaw about z, then the shift."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(np.asarray(rpy, float)), np.sin(np.asarray(rpy, float))
    matrix = np.eye(4)
    matrix[:3, :3] = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ]
    matrix[:3, 3] = xyz
    return matrix


def inverted(poses: Floats) -> Floats:
    """Of (..., 4, 4) rigid motions."""
    inverses = poses.copy()
    inverses[..., :3, :3] = poses[..., :3, :3].swapaxes(-1, -2)
    inverses[..., :3, 3:] = -inverses[..., :3, :3] @ poses[..., :3, 3:]
    return inverses


def frames_along(directions: Floats) -> Floats:
    """(..., 3, 3) rotations whose z axis is each unit direction: Rz(azimuth) Ry(polar angle)."""
    azimuth = azimuth_of(directions[..., 0], directions[..., 1])
    across = np.stack([-np.sin(azimuth), np.cos(azimuth), np.zeros_like(azimuth)], axis=-1)
    return np.stack([np.cross(across, directions), across, directions], axis=-1)


def cone_directions(count: int, half_angle: float) -> Floats:
    """(count, 3) directions spread evenly round +z, the axis first and the widest last."""
    steps = np.arange(count)
    height = 1 - (1 - np.cos(half_angle)) * steps / max(count - 1, 1)
    azimuth, radius = steps * np.pi * (3 - np.sqrt(5)), np.sqrt(np.maximum(1 - height**2, 0))
    return np.column_stack([radius * np.cos(azimuth), radius * np.sin(azimuth), height])


def within_cone(directions: Floats, axes: Floats, half_angle: float) -> Floats:
    """Each unit direction, turned no more than it must be to lie within `half_angle` of its axis."""
    heights = (directions * axes).sum(axis=-1, keepdims=True)
    on_rim = np.cos(half_angle) * axes + np.sin(half_angle) * unit(directions - heights * axes)
    return np.where(heights >= np.cos(half_angle), directions, unit(on_rim))


def turn_onto(directions: Floats, goals: Floats) -> Floats:
    """(n, 3, 3) the least rotations that take each unit direction to its goal."""
    skew = goals[:, :, None] * directions[:, None] - directions[:, :, None] * goals[:, None]
    cosines = (directions * goals).sum(axis=1)[:, None, None]
    return np.eye(3) + skew + skew @ skew / np.maximum(1 + cosines, 1e-12)
