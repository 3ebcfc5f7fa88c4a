"""Forward kinematics of any arm, for arrays of configurations."""

import numpy as np

from ..model.cell import Arm, Cell
from ..runtime.arrays import Floats, Ints

ELBOW = 3  # the link frame


def link_frames(arm: Arm, joints: Floats) -> Floats:
    """(n, joints) angles to (n, joints + 1, 4, 4) frames in the Base frame, the Base first."""
    joints = np.asarray(joints, float).reshape(-1, arm.joint_count)
    frames = np.empty((arm.joint_count + 1, len(joints), 4, 4))
    frames[0] = np.eye(4)
    for k, angles in enumerate(joints.T):
        before = (frames[k].reshape(-1, 4) @ arm.origins[k]).reshape(-1, 4, 4)
        cosine, sine = np.cos(angles)[:, None], np.sin(angles)[:, None]
        frames[k + 1, :, :, 0] = before[:, :, 0] * cosine + before[:, :, 1] * sine
        frames[k + 1, :, :, 1] = before[:, :, 1] * cosine - before[:, :, 0] * sine
        frames[k + 1, :, :, 2:] = before[:, :, 2:]
    return frames.swapaxes(0, 1)


def part_mount(cell: Cell) -> Floats:
    """(4, 4) from the part's coordinates, which are the Base frame's at home, to its link frame."""
    return np.linalg.inv(link_frames(cell.arm, cell.home)[0, cell.part_frame])


def part_poses(cell: Cell, joints: Floats) -> Floats:
    """(n, 4, 4) how the part and its holder have moved from where they are at home."""
    return link_frames(cell.arm, joints)[:, cell.part_frame] @ part_mount(cell)


def tip_frames(cell: Cell, joints: Floats) -> Floats:
    """(n, 4, 4) poses of the tool's tip in the part's coordinates, z pointing at the work."""
    if cell.fixed_tip is not None:
        return np.linalg.solve(part_poses(cell, joints), cell.fixed_tip[None])
    return link_frames(cell.arm, joints)[:, -1] @ (cell.arm.flange @ cell.tool.tip)


def carried_point(cell: Cell) -> Floats:
    """(4, 4) the controller's tool centre point in the last link frame: the tip, or the part's centre."""
    return cell.arm.flange @ (cell.tool.tip if cell.payload is None else cell.payload.point)


def tcp_frames(cell: Cell, joints: Floats) -> Floats:
    """(n, 4, 4) poses of the `carried_point` in the Base frame."""
    return link_frames(cell.arm, joints)[:, -1] @ carried_point(cell)


def watched_bodies(cell: Cell) -> tuple[Ints, Floats]:
    """The points whose linear speed is limited: each one's link frame, and (m, 3) its place there.

    They are the elbow, the flange and the `carried_point`.
    """
    points = np.array([np.zeros(3), cell.arm.flange[:3, 3], carried_point(cell)[:3, 3]])
    return np.array([ELBOW, cell.arm.joint_count, cell.arm.joint_count]), points


def watched_points(cell: Cell, joints: Floats) -> Floats:
    """(n, m, 3) those points in the Base frame."""
    carriers, points = watched_bodies(cell)
    frames = link_frames(cell.arm, joints)[:, carriers, :3]
    return np.einsum("nmij,mj->nmi", frames[..., :3], points) + frames[..., 3]


def dexterity(arm: Arm, joints: Floats) -> Floats:
    """(n,) Yoshikawa's manipulability √det(JᵀJ): 0 in a singular configuration, and about 1 at best."""
    frames = link_frames(arm, joints)[:, 1:]
    axes, places = frames[..., :3, 2], frames[..., :3, 3]
    size = np.linalg.norm(arm.origins[1:, :3, 3], axis=1).sum() / 3
    jacobians = np.concatenate([np.cross(axes, places / size), axes], axis=2)
    if arm.joint_count == jacobians.shape[2]:  # the same, without the rounding of a square
        return np.abs(np.linalg.det(jacobians))
    return np.sqrt(np.abs(np.linalg.det(jacobians.swapaxes(1, 2) @ jacobians)))
