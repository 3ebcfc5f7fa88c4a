"""A triangle mesh through oriented points, by surface nets on their signed distance."""

import numpy as np
from scipy.spatial import KDTree

from ....geometry.mesh import Mesh
from ....runtime.arrays import Floats, Ints
from ....runtime.compiled import core_count
from .neighbourhoods import point_index
from .surfels import Surfels

_BLENDED = 6  # tangent planes in each signed distance
_SUPPORT = 1.25  # cells from the middle of the nearest surfels, beyond which a face is past the edge


def mesh_surfels(surfels: Surfels) -> Mesh:
    """The mesh ends where the points do, so what the scanner did not see stays open."""
    cell, index = surfels.cell, point_index(surfels.points)
    origin = surfels.points.min(axis=0) - 3.37 * cell  # off the lattice of any flat, aligned face
    cells = ((surfels.points - origin) / cell).astype(np.int64)
    shape = cells.max(axis=0) + 5
    strides = np.array([shape[1] * shape[2], shape[2], 1])
    nodes = np.unique(cells @ strides)
    for stride in strides:
        nodes = np.unique(nodes[:, None] + stride * np.arange(-1, 3))
    places = origin + cell * np.column_stack(np.unravel_index(nodes, shape))
    distances = _signed_distances(places, surfels, index)

    quads, crossings = [], []
    for axis in range(3):
        after = np.minimum(np.searchsorted(nodes, nodes + strides[axis]), len(nodes) - 1)
        crossed = (nodes[after] == nodes + strides[axis]) & ((distances < 0) != (distances[after] < 0))
        here, there = distances[crossed], distances[after[crossed]]
        crossings.append(places[crossed] + np.outer(here / (here - there), cell * np.eye(3)[axis]))
        # Each crossed edge joins the vertices of the four cells round it.
        second, third = strides[(axis + 1) % 3], strides[(axis + 2) % 3]
        around = nodes[crossed, None] - np.array([second + third, third, 0, second])
        quads.append(np.where(here[:, None] < 0, around, around[:, ::-1]))
    crossing = np.concatenate(crossings)
    gaps, near = index.query(crossing, min(8, index.n), workers=core_count())
    # Past an edge the nearest surfels all lie to one side. In a chance gap between them, they don't.
    lopsided = np.linalg.norm(surfels.points[near].mean(axis=1) - crossing, axis=1)
    supported = (lopsided < _SUPPORT * cell) & (gaps[:, 0] < 2 * cell)
    return _net(np.concatenate(quads)[supported], crossing[supported])


def _signed_distances(places: Floats, surfels: Surfels, index: KDTree) -> Floats:
    gaps, near = index.query(places, min(_BLENDED, index.n), workers=core_count())
    weights = np.exp(-(gaps**2 - gaps[:, :1] ** 2) / surfels.cell**2)
    heights = np.einsum("nkj,nkj->nk", places[:, None] - surfels.points[near], surfels.normals[near])
    return (weights * heights).sum(axis=1) / weights.sum(axis=1)


def _net(quads: Ints, crossings: Floats) -> Mesh:
    """Each cell's vertex is the mean of the crossings on its edges."""
    corners = np.unique(quads.ravel(), return_inverse=True)[1]
    sums = np.column_stack([np.bincount(corners, np.repeat(axis, 4)) for axis in crossings.T])
    vertices, quads = sums / np.bincount(corners)[:, None], corners.reshape(-1, 4)
    diagonals = np.linalg.norm(vertices[quads[:, :2]] - vertices[quads[:, 2:]], axis=2)
    quads = np.where(diagonals[:, :1] <= diagonals[:, 1:], quads, np.roll(quads, 1, axis=1))
    mesh = Mesh(vertices, quads[:, [0, 1, 2, 0, 2, 3]])
    return mesh.subset(mesh.areas > 1e-6 * mesh.areas.max(initial=0))
