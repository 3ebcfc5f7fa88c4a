"""The table that a part was scanned on."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ....geometry.frames import frames_along
from ....geometry.mesh import Mesh
from ....runtime.arrays import Bools, Floats
from .neighbourhoods import principal_axes
from .quality import Quality

_LEAST_SHARE = 0.05  # of the scan, for the table and for the part alike
_TRIES = 3


@dataclass(frozen=True, eq=False)
class Table:
    normal: Floats  # (3,) toward the part
    members: Bools  # (n,) the scan's points on it or under it
    mesh: Mesh  # its convex outline, filled


def find_table(
    points: Floats, quality: Quality, places: Floats, normals: Floats, up: Floats, lean: float
) -> Table | None:
    """A plane within `lean` of `up` that has the rest of the scan above it and reaches out round it.

    The floor of a pan and the face of a box are planes too, but neither surrounds the rest.
    `places` and `normals` are a sample of the surface, from which the planes are drawn.
    """
    thickness = max(4 * quality.noise, quality.spacing)
    normals = normals * np.where(normals @ up < 0, -1, 1)[:, None]
    heights = normals @ places.T - (normals * places).sum(axis=1)[:, None]
    support = (np.abs(heights) < 3 * thickness) & (normals @ normals.T > 0.97)
    support[normals @ up < math.cos(lean)] = False
    for _ in range(_TRIES):
        best = support[support.sum(axis=1).argmax()].copy()
        if best.mean() < _LEAST_SHARE:
            break
        if table := _table_through(places[best], points, thickness, quality.radius, up):
            return table
        support[:, best] = False
    return None


def _table_through(
    seeds: Floats, points: Floats, thickness: float, border: float, up: Floats
) -> Table | None:
    for _ in range(3):
        (centre,), (axes,) = principal_axes(seeds[None])
        frame = frames_along(axes[:, 0] * math.copysign(1, axes[:, 0] @ up))
        local = (points - centre) @ frame
        seeds = points[np.abs(local[:, 2]) < thickness]
        if len(seeds) < 10:
            return None
    flat, height = local[:, :2], local[:, 2]
    above = height > thickness
    if above.mean() < _LEAST_SHARE / 5 or (height < -3 * thickness).sum() > above.sum() / 4:
        return None
    try:
        hull = ConvexHull(flat[np.abs(height) < thickness])
    except QhullError:
        return None
    standing = flat[above][:: max(1, int(above.sum()) // 5000)]
    inside = (standing @ hull.equations[:, :2].T + hull.equations[:, 2]).max(axis=1) < -2 * border
    if inside.mean() < 0.8:
        return None
    corners = centre + np.vstack([hull.points[hull.vertices], [0, 0]]) @ frame[:, :2].T
    ring = np.arange(len(corners) - 1)
    fan = np.column_stack([ring, np.roll(ring, -1), np.full_like(ring, len(ring))])
    return Table(frame[:, 2], ~above, Mesh(corners, fan))
