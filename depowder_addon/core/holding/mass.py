"""What a part and its holder weigh."""

from collections.abc import Iterable

import numpy as np

from ..geometry.mesh import Mesh
from ..model.part import FaceRole, Part
from ..runtime.arrays import Floats
from ..settings import Settings

_JET_FORCE = 2.0  # N; an estimate for a small suction gun
_LOAD = 1.5 * 9.81  # gravity, and half as much again from the arm's acceleration


def part_mass(part: Part, settings: Settings) -> tuple[float, Floats]:
    """The mass and the centre of gravity. A sealed cavity counts as solid, since it is full of powder.

    An open mesh is closed by a cone on its rims; a sheet that holds nothing is taken as a thin wall.
    """
    buried = part.roles == FaceRole.BURIED
    skin = part.mesh.subset(~buried) if buried.any() else part.mesh
    rims = skin.vertices[skin.faces[skin.neighbours < 0]]
    middle = skin.areas @ skin.centroids / skin.area
    volume, centre = _volume_and_centre(skin, rims.mean(axis=0) if len(rims) else middle)
    if len(rims) and volume < (wall := skin.area * settings.holder.min_wall / 2):
        volume, centre = wall, middle
    return volume * settings.holder.density, centre


def holding_moment(part: Part, point: Floats, mass: float, centre: Floats) -> float:
    """The most that the part's weight, and the jet on its far end, twist a holder at this point."""
    farthest = np.linalg.norm(part.mesh.vertices - point, axis=1).max()
    return float(_LOAD * mass * np.linalg.norm(centre - point) + _JET_FORCE * farthest)


def shells_mass(shells: Iterable[Mesh], density: float) -> tuple[float, Floats]:
    """The mass and the centre of gravity of closed shells, taken as solid."""
    volumes, centres = zip(*(_volume_and_centre(s, s.vertices.mean(axis=0)) for s in shells), strict=True)
    return sum(volumes) * density, np.average(centres, axis=0, weights=volumes)


def _volume_and_centre(mesh: Mesh, apex: Floats) -> tuple[float, Floats]:
    """By the signed tetrahedra between each face and `apex`."""
    offsets = mesh.centroids - apex
    volumes = mesh.areas * (offsets * mesh.normals).sum(axis=1) / 3
    volume = float(volumes.sum())
    return abs(volume), apex + (0.75 * volumes @ offsets / volume if volume else 0)
