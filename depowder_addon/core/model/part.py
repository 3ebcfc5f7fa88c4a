"""The thing to be worked on, ready for planning."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..geometry.mesh import DERIVED, PACKED, Mesh, joined
from ..runtime.arrays import Floats, Ints
from .trajectory import ToolTrace
from .trapped_powder import TrappedPowder
from .units_doubt import UnitsDoubt

if TYPE_CHECKING:
    from ..geometry.tree import TriangleTree


class FaceRole(IntEnum):
    """Every face is an obstacle and casts shadows; only `WORK` faces are aimed at and counted."""

    WORK = 0
    SKIP = 1
    PROTECT = 2  # the jet must stay off it
    BURIED = 3  # inside another shell, or the wall of a sealed cavity


@dataclass(frozen=True, eq=False)
class Blast:
    """What an earlier set-up did to a part, and what shaded it then."""

    trace: ToolTrace
    holder: Mesh | None
    obstacles: tuple[Mesh, ...]

    def moved(self, motion: Floats) -> Blast:
        trace, turn = self.trace, motion[:3, :3].T
        return Blast(
            ToolTrace(trace.tips @ turn + motion[:3, 3], trace.directions @ turn, trace.durations),
            self.holder and self.holder.transformed(motion),
            tuple(mesh.transformed(motion) for mesh in self.obstacles),
        )


@dataclass(frozen=True, eq=False)
class Part:
    """A repaired, manifold mesh with outward normals, in the robot's Base frame."""

    name: str
    matrix: Floats  # (4, 4) from the source's own coordinates to the Base frame
    mesh: Mesh
    roles: Ints = field(metadata=PACKED)  # (f,) a `FaceRole` for each face
    notes: tuple[str, ...] = ()  # what was repaired or found, as sentences for the user
    scan: Floats | None = field(default=None, metadata=PACKED)  # (n, 3) the points, if it was scanned
    units_doubt: UnitsDoubt | None = field(default=None, metadata=DERIVED, kw_only=True)  # also in the notes
    holder: Mesh | None = field(default=None, metadata=DERIVED)  # these cast shadows on it; see `among`
    obstacles: tuple[Mesh, ...] = field(default=(), metadata=DERIVED)
    trapped: TrappedPowder | None = field(default=None, metadata=DERIVED, kw_only=True)  # found on reading
    earlier: tuple[Blast, ...] = field(default=(), metadata=DERIVED)

    @cached_property
    def work_faces(self) -> Ints:
        return np.flatnonzero(self.roles == FaceRole.WORK)

    @property
    def work_area(self) -> float:
        return float(self.mesh.areas[self.work_faces].sum())

    @cached_property
    def triangles(self) -> TriangleTree:
        """The tree for rays and distances, built once."""
        from ..geometry.tree import triangle_tree

        return triangle_tree(self.mesh)

    @cached_property
    def shadow_casters(self) -> TriangleTree:
        """The part's faces, then the holder's, then the obstacles'."""
        from ..geometry.tree import grafted, triangle_tree

        others = joined(mesh for mesh in (self.holder, *self.obstacles) if mesh)
        return grafted(self.triangles, triangle_tree(others)) if len(others.faces) else self.triangles

    def among(self, holder: Mesh | None, obstacles: tuple[Mesh, ...]) -> Part:
        """The same part, with things that stand still beside it and shade it."""
        part = replace(self, holder=holder, obstacles=obstacles)
        vars(part)["triangles"] = self.triangles
        return part

    def moved(self, motion: Floats) -> Part:
        """The same part after a rigid 4×4 motion."""
        scan = None if self.scan is None else self.scan @ motion[:3, :3].T + motion[:3, 3]
        matrix, mesh = motion @ self.matrix, self.mesh.transformed(motion)
        earlier = tuple(blast.moved(motion) for blast in self.earlier)
        return replace(self, matrix=matrix, mesh=mesh, scan=scan, holder=None, obstacles=(), earlier=earlier)
