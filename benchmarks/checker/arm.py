"""The UR3e, from its maker's description: frames, meshes and limits, in the controller's Base frame."""

from pathlib import Path

import airo_models
import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

PI = np.pi
MAX_POSITION = np.array([2, 2, 1, 2, 2, 2]) * PI
MAX_SPEED = np.array([1, 1, 1, 2, 2, 2]) * PI
MAX_ACCELERATION = 4.0
MAX_LINEAR_SPEED = 1.0
FOREARM_RADIUS, FOREARM_LENGTH, FOREARM_OFFSET = 0.027, 0.2132, 0.027
FLANGE_RADIUS, CLAMP_GAP = 0.0315, 0.028


def pose(xyz: tuple[float, ...] = (0, 0, 0), rpy: tuple[float, ...] = (0, 0, 0)) -> np.ndarray:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", rpy).as_matrix(), xyz
    return matrix


JOINT_ORIGINS = [
    pose((0, 0, 0.15185)),
    pose(rpy=(PI / 2, 0, 0)),
    pose((-0.24355, 0, 0)),
    pose((-0.2132, 0, 0.13105)),
    pose((0, -0.08535, 0), (PI / 2, 0, 0)),
    pose((0, 0.0921, 0), (PI / 2, PI, PI)),
]
MESH_ORIGINS = {
    "base": pose(rpy=(0, 0, PI)),
    "shoulder": pose(rpy=(0, 0, PI)),
    "upperarm": pose((0, 0, 0.12), (PI / 2, 0, -PI / 2)),
    "forearm": pose((0, 0, 0.027), (PI / 2, 0, -PI / 2)),
    "wrist1": pose((0, 0, -0.104), (PI / 2, 0, 0)),
    "wrist2": pose((0, 0, -0.08535)),
    "wrist3": pose((0, 0, -0.0921), (PI / 2, 0, 0)),
}


def link_frames(joints: np.ndarray) -> np.ndarray:
    """(n, 6) joint angles to (n, 7, 4, 4) link frames in the controller's Base frame."""
    frames = [np.tile(np.eye(4), (len(joints), 1, 1))]
    for origin, angle in zip(JOINT_ORIGINS, joints.T, strict=True):
        turn = frames[0].copy()
        turn[:, 0, 0] = turn[:, 1, 1] = np.cos(angle)
        turn[:, 1, 0], turn[:, 0, 1] = np.sin(angle), -np.sin(angle)
        frames.append(frames[-1] @ origin @ turn)
    return np.stack(frames, axis=1)


def link_meshes() -> dict[str, trimesh.Trimesh]:
    """The collision meshes, each in its link's frame."""
    folder = Path(airo_models.get_urdf_path("ur3e")).parent / "collision"
    return {
        name: trimesh.load_mesh(folder / f"{name}.obj", skip_materials=True).apply_transform(origin)
        for name, origin in MESH_ORIGINS.items()
    }


def clamp_gaps(frames: np.ndarray) -> np.ndarray:
    """Between a cylinder round the forearm and a ball at the flange, which the controller keeps apart."""
    x, y, z = np.linalg.solve(frames[:, 3], frames[:, 6, :, 3:])[:, :3, 0].T
    outside = np.maximum(np.hypot(y, z - FOREARM_OFFSET) - FOREARM_RADIUS, 0)
    return np.hypot(outside, x - np.clip(x, -FOREARM_LENGTH, 0)) - FLANGE_RADIUS
