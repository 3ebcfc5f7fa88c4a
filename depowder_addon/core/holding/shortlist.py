"""Choosing a few places to hold a part that are both good and unlike each other."""

from collections.abc import Iterator

import numpy as np

from ..geometry.frames import unit
from ..geometry.mesh import Mesh
from ..geometry.rays import first_hits
from ..geometry.sampling import sample_surface
from ..model.part import FaceRole, Part
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.errors import InputError
from ..settings import Settings
from .grip import in_file

_LIKE_ANGLE, _LIKE_DISTANCE = np.radians(30), 0.25  # the distance in the part's diagonals
_ON_THE_PART = 0.002


def may_touch(part: Part) -> Bools:
    """(f + 1,) the faces that a holder may bear on. The last entry, for a ray that missed, is false."""
    return np.r_[(part.roles == FaceRole.WORK) | (part.roles == FaceRole.SKIP), False]


def scattered_places(part: Part, settings: Settings, count: int) -> tuple[Floats, Ints]:
    """Points spread over those faces, and the face of each."""
    order = part.triangles.tree.order
    faces = order[may_touch(part)[order]]
    if not len(faces):
        raise InputError(f"Every face of {part.name} is protected. Leave one free to hold it by.")
    return sample_surface(part.mesh, faces, count, np.random.default_rng([settings.seed, 16]))


def picked_place(part: Part, settings: Settings) -> tuple[Floats, int]:
    """The point of the surface that `holder.point` means, and its face."""
    wanted = part.matrix[:3] @ np.r_[settings.holder.point, 1]
    point, face = _nearest(part.mesh, wanted)
    if (distance := np.linalg.norm(point - wanted)) > _ON_THE_PART:
        raise InputError(
            f"holder.point is {distance * 1e3:.1f} mm from the surface of {part.name}. Give it in the "
            f"coordinates and units of the part's file; the nearest point is {in_file(part, point)}."
        )
    if not may_touch(part)[face]:
        raise InputError("holder.point is on a face that is protected or buried. Pick another place.")
    return point, face


def picked_axis(part: Part, settings: Settings) -> Floats | None:
    """The holder's z axis, if `holder.direction` gives it."""
    return unit(part.matrix[:3, :3] @ settings.holder.direction) if any(settings.holder.direction) else None


def _nearest(mesh: Mesh, point: Floats) -> tuple[Floats, int]:
    from trimesh.triangles import closest_point

    # In millimetres, since trimesh's tolerances are absolute.
    nearest = closest_point(mesh.triangles * 1e3, np.tile(point * 1e3, (len(mesh.faces), 1))) / 1e3
    face = int(np.nanargmin(np.linalg.norm(nearest - point, axis=1)))
    return nearest[face], face


def probe(part: Part, starts: Floats, directions: Floats, length: float) -> tuple[Ints, Floats]:
    """`first_hits` on the part, for (..., 3) rays."""
    faces, distances = first_hits(part.triangles, starts.reshape(-1, 3), directions.reshape(-1, 3), length)
    return faces.reshape(starts.shape[:-1]), distances.reshape(starts.shape[:-1])


def column_of(mesh: Mesh, half_widths: tuple[float, float], top: float) -> Mesh:
    """The few faces that may reach into a box round the z axis, below `top`."""
    x, y, z = mesh.vertices.T
    sides = np.packbits(
        [x < -half_widths[0], x > half_widths[0], y < -half_widths[1], y > half_widths[1], z > top], axis=0
    )[0]
    first, second, third = sides[mesh.faces.T]
    return mesh.subset(first & second & third == 0)


class Shortlist:
    """Places in the order of their costs. Keeping one strikes out those that are like it."""

    def __init__(
        self, part: Part, points: Floats, axes: Floats, costs: Floats, likeness: float = 1.0
    ) -> None:
        self._points, self._axes, self._order = points, axes, np.argsort(costs, kind="stable")
        self._open = np.isfinite(costs)
        self._distance = likeness * _LIKE_DISTANCE * np.linalg.norm(np.ptp(part.mesh.bounds, axis=0))
        self._cosine = np.cos(likeness * _LIKE_ANGLE)

    def __iter__(self) -> Iterator[int]:
        return (int(index) for index in self._order if self._open[index])

    def keep(self, index: int) -> None:
        near = np.linalg.norm(self._points - self._points[index], axis=1) < self._distance
        self._open &= ~(near & (self._axes @ self._axes[index] > self._cosine))

    def best(self, count: int) -> list[int]:
        kept: list[int] = []
        for index in self:
            if len(kept) == count:
                break
            self.keep(index)
            kept.append(index)
        return kept
