"""Fixtures and tunnels from meshes that stand on the board."""

import numpy as np
import shapely

from ..geometry.mesh import Mesh
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from .layout import TUNNEL_WALL, Fixture, Tunnel, octagon
from .outlines import pieces
from .polylines import Points, points_of

_FEW_CORNERS = 12  # every corner costs a region, so an outline with more is simplified
_ROUND = 0.93  # share of its circle that a round outline fills
_SLACK = 0.001
_MOST_FACES = 20_000  # a mesh with more stands for its convex hull


def fixtures_from(name: str, mesh: Mesh) -> list[Fixture]:
    """One for each piece of its shadow. The mesh is in the board's frame; an outline never cuts into it."""
    if not len(mesh.faces) or not np.isfinite(mesh.bounds).all() or mesh.bounds[1, 2] <= 0:
        raise InputError(f"The fixture {name!r} has nothing above the board. Stand it on the board.")
    if len(mesh.faces) > _MOST_FACES:
        shadow = shapely.multipoints(mesh.vertices[:, :2]).convex_hull
    else:
        shadows = shapely.polygons(mesh.triangles[..., :2])
        shadow = shapely.union_all(shadows[shapely.area(shadows) > 1e-13], grid_size=1e-6)
    if shadow.area < 1e-8:
        raise InputError(f"The fixture {name!r} has no thickness, seen from above. Make it a solid.")
    height = float(mesh.bounds[1, 2])
    return [Fixture(name, _outline(piece), height) for piece in pieces(shadow.simplify(2e-6))]


def tunnel_from(name: str, mesh: Mesh, matrix: Floats) -> Tunnel:
    """It runs along the mesh's own x axis, and fills its bounding box. `matrix` leads to the board."""
    if not len(mesh.faces):
        raise InputError(f"The tunnel {name!r} has no faces. Make it a solid.")
    middle, size = mesh.bounds.mean(axis=0), np.ptp(mesh.bounds, axis=0)
    centre, along, across = points_of(
        [matrix[:3, :3] @ middle + matrix[:3, 3], *(matrix[:3, :2] * size[:2]).T]
    )
    height = float(mesh.transformed(matrix).bounds[1, 2])
    return Tunnel(name, centre - along / 2, centre + along / 2, abs(across) - 2 * TUNNEL_WALL, height)


def _outline(piece: shapely.Polygon) -> Points:
    filled = shapely.Polygon(piece.exterior)
    if len(filled.exterior.coords) - 1 > _FEW_CORNERS:
        radius = shapely.minimum_bounding_radius(filled)
        if filled.area > _ROUND * np.pi * radius**2:
            return octagon(complex(*shapely.minimum_bounding_circle(filled).centroid.coords[0]), 2 * radius)
        filled = filled.buffer(_SLACK, join_style="mitre", mitre_limit=2).simplify(0.9 * _SLACK)
    return points_of(filled.exterior.coords)[:-1]
