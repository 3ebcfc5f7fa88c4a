"""Inverse kinematics of any six-axis arm: ikpy finds its postures, and Newton's method carries them on."""

from typing import Any

import numpy as np

from ..model.cell import Arm
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel, slices
from .kinematics import link_frames
from .newton import converge

POSTURES = 8
_ANCHORS, _STARTS = 8, 10


class GeneralSolver:
    """ikpy takes some 20 ms for one solution, and a plan needs 100,000.

    So it solves a few anchor poses from several starts, and every other pose starts from the postures
    of the anchors nearest to it. The anchors come from the first poses that are asked for.
    """

    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self._seeds = np.zeros((0, 6))

    def __call__(self, goals: Floats, branch: int | None = None) -> Floats:
        """(n, POSTURES, 6) distinct postures that put frame 6 at each goal, padded with NaN."""
        if len(self._seeds) == 0 and len(goals):
            self._seeds = self._anchor(goals)
        tries = min(2 * POSTURES, len(self._seeds))
        seed_poses = link_frames(self._arm, self._seeds)[:, 6]
        nearest = np.argsort(_unlikeness(goals, seed_poses), axis=1, kind="stable")[:, :tries]
        joints, each = self._seeds[nearest].reshape(-1, 6), np.repeat(goals, tries, axis=0)
        in_parallel(lambda s: converge(self._arm.origins, each[s], joints[s]), slices(len(joints), 2000))
        return _distinct(joints.reshape(len(goals), tries, 6))

    def _anchor(self, goals: Floats) -> Floats:
        chain, rng, chosen = ikpy_chain(self._arm), np.random.default_rng(0), [0]
        while len(chosen) < min(_ANCHORS, len(goals)):
            chosen.append(int(_unlikeness(goals, goals[chosen]).min(axis=1).argmax()))
        low, high = np.maximum(self._arm.lower, -np.pi), np.minimum(self._arm.upper, np.pi)
        low, high = np.where(low < high, low, self._arm.lower), np.where(low < high, high, self._arm.upper)
        seeds = []
        for goal in goals[chosen]:
            starts = np.pad(rng.uniform(low, high, (_STARTS, 6)), ((0, 0), (1, 0)))
            found = [
                chain.inverse_kinematics_frame(goal, initial_position=s, orientation_mode="all")
                for s in starts
            ]
            # A posture that falls short of this anchor is still a good start for poses near it.
            seeds.append(_distinct(np.array(found)[None, :, 1:], tolerance=0.1)[0])
        stacked = np.concatenate(seeds)
        return stacked[np.isfinite(stacked[:, 0])]


def ikpy_chain(arm: Arm) -> Any:
    """The arm up to frame 6, after ikpy's fixed first link."""
    import warnings

    from ikpy.chain import Chain
    from ikpy.link import OriginLink, URDFLink
    from scipy.spatial.transform import Rotation

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")  # any of the equivalent angles will do
        angles = Rotation.from_matrix(arm.origins[:, :3, :3]).as_euler("xyz")
    links = [
        URDFLink(
            f"joint {k + 1}",
            arm.origins[k, :3, 3],
            angles[k],
            rotation=np.array([0.0, 0.0, 1.0]),
            bounds=(arm.lower[k], arm.upper[k]),
            use_symbolic_matrix=False,
        )
        for k in range(6)
    ]
    return Chain([OriginLink(), *links], active_links_mask=[False] + [True] * 6)


def _unlikeness(poses: Floats, others: Floats) -> Floats:
    """(n, m) squared distance in position and z axis. Roll is left out: the last joint makes it."""
    first, second = (np.hstack([p[:, :3, 3], 0.2 * p[:, :3, 2]]) for p in (poses, others))
    return (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T


def _distinct(joints: Floats, tolerance: float = 1e-3) -> Floats:
    joints = np.pad(joints, ((0, 0), (0, max(POSTURES - joints.shape[1], 0)), (0, 0)), constant_values=np.nan)
    for k in range(1, joints.shape[1]):
        gaps = np.abs((joints[:, :k] - joints[:, k, None] + np.pi) % (2 * np.pi) - np.pi).max(axis=2)
        joints[(gaps < tolerance).any(axis=1), k] = np.nan
    order = np.argsort(np.isnan(joints[..., 0]), axis=1, kind="stable")[:, :POSTURES]
    return np.take_along_axis(joints, order[..., None], axis=1)
