"""The cell as one chain of joints from the part to the tool, and its kinematics inside kernels.

Link frames keep the arm's own numbers, whichever end stands still: F_k = F_(k−1) · origin_k · Rz(q_k).
"""

from typing import NamedTuple

import numpy as np

from ..geometry.vectors import Vector, along, column, cross, dot, minus, placed, rotated, scaled, vector
from ..model.cell import Cell
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf
from .kinematics import part_mount


class Chain(NamedTuple):
    origins: Floats  # (joints, 4, 4)
    part_frame: int  # the link frames on which the two ends hang: 0 and the last, or the last and 0
    tool_frame: int
    anchor: Floats  # (4, 4) the part's link frame, in the part's coordinates
    tip: Floats  # (4, 4) in the tool's link frame
    sense: float  # +1 if a joint turns the tool about its z axis as the part sees it, and −1 if the part


def chain_of(cell: Cell) -> Chain:
    return Chain(
        np.ascontiguousarray(cell.arm.origins),
        cell.part_frame,
        cell.tool_frame,
        np.linalg.inv(part_mount(cell)),
        cell.tool_mount @ cell.tool.tip,
        float(np.sign(cell.tool_frame - cell.part_frame)),
    )


@leaf
def place_links(origins: Floats, joints: Floats, frames: Floats) -> None:
    """Write each (3, 4) link frame, in the Base frame."""
    for row in range(3):
        x, y, z, shift = 1.0 * (row == 0), 1.0 * (row == 1), 1.0 * (row == 2), 0.0
        frames[0, row, 0], frames[0, row, 1], frames[0, row, 2], frames[0, row, 3] = x, y, z, shift
    for k in range(len(origins)):
        cosine, sine = np.cos(joints[k]), np.sin(joints[k])
        for row in range(3):
            before = vector(frames[k, row])
            x, y = dot(before, column(origins[k], 0)), dot(before, column(origins[k], 1))
            frames[k + 1, row, 0], frames[k + 1, row, 1] = x * cosine + y * sine, y * cosine - x * sine
            frames[k + 1, row, 2] = dot(before, column(origins[k], 2))
            frames[k + 1, row, 3] = dot(before, column(origins[k], 3)) + frames[k, row, 3]


@leaf
def place_chain(chain: Chain, joints: Floats, frames: Floats) -> None:
    """Write each (3, 4) link frame, in the part's coordinates."""
    if chain.part_frame == 0:
        place_links(chain.origins, joints, frames)
        return
    for row in range(3):
        for k in range(4):
            frames[chain.part_frame, row, k] = chain.anchor[row, k]
    for k in range(chain.part_frame - 1, -1, -1):  # F_k = F_(k+1) · Rz(−q) · origin⁻¹
        cosine, sine = np.cos(joints[k]), np.sin(joints[k])
        for row in range(3):
            x, y, z = vector(frames[k + 1, row])
            before = rotated(chain.origins[k], (x * cosine - y * sine, x * sine + y * cosine, z))
            frames[k, row, 0], frames[k, row, 1], frames[k, row, 2] = before
            frames[k, row, 3] = frames[k + 1, row, 3] - dot(before, column(chain.origins[k], 3))


@leaf
def swing(frame: Floats, point: Vector) -> Vector:
    """A column of the geometric Jacobian: how a point moves for each radian about a frame's z axis."""
    return cross(column(frame, 2), minus(point, column(frame, 3)))


@leaf
def tool_ray(chain: Chain, frames: Floats, standoff: float) -> tuple[Vector, Vector]:
    """Where the tool aims, and the direction from there toward it."""
    frame = frames[chain.tool_frame]
    direction = scaled(rotated(frame, column(chain.tip, 2)), -1.0)
    return along(placed(frame, column(chain.tip, 3)), direction, -standoff), direction


@kernel
def tool_rays(chain: Chain, joints: Floats, standoff: float) -> tuple[Floats, Floats]:
    """`tool_ray` in the part's coordinates, for each configuration."""
    frames = np.empty((len(chain.origins) + 1, 3, 4))
    aims, directions = np.empty((len(joints), 3)), np.empty((len(joints), 3))
    for row in range(len(joints)):
        place_chain(chain, joints[row], frames)
        aim, direction = tool_ray(chain, frames, standoff)
        for k in range(3):
            aims[row, k], directions[row, k] = aim[k], direction[k]
    return aims, directions


@kernel
def fastest_points(origins: Floats, carriers: Ints, points: Floats, joints: Floats, rates: Floats) -> Floats:
    """(n,) the speed |J(q) q̇| of the fastest of some points of link frames, in the Base frame."""
    frames, speeds = np.empty((len(origins) + 1, 3, 4)), np.zeros(len(joints))
    for row in range(len(joints)):
        place_links(origins, joints[row], frames)
        for k in range(len(points)):
            point, velocity = placed(frames[carriers[k]], vector(points[k])), (0.0, 0.0, 0.0)
            for joint in range(carriers[k]):
                velocity = along(velocity, swing(frames[joint + 1], point), rates[row, joint])
            speeds[row] = max(speeds[row], np.sqrt(dot(velocity, velocity)))
    return speeds
