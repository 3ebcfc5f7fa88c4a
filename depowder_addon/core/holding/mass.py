"""What a part and its holder weigh."""

from collections.abc import Iterable

import numpy as np

from ..geometry.mesh import Mesh
from ..model.part import FaceRole, Part
from ..runtime.arrays import Floats
from ..settings import Settings


def part_mass(part: Part, settings: Settings) -> tuple[float, Floats]:
    """The mass and the centre of gravity. A sealed cavity counts as solid, since it is full of powder.

    An open mesh is closed by a cone on its rims; a sheet that holds nothing is taken as a thin wall.
    """
    skin = part.mesh.subset(part.roles != FaceRole.BURIED)
    rims = skin.triangles[skin.neighbours < 0]
    middle = skin.areas @ skin.centroids / skin.area
    volume, centre = _volume_and_centre(skin, rims.mean(axis=0) if len(rims) else middle)
    if len(rims) and volume < (wall := skin.area * settings.holder.min_wall / 2):
        volume, centre = wall, middle
    return volume * settings.holder.density, centre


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
