"""Links that mimic the arm's joints: counterweights, balancers and the rods of a parallelogram."""

from typing import Any

import numpy as np

from ...geometry.frames import inverted
from ...geometry.mesh import Mesh
from ...geometry.shapes import box, convex_hull
from ...runtime.arrays import Floats
from .elements import required
from .joints import JointTree, limits_of, z_onto_axis

_STEP, _MOST_SAMPLES = np.radians(3), 4000
_STILL = 1e-5  # metres, and radians


def follower_motions(tree: JointTree, link: str, axes: list[Any], base: Floats) -> dict[int, Floats]:
    """A follower's (…, 4, 4) poses in each link frame that could carry it. Other links have none.

    There is an axis of samples, from limit to limit, for each joint that moves it in that frame.
    """
    leaders = {tree.leader(joint)[0] for joint in tree.moving(link) if joint not in axes}
    driving = {k for k, joint in enumerate(axes) if joint in leaders}
    if not driving:
        return {}
    own = sum(joint in axes for joint in tree.moving(link))
    frames = range(min(own, *driving), max(own, max(driving) + 1) + 1)
    joints = [axes[k] for k in sorted(driving | set(frames[:-1]))]
    fastest = max(1.0, *(abs(tree.leader(joint)[1]) for joint in tree.moving(link)))
    most = int(_MOST_SAMPLES ** (1 / len(joints)))
    samples = [
        np.linspace(lower, upper, min(int((upper - lower) * fastest / _STEP) + 3, most))
        for lower, upper, _ in map(limits_of, joints)
    ]
    values = dict(zip(joints, np.meshgrid(*samples, indexing="ij"), strict=True))

    def seen_from(frame: int) -> Floats:
        joint = axes[frame - 1]
        carrier = tree.pose(required(joint, "child", "link"), values) @ z_onto_axis(joint) if frame else base
        poses = np.broadcast_to(inverted(carrier) @ tree.pose(link, values), (*map(len, samples), 4, 4))
        for axis in reversed(range(len(samples))):
            poses = poses.take(0, axis) if np.ptp(poses, axis=axis).max() < _STILL else poses
        return poses

    return {frame: seen_from(frame) for frame in frames}


def stillest(motions: dict[int, Floats], mesh: Mesh) -> int:
    """The link frame in which a follower's mesh moves least."""
    corners = np.c_[box(*mesh.bounds).vertices, np.ones(8)].T
    return min(motions, key=lambda frame: (motions[frame].reshape(-1, 4, 4) @ corners).var(axis=0).sum())


def swept(mesh: Mesh, poses: Floats) -> Mesh:
    """A hull that holds a mesh at a grid of poses, and between them."""
    corners = convex_hull(mesh.vertices).vertices
    points = corners @ poses[..., :3, :3].swapaxes(-1, -2) + poses[..., None, :3, 3]
    # An arc bulges from its chord by an eighth of its second difference. Twice that is allowed.
    bulge = sum(np.linalg.norm(np.diff(points, 2, k), axis=-1).max() / 4 for k in range(poses.ndim - 2))
    outline = convex_hull(points.reshape(-1, 3)).vertices
    return convex_hull((outline[:, None] + box([-bulge] * 3, [bulge] * 3).vertices).reshape(-1, 3))
