"""Surfaces of every topology, in metres, for the sweep's benchmark and tests."""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.model.part import Part

EDGE = 0.003


def as_part(mesh: Mesh, roles=None) -> Part:
    return Part("surface", np.eye(4), mesh, np.zeros(len(mesh.faces), np.uint8) if roles is None else roles)


def circle(x: float, y: float, radius: float) -> shapely.Polygon:
    return shapely.Point(x, y).buffer(radius, quad_segs=64)


def sheet(outline: shapely.Polygon, edge: float = EDGE) -> Mesh:
    """A flat polygon with holes, in nearly equilateral triangles."""
    rims = [
        shapely.get_coordinates(ring.interpolate(np.linspace(0, 1, count, endpoint=False), normalized=True))
        for ring in (outline.exterior, *outline.interiors)
        for count in [max(round(ring.length / edge), 6)]
    ]
    left, bottom, right, top = outline.bounds
    x, y = np.meshgrid(np.arange(left, right, edge), np.arange(bottom, top, edge * 3**0.5 / 2))
    x[::2] += edge / 2
    inside = shapely.contains_xy(outline.buffer(-0.6 * edge), x, y)
    points = np.concatenate([*rims, np.c_[x[inside], y[inside]]])
    mesh = Mesh(np.c_[points, np.zeros(len(points))], Delaunay(points).simplices)
    meshed = shapely.Polygon(rims[0], rims[1:])
    return mesh.subset(shapely.contains_xy(meshed, *mesh.centroids[:, :2].T) & (mesh.areas > 1e-6 * edge**2))


def holed_disc(holes: int, edge: float = EDGE) -> Mesh:
    """A disc 150 mm across, with one hole in the middle or several in a ring."""
    centres = (holes > 1) * 0.039 * np.exp(2j * np.pi * (np.arange(holes) + 0.25) / max(holes, 1))
    radius = 0.015 if holes < 6 else 0.08 / holes
    cut = shapely.union_all([circle(centre.real, centre.imag, radius) for centre in centres])
    return sheet(circle(0, 0, 0.075) - cut if holes else circle(0, 0, 0.075), edge)


def four_hole_domain() -> Mesh:
    """Not convex, and with holes of several shapes."""
    corners = [(0, 0), (200, 0), (200, 150), (130, 150), (110, 100), (80, 100), (65, 150), (0, 150)]
    outline = shapely.Polygon(np.array(corners) / 1e3).buffer(-0.008).buffer(0.008)
    holes = [
        circle(0.033, 0.110, 0.013),
        shapely.box(0.035, 0.035, 0.065, 0.055).buffer(0.004),
        shapely.Polygon([(0.11, 0.03), (0.15, 0.035), (0.125, 0.06)]).buffer(0.004),
        circle(0.165, 0.105, 0.015),
    ]
    return sheet(outline - shapely.union_all(holes))


def terrain() -> Mesh:
    """Hills round three lakes, which are holes."""
    lakes = [(0.05, 0.05, 0.018), (0.14, 0.06, 0.022), (0.085, 0.125, 0.016)]
    land = shapely.box(0.01, 0.01, 0.18, 0.16).buffer(0.01)
    flat = sheet(land - shapely.union_all([circle(*lake) for lake in lakes]))
    x, y, _ = flat.vertices.T
    height = 0.008 * np.sin(45 * x) * np.cos(38 * y)
    height -= sum(0.025 * np.exp(-((x - a) ** 2 + (y - b) ** 2) / (3 * r**2)) for a, b, r in lakes)
    return Mesh(np.c_[x, y, height], flat.faces)


def pillow(genus: int, edge: float = EDGE) -> Mesh:
    """A closed surface: two holed discs, sewn along their rims and blown up."""
    flat = holed_disc(genus, edge)
    on_rim = np.isin(np.arange(len(flat.vertices)), flat.faces[flat.neighbours < 0])
    rim = shapely.multipoints(flat.vertices[on_rim, :2])
    height = np.sqrt(0.01 * shapely.distance(rim, shapely.points(flat.vertices[:, :2])))
    above, below = (np.c_[flat.vertices[:, :2], sign * height] for sign in (1, -1))
    faces = flat.faces[~on_rim[flat.faces].all(axis=1)]
    mirrored = np.where(on_rim[faces], faces, faces + len(above))[:, ::-1]
    return Mesh(np.r_[above, below], np.r_[faces, mirrored]).subset(np.arange(2 * len(faces)))


def torus(major: float = 0.05, minor: float = 0.02, around: int = 96, across: int = 40) -> Mesh:
    ring, tube = np.mgrid[:around, :across]
    u, v = 2 * np.pi * ring / around, 2 * np.pi * tube / across
    radius = major + minor * np.cos(v)
    vertices = np.stack([radius * np.cos(u), radius * np.sin(u), minor * np.sin(v)], axis=-1)
    a, b, c, d = (
        (ring + i) % around * across + (tube + j) % across for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    return Mesh(vertices, np.stack([a, b, c, a, c, d], axis=-1))
