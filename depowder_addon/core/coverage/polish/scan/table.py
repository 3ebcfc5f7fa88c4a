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
_FLATNESS = 5.2  # median gaps of a table's points from its plane, which is 3.5 standard deviations
_GENTLE = math.radians(25)  # a surface that leaves a plane at a smaller angle may be one with it
_MOST_LEAVING = 0.12  # the area that slopes gently through the table's level, over the area on it
_BLEND = 1.5  # how much flatter than just above the foot of a swell is, where it runs into a plane


@dataclass(frozen=True, eq=False)
class Table:
    normal: Floats  # (3,) toward the part
    members: Bools  # (n,) the scan's points on it or under it
    mesh: Mesh  # its convex outline, filled


def find_table(
    points: Floats, quality: Quality, places: Floats, normals: Floats, up: Floats, lean: float
) -> Table | None:
    """A plane within `lean` of `up` that has the rest of the scan above it and reaches out round it.

    The floor of a pan and the face of a box are planes too, but neither surrounds the rest. The rim of
    a gentle dome does, but the surface goes on through it without an edge.
    `places` and `normals` are a sample of the surface, from which the planes are drawn.
    """
    thickness = _thickness(quality)
    normals = normals * np.where(normals @ up < 0, -1, 1)[:, None]
    heights = normals @ places.T - (normals * places).sum(axis=1)[:, None]
    support = (np.abs(heights) < 3 * thickness) & (normals @ normals.T > 0.97)
    support[normals @ up < math.cos(lean)] = False
    for _ in range(_TRIES):
        best = support[support.sum(axis=1).argmax()].copy()
        if best.mean() < _LEAST_SHARE:
            break
        if table := _table_through(places[best], points, quality, (places, normals), up):
            return table
        support[:, best] = False
    return None


def _thickness(quality: Quality) -> float:
    """Within this of a plane, points are taken to lie on it until it has been fitted."""
    return max(4 * quality.noise, quality.spacing)


def _table_through(
    seeds: Floats, points: Floats, quality: Quality, sample: tuple[Floats, Floats], up: Floats
) -> Table | None:
    thickness = _thickness(quality)
    least, level = max(4 * quality.noise, thickness / 50), thickness
    for _ in range(6):
        (centre,), (axes,) = principal_axes(seeds[None])
        frame = frames_along(axes[:, 0] * math.copysign(1, axes[:, 0] @ up))
        local = (points - centre) @ frame
        if (near := np.abs(local[:, 2]) < level).sum() < 10:
            return None
        gaps = np.abs(local[:, 2] - np.median(local[near, 2]))
        # A flat table's points gather ever closer to the plane. Those of a curved surface don't.
        level = float(np.clip(_FLATNESS * np.median(gaps[near]), least, thickness))
        seeds = points[gaps < level]
    places, normals = sample
    gentle = np.abs(normals @ frame[:, 2]) > math.cos(_GENTLE)
    if _runs_into_plane((places[gentle] - centre) @ frame[:, 2] / level, local[:, 2] / level):
        return None
    thickness = min(thickness, 2 * level)
    flat, height = local[:, :2], local[:, 2]
    above = height > thickness
    if above.mean() < _LEAST_SHARE / 5 or (height < -3 * thickness).sum() > above.sum() / 4:
        return None
    try:
        hull = ConvexHull(flat[np.abs(height) < thickness])
    except QhullError:
        return None
    standing = flat[above][:: max(1, int(above.sum()) // 5000)]
    inside = (standing @ hull.equations[:, :2].T + hull.equations[:, 2]).max(axis=1) < -2 * quality.radius
    if inside.mean() < 0.8:
        return None
    corners = centre + np.vstack([hull.points[hull.vertices], [0, 0]]) @ frame[:, :2].T
    ring = np.arange(len(corners) - 1)
    fan = np.column_stack([ring, np.roll(ring, -1), np.full_like(ring, len(ring))])
    return Table(frame[:, 2], ~above, Mesh(corners, fan))


def _runs_into_plane(gentle: Floats, heights: Floats) -> bool:
    """Whether one smooth surface passes through the plane, or swells out of it with no edge.

    Heights are in units of the plane's thickness; `gentle` has those of a sample's places that lie nearly
    parallel to it. The area between two heights goes as one over the slope there. Of neighbouring layers the
    emptiest counts, since a thin plate on a table fills only one.
    """
    layers = np.histogram(np.abs(gentle), (0, 0.5, 1, 1.5))[0]
    if 4 * layers[1:].min() > _MOST_LEAVING * layers[:2].sum():
        return True
    on, *foot, _, above = np.histogram(heights, (-1, 1, 2, 3, 4, 6, 10))[0]
    return bool(min(foot) > max(_BLEND * above / 4, on / 100) and heights.max() > 10)
