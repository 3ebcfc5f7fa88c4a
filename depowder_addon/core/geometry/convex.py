"""Convex pieces, and the distance between two of them by GJK (Gilbert, Johnson and Keerthi, 1988).

The distance between A and B is that from the origin to their Minkowski difference A − B. A simplex of its
support points is moved toward the origin, and each support plane gives a lower bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import inner, leaf
from .containment import exactly_welded, shell_numbers
from .mesh import Mesh
from .shapes import convex_hull
from .vectors import Vector, along, cross, dot, minus, placed, scaled, store, unrotated, vector

DIRECTION, POINT = 0, 1  # the rows of a witness

_MOST_STEPS, _PRECISION = 40, 2e-5
_MOST_SHELLS = 8  # more are taken together
_GRID = 8  # a side of the grid of directions from which the climb to a farthest vertex starts


class Hulls(NamedTuple):
    vertices: Floats  # (v, 3) of all hulls, each in its own frame
    first_edge: Ints  # (v + 1,) where each vertex's neighbours start in `edges`
    edges: Ints
    starts: Ints  # (h, grid³) the farthest vertex along each direction of the grid
    capsules: Floats  # (h, 6) the two ends of a capsule round each hull
    capsule_radii: Floats
    bounds: Floats  # (h, 2, 3)


class Search(NamedTuple):
    """GJK's working memory."""

    simplex: Floats  # (4, 3)
    witness: Floats  # the `DIRECTION` of the widest gap that was found, and a `POINT` near which it lies


@inner
def new_search() -> Search:
    return Search(np.empty((4, 3)), np.empty((2, 3)))


def pack_hulls(hulls: Sequence[Mesh]) -> Hulls:
    grid = np.indices((_GRID,) * 3).reshape(3, -1).T - (_GRID - 1) / 2
    offsets = np.cumsum([0] + [len(hull.vertices) for hull in hulls])
    faces = np.concatenate([hull.faces + offset for hull, offset in zip(hulls, offsets, strict=False)])
    tails, heads = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    edges = np.unique(np.r_[tails * offsets[-1] + heads, heads * offsets[-1] + tails])
    ends, radii = zip(*(_capsule(hull.vertices) for hull in hulls), strict=True)
    return Hulls(
        np.concatenate([hull.vertices for hull in hulls]),
        np.searchsorted(edges, np.arange(offsets[-1] + 1) * offsets[-1]),
        edges % offsets[-1],
        np.array([(grid @ hull.vertices.T).argmax(axis=1) for hull in hulls]) + offsets[:-1, None],
        np.array(ends),
        np.array(radii),
        np.array([hull.bounds for hull in hulls]),
    )


def _capsule(vertices: Floats) -> tuple[Floats, float]:
    centre = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    axis = np.linalg.eigh((vertices - centre).T @ (vertices - centre))[1][:, -1]
    heights = (vertices - centre) @ axis
    radius = np.linalg.norm(vertices - centre - heights[:, None] * axis, axis=1).max()
    return np.r_[centre + heights.min() * axis, centre + heights.max() * axis], radius


def convex_pieces(mesh: Mesh, tolerance: float = 0.002, depth: int = 4) -> list[Mesh]:
    """Hulls that together hold every triangle: one for each shell, halved while it is hollow."""
    shells = shell_numbers(exactly_welded(mesh))
    shells = shells * (shells.max() < _MOST_SHELLS)
    return [hull for s in np.unique(shells) for hull in _split(mesh.subset(shells == s), tolerance, depth)]


def _split(mesh: Mesh, tolerance: float, depth: int) -> list[Mesh]:
    hull = convex_hull(mesh.vertices)
    probes = mesh.centroids[:: len(mesh.faces) // 500 + 1]
    sunk = ((hull.normals * hull.centroids).sum(axis=1) - probes @ hull.normals.T)[:, hull.areas > 1e-14]
    if depth == 0 or sunk.size == 0 or sunk.min(axis=1).max() <= tolerance:
        return [hull]
    heights = mesh.centroids[:, np.ptp(mesh.centroids, axis=0).argmax()]
    low = heights < (heights.min() + heights.max()) / 2
    return [hull for half in (low, ~low) for hull in _split(mesh.subset(half), tolerance, depth - 1)]


@leaf
def farthest(hulls: Hulls, hull: int, frame: Floats, direction: Vector) -> Vector:
    """The support point: that of a placed hull which lies farthest along a direction, by hill climbing."""
    local = unrotated(frame, direction)
    scale = (_GRID / 2 - 1e-6) / (max(abs(local[0]), abs(local[1]), abs(local[2])) + 1e-300)
    cell = 0
    for k in range(3):
        cell = cell * _GRID + int(local[k] * scale + _GRID / 2)
    best, previous = hulls.starts[hull, cell], -1
    height = dot(vector(hulls.vertices[best]), local)
    while best != previous:
        previous = best
        for edge in range(hulls.first_edge[previous], hulls.first_edge[previous + 1]):
            other = dot(vector(hulls.vertices[hulls.edges[edge]]), local)
            if other > height:
                best, height = hulls.edges[edge], other
    return placed(frame, vector(hulls.vertices[best]))


@leaf
def separation(
    hulls: Hulls,
    hull: int,
    frame: Floats,
    other: int,
    others: Floats,
    guess: Vector,
    wanted: tuple[float, float, float],
    search: Search,
) -> float:
    """A lower bound on a placed hull's distance from another.

    `wanted` is (least, enough, share). The search ends once the distance is known to be below the least,
    or the bound is enough, or it has that share of what the distance has beyond the least.

    The other is hull number `other` placed by the frame `others`; or, if `other` is negative, the hull
    of the points `others`. `guess` points from it to the first. The bound is the gap along a direction
    that was tried, so rounding in the search can't make it too large.
    """
    nearest, bound, widest, count = guess, 0.0, -np.inf, 0
    least, enough, share = wanted
    for step in range(_MOST_STEPS):
        length = np.sqrt(dot(nearest, nearest))
        settled = min(length - _PRECISION, least + share * (length - least))
        if step and (length < least or bound >= settled or count == 4):
            break
        nearest = scaled(nearest, 1 / length) if length > 0 else (0.0, 0.0, 1.0)
        if other >= 0:
            far = farthest(hulls, other, others, nearest)
        else:
            far = vector(others[0])
            for k in range(1, len(others)):
                if dot(vector(others[k]), nearest) > dot(far, nearest):
                    far = vector(others[k])
        near = farthest(hulls, hull, frame, scaled(nearest, -1.0))
        corner = minus(near, far)
        if dot(corner, nearest) > widest:
            widest = dot(corner, nearest)
            store(search.witness[DIRECTION], nearest)
            store(search.witness[POINT], near if other >= 0 else far)
        bound = max(bound, widest)
        if bound >= enough or (step and bound >= settled):
            break
        nearest, count = _advance(search.simplex, count, corner)
    return bound


@leaf
def _advance(simplex: Floats, count: int, new: Vector) -> tuple[Vector, int]:
    """Add a corner; keep those of the feature nearest the origin, and return its nearest point."""
    best, first, second, behind = new, -1, -1, 0
    for i in range(count):
        edge = minus(vector(simplex[i]), new)
        share = -dot(new, edge) / dot(edge, edge)
        point = along(new, edge, min(share, 1.0))
        if share > 0 and dot(point, point) < dot(best, best):
            best, first, second = point, i, -1
        for j in range(i):
            side = minus(vector(simplex[j]), new)
            normal = cross(edge, side)
            square = dot(normal, normal)
            u, v = dot(cross(side, new), normal) / square, dot(cross(new, edge), normal) / square
            point = scaled(normal, dot(new, normal) / square)
            if u > 0 and v > 0 and u + v <= 1 and dot(point, point) < dot(best, best):
                best, first, second = point, j, i
            if count == 3:
                behind += dot(minus(vector(simplex[3 - i - j]), new), normal) * dot(new, normal) < 0
    if behind == 3:
        return (0.0, 0.0, 0.0), 4
    kept = 0
    for index in (first, second):
        if index >= 0:
            store(simplex[kept], vector(simplex[index]))
            kept += 1
    store(simplex[kept], new)
    return best, kept + 1
