"""Shortest paths on a mesh, found exactly on small patches of it."""

import numpy as np
from pygeodesic.geodesic import PyGeodesicAlgorithmExact
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..runtime.arrays import Floats, Ints
from .mesh import Mesh
from .patches import cut_patch, first_path, start_walk

MOST_FACES = 600
"""A patch grows no further than this, so on a very fine mesh a path is the shortest in a corridor."""

_MARGIN = 1e-3  # the least barycentric weight of an end point, since the patch is split there


class Geodesics:
    """Paths between sites, which are points on the given faces. Not for use from several threads."""

    def __init__(self, mesh: Mesh, faces: Ints, points: Floats, most_faces: int = MOST_FACES) -> None:
        self._walk, self._most_faces = start_walk(mesh), most_faces
        self._faces: list[int] = faces.tolist()
        self._points = _off_the_edges(mesh.vertices[mesh.faces[faces]], points)
        self._bodies = label_pieces(mesh.neighbours)[faces]
        self._paths: dict[tuple[int, int], Floats] = {}

    def estimate(self, start: int, goal: int) -> float:
        """The length of a short path: quick, and never below the exact length. inf between bodies."""
        return self._first_path(start, goal)[1]

    def length(self, start: int, goal: int) -> float:
        """The length of the shortest path; inf between bodies."""
        return polyline_length(path) if len(path := self.path(start, goal)) else np.inf

    def path(self, start: int, goal: int) -> Floats:
        """(n, 3) the shortest path, with a point on each edge that it crosses; empty between bodies."""
        if start > goal:
            return self.path(goal, start)[::-1]
        if (start, goal) not in self._paths:
            self._paths[start, goal] = self._shortest(start, goal)
        return self._paths[start, goal]

    def _first_path(self, start: int, goal: int) -> tuple[int, float]:
        if self._bodies[start] != self._bodies[goal]:
            return 0, np.inf
        faces, points = self._faces, self._points
        return first_path(self._walk, faces[start], points[start], faces[goal], points[goal])

    def _shortest(self, start: int, goal: int) -> Floats:
        count, bound = self._first_path(start, goal)
        if count == 0:
            return np.zeros((0, 3))
        first = self._walk.line[count::-1].copy()
        if count == 1:
            return first
        vertices, faces = cut_patch(self._walk, count, bound, max(self._most_faces, 3 * count))
        if len(faces) == 0:
            return first
        # The library's tolerances are absolute, and it traces its path from the second vertex back.
        solver = PyGeodesicAlgorithmExact((vertices - first[0]) / bound, faces)
        length, path = solver.geodesicDistance(len(vertices) - 2, len(vertices) - 1)
        return path * bound + first[0] if 0 < length <= 1 else first


def polyline_length(points: Floats) -> float:
    steps = points[1:] - points[:-1]
    return float(np.sqrt(np.einsum("ij,ij->i", steps, steps)).sum())


def label_pieces(neighbours: Ints) -> Ints:
    """Number the connected pieces from 0, given each face's (f, 3) neighbours, with -1 for none."""
    count = len(neighbours)
    links = np.where(neighbours >= 0, neighbours, np.arange(count)[:, None]).ravel()
    graph = csr_array((np.ones(len(links)), links, np.arange(0, len(links) + 1, 3)), (count, count))
    # Strong components would be quicker, but scipy's search for them never ends on a repeated link.
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _off_the_edges(triangles: Floats, points: Floats) -> Floats:
    spokes = triangles - points[:, None]
    weights = np.linalg.norm(np.cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1)), axis=2)
    weights = np.maximum(weights / (weights.sum(axis=1, keepdims=True) + 1e-300), _MARGIN)
    return np.einsum("ij,ijk->ik", weights / weights.sum(axis=1, keepdims=True), triangles)
