"""The order of the viewpoints, and the path over the surface between them (Do and Pham's algorithm 1)."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...geometry.geodesics import Geodesics
from ...runtime.arrays import Floats, Ints

_NEIGHBOURS = 6
_HORIZON = 12  # steps between neighbours


def near_pairs(points: Floats, normals: Floats, spot_radius: float) -> Ints:
    """(k, 2) neighbours among points that have no clusters. The two sides of a wall count as far apart."""
    places = np.hstack([points, 1.5 * spot_radius * normals])
    near = cKDTree(places).query(places, np.arange(min(_NEIGHBOURS + 1, len(points))) + 1)[1]
    pairs = np.column_stack([np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()])
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)


def tour_costs(points: Floats, pairs: Ints, measure: Callable[[int, int], float], lift: float) -> Floats:
    """(n, n) distances: measured between neighbours, and by Dijkstra through them for the rest.

    Dijkstra's search ends far beyond any step that a short tour takes, and a lower bound stands for what
    lies farther. Where no chain of neighbours joins two points, the cost is the straight line plus `lift`.
    """
    lengths = np.array([measure(start, goal) for start, goal in pairs.tolist()])
    starts, goals = pairs[np.isfinite(lengths)].astype(np.int32).T
    lengths = lengths[np.isfinite(lengths)] + 1e-12
    graph = csr_array((lengths, (starts, goals)), (len(points), len(points)))
    horizon = max(_HORIZON * np.median(lengths), lengths.max()) if len(lengths) else 0.0
    costs, pieces = dijkstra(graph + graph.T, limit=horizon), connected_components(graph)[1]
    for row, point, piece in zip(costs, points, pieces, strict=True):
        straight = cdist(point[None], points)[0]
        guesses = np.where(pieces == piece, np.maximum(straight, horizon), straight + lift)
        np.copyto(row, guesses, where=np.isinf(row))
    return costs


def coverage_path(geodesics: Geodesics, points: Floats, order: Ints) -> tuple[Floats, ...]:
    """Polylines on the surface through the points in this order; a new one starts on each change of body."""
    lines = [[points[order[:1]]]]
    for start, goal in pairwise(order.tolist()):
        if len(path := geodesics.path(start, goal)):
            lines[-1].append(path[1:])
        else:
            lines.append([points[[goal]]])
    return tuple(np.concatenate(line) for line in lines)
