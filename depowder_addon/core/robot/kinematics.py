"""Forward kinematics of any arm."""

import numpy as np

from ..model.cell import Arm, Cell
from ..runtime.arrays import Floats, Ints

ELBOW = 3  # the link frame


def link_frames(arm: Arm, joints: Floats) -> Floats:
    """(n, 6) joint angles to (n, 7, 4, 4) frames, the Base first."""
    joints = np.asarray(joints, float).reshape(-1, 6)
    frames = np.empty((7, len(joints), 4, 4))
    frames[0] = np.eye(4)
    for k, angles in enumerate(joints.T):
        before = (frames[k].reshape(-1, 4) @ arm.origins[k]).reshape(-1, 4, 4)
        cosine, sine = np.cos(angles)[:, None], np.sin(angles)[:, None]
        frames[k + 1, :, :, 0] = before[:, :, 0] * cosine + before[:, :, 1] * sine
        frames[k + 1, :, :, 1] = before[:, :, 1] * cosine - before[:, :, 0] * sine
        frames[k + 1, :, :, 2:] = before[:, :, 2:]
    return frames.swapaxes(0, 1)


def tip_frames(cell: Cell, joints: Floats) -> Floats:
    """(n, 4, 4) poses of the tool's tip, z pointing at the work."""
    return link_frames(cell.arm, joints)[:, 6] @ (cell.arm.flange @ cell.tool.tip)


def watched_bodies(cell: Cell) -> tuple[Ints, Floats]:
    """The points whose linear speed is limited: each one's link frame, and (m, 3) its place there.

    They are the elbow, the flange and the tool's tip.
    """
    arm, last = cell.arm, len(cell.arm.origins)
    return np.array([ELBOW, last, last]), np.array(
        [np.zeros(3), arm.flange[:3, 3], (arm.flange @ cell.tool.tip)[:3, 3]]
    )


def watched_points(cell: Cell, joints: Floats) -> Floats:
    """(n, m, 3) those points in the Base frame."""
    carriers, points = watched_bodies(cell)
    frames = link_frames(cell.arm, joints)[:, carriers, :3]
    return np.einsum("nmij,mj->nmi", frames[..., :3], points) + frames[..., 3]


def dexterity(arm: Arm, joints: Floats) -> Floats:
    """(n,) how far each posture is from a singular one: 0 there, and about 1 at the arm's best."""
    frames = link_frames(arm, joints)[:, 1:]
    axes, places = frames[..., :3, 2], frames[..., :3, 3]
    size = np.linalg.norm(arm.origins[1:, :3, 3], axis=1).sum() / 3
    return np.abs(np.linalg.det(np.concatenate([np.cross(axes, places / size), axes], axis=2)))
