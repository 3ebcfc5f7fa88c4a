"""Inverse kinematics of an arm that has no closed form, by Newton's method from an atlas of postures."""

import numpy as np

from ..geometry.frames import azimuth_of, inverted
from ..model.cell import Arm
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel, slices
from .kinematics import link_frames
from .newton import converge

POSTURES = 8
_ANCHORS, _STARTS, _NEIGHBOURS = 1000, 24, 2
_RADIAN = 0.3  # as a share of the arm's length, what weighs as much as a radian of the last axis


class GeneralSolver:
    """Some poses are solved from many random starts. Any other starts from the two that it is most like.

    The first joint turns a pose about the base and the last one rolls it, so likeness has four dimensions.
    """

    def __init__(self, arm: Arm) -> None:
        from scipy.spatial import KDTree

        self._arm, self._length = arm, np.linalg.norm(arm.origins[1:, :3, 3], axis=1).sum()
        starts = np.random.default_rng(0).uniform(-np.pi, np.pi, (_ANCHORS, _STARTS, arm.joint_count))
        anchors = link_frames(arm, starts[:, 0])[:, -1]
        self._postures = self._converged(anchors, starts)
        self._bearings, self._rolls, likeness = self._reduced(anchors)
        self._tree = KDTree(likeness)

    def __call__(self, goals: Floats, branch: int | None = None) -> Floats:
        """(n, POSTURES, joints) distinct postures that put the last frame at each goal, padded with NaN.

        They come in no fixed order, so there is no `branch` to ask for.
        """
        bearings, rolls, likeness = self._reduced(goals)
        nearest = self._tree.query(np.nan_to_num(likeness), _NEIGHBOURS)[1]
        starts = self._postures[nearest]
        starts[..., 0] += (bearings[:, None] - self._bearings[nearest])[..., None]
        starts[..., -1] += (rolls[:, None] - self._rolls[nearest])[..., None]
        return self._converged(goals, starts.reshape(len(goals), _NEIGHBOURS * POSTURES, starts.shape[-1]))

    def _reduced(self, poses: Floats) -> tuple[Floats, Floats, Floats]:
        """Each pose's bearing round the first axis, its roll, and what is left of it without these."""
        poses = inverted(self._arm.origins[0]) @ poses
        (x, y, height), (zx, zy, zz) = poses[:, :3, 3].T / self._length, poses[:, :3, 2].T * _RADIAN
        bearings = azimuth_of(x, y)
        cosine, sine = np.cos(bearings), np.sin(bearings)
        # Roll is measured from the side of the arm, which a tool points at more seldom than down.
        side = poses[:, 1, :2] * cosine[:, None] - poses[:, 0, :2] * sine[:, None]
        likeness = np.c_[np.hypot(x, y), height, zx * cosine + zy * sine, zy * cosine - zx * sine, zz]
        return bearings, -azimuth_of(*side.T), likeness

    def _converged(self, goals: Floats, starts: Floats) -> Floats:
        joints, each = starts.reshape(-1, starts.shape[-1]), np.repeat(goals, starts.shape[1], axis=0)
        in_parallel(lambda s: converge(self._arm.origins, each[s], joints[s]), slices(len(joints), 2000))
        return _distinct(joints.reshape(starts.shape))


def _distinct(joints: Floats, tolerance: float = 1e-3) -> Floats:
    for k in range(1, joints.shape[1]):
        gaps = np.abs((joints[:, :k] - joints[:, k, None] + np.pi) % (2 * np.pi) - np.pi).max(axis=2)
        joints[(gaps < tolerance).any(axis=1), k] = np.nan
    order = np.argsort(np.isnan(joints[..., 0]), axis=1, kind="stable")[:, :POSTURES]
    return np.take_along_axis(joints, order[..., None], axis=1)
