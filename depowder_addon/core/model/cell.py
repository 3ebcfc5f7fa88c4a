"""What stands round the part: the arm, its tool and the obstacles, as plain data in the Base frame."""

import math
from dataclasses import dataclass

from ..geometry.mesh import Mesh
from ..runtime.arrays import Floats
from .part import Part


@dataclass(frozen=True, eq=False)
class Body:
    """A rigid thing that must not be hit, under the name that messages give it."""

    name: str
    mesh: Mesh


@dataclass(frozen=True, eq=False)
class Arm:
    """Six revolute joints. Frame 0 is the Base; frame k is frame k − 1 × origins[k − 1] × Rz(joint k)."""

    name: str  # a preset's, or the URDF's robot name
    source: str  # the preset's name or the URDF's path, from which the visual meshes come
    origins: Floats  # (6, 4, 4)
    flange: Floats  # (4, 4) in frame 6, z pointing out of the arm
    lower: Floats  # (6,) joint limits
    upper: Floats
    max_speed: Floats
    max_acceleration: Floats
    links: tuple[Body, ...]  # seven, each in its own frame; a mesh may be empty
    max_linear_speed: float = math.inf  # of the elbow, the flange and the tool's tip
    clamp_margin: float | None = None  # kept beyond a UR's clamp zone; None: the zone is not watched
    notes: tuple[str, ...] = ()  # what had to be assumed about it, as sentences for the user


@dataclass(frozen=True, eq=False)
class Tool:
    """What the flange carries, in the flange's frame."""

    body: Body
    tip: Floats  # (4, 4) at the nozzle's mouth or the pad's face, z pointing at the work
    mass: float
    pad: Body | None = None  # the only thing that may touch the part, and only in a contact stroke


@dataclass(frozen=True, eq=False)
class Cell:
    arm: Arm
    tool: Tool
    home: Floats  # (6,) where every trajectory starts and ends
    table: Body | None  # the arm is bolted to it, so its base may touch it
    holder: Body | None
    obstacles: tuple[Body, ...] = ()

    @property
    def fixtures(self) -> tuple[Body, ...]:
        """Everything that stands still, but for the part and the arm's base."""
        return tuple(body for body in (self.table, self.holder, *self.obstacles) if body is not None)

    def holding(self, part: Part) -> Part:
        """The part in the shadows that this cell casts on it."""
        others = tuple(body.mesh for body in (self.table, *self.obstacles) if body)
        return part.among(self.holder.mesh if self.holder else None, others)
