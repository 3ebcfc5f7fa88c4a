"""What stands round the part: the arm, its tool and the obstacles, as plain data in the Base frame."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..geometry.frames import cone_directions, pose
from ..geometry.mesh import Mesh
from ..geometry.shapes import box
from ..runtime.arrays import Floats
from .part import Part

_OUT_OF_ROUND = 5e-4
_WALL = 0.02  # thickness; only the inside matters


@dataclass(frozen=True, eq=False)
class Body:
    """A rigid thing that must not be hit, under the name that messages give it."""

    name: str
    mesh: Mesh


@dataclass(frozen=True, eq=False)
class Arm:
    """Revolute joints. Frame 0 is the Base; frame k is frame k − 1 × origins[k − 1] × Rz(joint k)."""

    name: str  # a preset's, or the URDF's robot name
    source: str  # the preset's name or the URDF's path, from which the visual meshes come
    origins: Floats  # (joints, 4, 4)
    flange: Floats  # (4, 4) in the last frame, z pointing out of the arm
    lower: Floats  # (joints,) limits; infinite for a joint that turns without end
    upper: Floats
    max_speed: Floats
    max_acceleration: Floats
    links: tuple[Body, ...]  # one in each frame; a mesh may be empty
    max_linear_speed: float = math.inf  # of the elbow, the flange and what it carries
    clamp_margin: float | None = None  # kept beyond a UR's clamp zone; None: the zone is not watched
    notes: tuple[str, ...] = ()  # what had to be assumed about it, as sentences for the user
    joint_names: tuple[str, ...] = ()  # the URDF's; none for a preset

    @property
    def joint_count(self) -> int:
        return len(self.origins)


@dataclass(frozen=True, eq=False)
class Tool:
    """In its own frame, which is the flange's if the arm carries it."""

    body: Body
    tip: Floats  # (4, 4) at the nozzle's mouth or the pad's face, z pointing at the work
    mass: float
    pad: Body | None = None  # the only thing that may touch the part, and only in a contact stroke

    @cached_property
    def is_round(self) -> bool:
        """Whether it takes the same room however it is rolled about its tip's axis."""
        probes, inward = cone_directions(40, np.pi), np.linalg.inv(self.tip)
        for body in filter(None, (self.body, self.pad)):
            vertices = body.mesh.transformed(inward).vertices
            extents = [(vertices @ pose(rpy=(0, 0, k))[:3, :3] @ probes.T).max(axis=0) for k in range(4)]
            if np.ptp(extents, axis=0).max() > _OUT_OF_ROUND:
                return False
        return True


@dataclass(frozen=True, eq=False)
class Payload:
    """A carried part with its holder, in the flange's frame."""

    mass: float
    centre_of_gravity: Floats  # (3,)
    point: Floats  # (4, 4) at the middle of the part's bounding box


@dataclass(frozen=True, eq=False)
class Cell:
    """The arm carries either the tool or the part. A carried part and holder are given as at home."""

    arm: Arm
    tool: Tool
    home: Floats  # (joints,) where every trajectory starts, and ends but for an endless joint's whole turns
    table: Body | None  # the arm is bolted to it, so its base may touch it
    holder: Body | None
    obstacles: tuple[Body, ...] = ()
    cabinet: Floats | None = None  # (2, 3) the corners of its inside
    fixed_tip: Floats | None = None  # (4, 4) where the tool's tip stands, if the arm carries the part
    payload: Payload | None = None  # given with `fixed_tip`

    @property
    def part_frame(self) -> int:
        """The link frame on which the part and its holder hang."""
        return 0 if self.fixed_tip is None else self.arm.joint_count

    @property
    def tool_frame(self) -> int:
        return self.arm.joint_count - self.part_frame

    @property
    def tool_mount(self) -> Floats:
        """(4, 4) the tool's own frame in its link frame: at the flange, or standing in the Base frame."""
        return self.arm.flange if self.fixed_tip is None else self.fixed_tip @ np.linalg.inv(self.tool.tip)

    @property
    def walls(self) -> tuple[Body, ...]:
        """The cabinet's sides and roof, and its floor unless the table is that."""
        floor = self.table.mesh.bounds[1, 2] if self.table else -math.inf
        return () if self.cabinet is None else _walls(tuple(self.cabinet.flat), floor)

    @property
    def surroundings(self) -> tuple[Body, ...]:
        """What stands still in either kind of cell, but for the arm's base."""
        return tuple(body for body in (self.table, *self.walls, *self.obstacles) if body is not None)

    def holding(self, part: Part) -> Part:
        """The part in the shadows of what never moves as it sees it."""
        others = () if self.part_frame else tuple(body.mesh for body in self.surroundings)
        return part.among(self.holder.mesh if self.holder else None, others)


@lru_cache(maxsize=4)
def _walls(corners: tuple[float, ...], floor: float) -> tuple[Body, ...]:
    inside, walls = np.reshape(corners, (2, 3)), []
    for side, axis in np.ndindex(2, 3):
        wall = inside + np.array([[-_WALL], [_WALL]])
        wall[1 - side, axis] = inside[side, axis]
        if wall[1, 2] > floor:
            walls.append(Body("cabinet", box(*wall)))
    return tuple(walls)
