"""The steps from raw points to a mesh, and the errors for a cloud that has no surface to find."""

from dataclasses import dataclass

import numpy as np

from ....geometry.mesh import Mesh
from ....runtime.arrays import Floats
from ....runtime.compiled import core_count
from ....runtime.errors import InputError
from ....settings.polish import PolishSettings
from .meshing import mesh_surfels
from .neighbourhoods import point_index
from .outliers import find_strays
from .quality import Quality, measure_quality
from .surfels import make_surfels
from .table import Table, find_table

_FEWEST_POINTS = 200
_MOST_POINTS = 600_000  # more make no better a fit, only a larger plan
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)  # for a hash
_RESCAN = "Scan it from closer or at a higher resolution, or use a mesh."


@dataclass(frozen=True, eq=False)
class Reconstruction:
    points: Floats  # (n, 3) those on the part
    mesh: Mesh
    table: Table | None
    notes: tuple[str, ...]


def clean_points(name: str, points: Floats) -> tuple[Floats, list[str]]:
    """The distinct, finite points that are not strays, and what was taken out."""
    notes = []
    finite = (np.abs(points) < 1e12).all(axis=1)
    if not finite.all():
        notes.append(f"{(~finite).sum():,} points without a position were skipped.")
    points = points[finite]
    # Cameras write one placeholder for each pixel they miss, which would pass for a dense spot.
    bits = np.ascontiguousarray(points).view(np.uint64)
    keys = ((bits ^ (bits >> np.uint64(32))) * _MIXERS).sum(axis=1)
    points = points[np.sort(np.unique(keys, return_index=True)[1])]
    _require_points(name, points)
    if len(points) > _MOST_POINTS:
        notes.append(f"The {len(points):,} points were thinned to {_MOST_POINTS:,}.")
        points = points[np.sort(np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS])]
    # With neighbours next to each other in memory, every later search is much faster.
    points = points[point_index(points).indices]
    strays = find_strays(points)
    if strays.any():
        notes.append(f"{strays.sum():,} stray points were removed.")
    return points[~strays], notes


def reconstruct(
    name: str, points: Floats, settings: PolishSettings, up: Floats, viewpoint: Floats | None, lean: float
) -> Reconstruction:
    """`lean` is how far a table's normal may be from `up`."""
    quality, places, normals = measure_quality(points)
    notes = []
    table = find_table(points, quality, places, normals, up, lean) if settings.drop_table else None
    if table is not None:
        points = points[~table.members]
        _require_points(f"{name} without its table", points)
        quality = measure_quality(points)[0]
        notes.append(
            f"A table of {table.members.sum():,} points was found under the part and is not polished. "
            "If it belongs to the part, switch polish.drop_table off."
        )
    _require_surface(name, points, quality)
    surfels = make_surfels(points, quality, up, viewpoint)
    mesh = mesh_surfels(surfels)
    if len(mesh.faces) < 50:
        raise InputError(f"The points of {name} form no surface. {_RESCAN}")

    gaps, nearest = point_index(surfels.points).query(points, eps=0.5, workers=core_count())
    heights = np.einsum("ij,ij->i", points - surfels.points[nearest], surfels.normals[nearest])
    on_surface = (np.abs(heights) < 4 * quality.noise + surfels.cell / 4) & (gaps < 3 * surfels.cell)
    notes.append(
        f"The surface rests on {on_surface.sum():,} points, {quality.spacing * 1e3:.2f} mm apart, "
        f"with {quality.noise * 1e3:.2f} mm of noise. "
        "What the scanner did not see is not checked for collisions."
    )
    return Reconstruction(points[on_surface], mesh, table, tuple(notes))


def _require_points(name: str, points: Floats) -> None:
    if len(points) < _FEWEST_POINTS:
        raise InputError(
            f"{name} is too sparse to fit a surface to: it has {len(points)} distinct points, and needs at "
            f"least {_FEWEST_POINTS}. {_RESCAN}"
        )


def _require_surface(name: str, points: Floats, quality: Quality) -> None:
    offsets = points - points.mean(axis=0)
    # The second of the three spreads, as the side of an even square: a line has none.
    width = float(np.sqrt(12 * max(np.linalg.eigvalsh(offsets.T @ offsets / len(points))[1], 0)))
    if width < 3 * quality.radius:
        raise InputError(
            f"{name} is too sparse or too noisy to fit a surface to: it is {width * 1e3:.3g} mm wide, "
            f"and its points are {quality.spacing * 1e3:.3g} mm apart "
            f"with {quality.noise * 1e3:.3g} mm of noise. {_RESCAN}"
        )
