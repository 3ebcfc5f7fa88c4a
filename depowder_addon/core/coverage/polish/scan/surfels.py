"""An even, smoothed set of points with oriented normals, which stands for the whole scan."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csgraph

from ....geometry.frames import unit
from ....runtime.arrays import Floats, Ints
from ....runtime.compiled import core_count, slices
from .neighbourhoods import point_index, principal_axes
from .quality import Quality

_MOST_CELLS = 30_000  # over the whole surface; it bounds the time and the size of a plan
_CELLS_PER_RADIUS = 3
_NEIGHBOURS = 48
_LINKS = 10


@dataclass(frozen=True, eq=False)
class Surfels:
    points: Floats  # (n, 3)
    normals: Floats  # (n, 3) unit, out of the part
    cell: float  # about their distance apart


def make_surfels(points: Floats, quality: Quality, up: Floats, viewpoint: Floats | None) -> Surfels:
    """Normals face the `viewpoint`. Without one they face `up`, or outward on a closed shape."""
    cell = max(
        quality.radius / _CELLS_PER_RADIUS, quality.spacing * max(1, (len(points) / _MOST_CELLS) ** 0.5)
    )
    means, counts = _cell_means(points, cell)
    smoothed, normals, near, crowd = _project(means, counts, cell * _CELLS_PER_RADIUS)
    # An outlier close to the surface has been pulled onto it. One that hangs above it has few neighbours.
    kept = crowd > 0.13 * np.median(crowd)
    # One in between has tilted its own plane toward itself, and stands off those of its neighbours.
    offsets = np.einsum("nkj,nkj->nk", smoothed[:, None] - smoothed[near], normals[near])
    kept &= np.median(np.abs(offsets), axis=1) < 0.6 * cell
    toward = np.broadcast_to(up, means.shape) if viewpoint is None else unit(viewpoint - smoothed)
    near = np.where(kept[near] & kept[:, None], near, np.arange(len(near))[:, None])
    return Surfels(smoothed[kept], _orient(smoothed, normals, near, toward)[kept], cell)


def _cell_means(points: Floats, cell: float) -> tuple[Floats, Ints]:
    cells = ((points - points.min(axis=0)) / cell).astype(np.int64)
    keys = np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1)
    _, members, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(members, axis) for axis in points.T]) / counts[:, None], counts


def _project(means: Floats, counts: Ints, radius: float) -> tuple[Floats, Floats, Ints, Floats]:
    """Each mean moved onto the plane of its neighbours, its normal, its nearest few, and their weight."""
    index, wanted = point_index(means), min(_NEIGHBOURS, len(means))
    pieces = []
    for piece in slices(len(means), 10_000):
        distances, near = index.query(means[piece], wanted, workers=core_count())
        weights = counts[near] * np.exp(-1.5 * (distances / radius) ** 2) + 1e-12
        centres, axes = principal_axes(means[near], weights)
        normals = axes[:, :, 0]
        heights = ((means[piece] - centres) * normals).sum(axis=1, keepdims=True)
        links = np.where(distances < 1.5 * radius, near, near[:, :1])[:, 1 : _LINKS + 1]
        pieces.append((means[piece] - heights * normals, normals, links, weights.sum(axis=1)))
    smoothed, normals, links, crowd = map(np.concatenate, zip(*pieces, strict=True))
    return smoothed, normals, links, crowd


def _orient(points: Floats, normals: Floats, near: Ints, toward: Floats) -> Floats:
    """Hoppe's method: pass the sign along a spanning tree of the most parallel neighbours."""
    count = len(points)
    starts, ends = np.repeat(np.arange(count), near.shape[1]), near.ravel()
    starts, ends = starts[starts != ends], ends[starts != ends]
    # A step along the normal may cross to the other side of a thin wall, so it comes last.
    rise = (unit(points[ends] - points[starts]) * normals[starts]).sum(axis=1)
    costs = 1.001 - np.abs((normals[starts] * normals[ends]).sum(axis=1)) + rise**2
    tree = csgraph.minimum_spanning_tree(coo_array((costs, (starts, ends)), shape=(count, count)).tocsr())
    pieces = csgraph.connected_components(tree, directed=False)[1]
    roots = np.unique(pieces, return_index=True)[1]
    parents = csgraph.dijkstra(tree, False, roots, return_predecessors=True, min_only=True)[1]
    parents[roots] = roots
    signs = np.where((normals * normals[parents]).sum(axis=1) < 0, -1.0, 1.0)
    while (parents != parents[parents]).any():
        signs, parents = signs * signs[parents], parents[parents]
    normals = normals * signs[:, None]

    facing = np.bincount(pieces, (normals * toward).sum(axis=1))
    outward = np.bincount(pieces, (normals * unit(points - points.mean(axis=0))).sum(axis=1))
    votes = np.where(np.abs(facing) > np.abs(outward) / 3, facing, outward)
    return normals * np.where(votes < 0, -1, 1)[pieces, None]
