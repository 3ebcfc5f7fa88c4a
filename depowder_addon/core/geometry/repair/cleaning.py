"""Coincident vertices become one, and faces that add nothing go."""

import numpy as np

from ...runtime.arrays import Bools, Ints
from ..mesh import Mesh
from .grouping import find_edges, first_equal_rows, lowest_linked


def welded(mesh: Mesh) -> Mesh:
    """The same faces, with one vertex at each place and none unused."""
    first = first_equal_rows(mesh.vertices + 0.0)  # adding zero turns -0.0 into 0.0
    faces = first[mesh.faces]
    used = np.zeros(len(first), bool)
    used[faces] = True
    return Mesh(mesh.vertices[used], (np.cumsum(used) - 1)[faces])


def degenerate_faces(mesh: Mesh, height: float) -> Bools:
    """The faces that are no higher than this over their longest side."""
    # No side is longer than the bounding box's diagonal, which clears nearly every face at once.
    degenerate = 2 * mesh.areas <= height * np.linalg.norm(np.ptp(mesh.bounds, axis=0))
    corners = mesh.vertices[mesh.faces[degenerate]]
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    degenerate[degenerate] = 2 * mesh.areas[degenerate] <= height * longest
    return degenerate


def duplicate_faces(faces: Ints) -> Bools:
    """The faces that repeat an earlier one. Where two solids touch, each keeps its own wall."""
    a, b, c = faces.T
    lowest, highest = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    first = first_equal_rows(np.column_stack([lowest, a + b + c, highest]))
    duplicate = first != np.arange(len(faces))
    if not duplicate.any():
        return duplicate
    rising = (a < b) ^ (b < c) ^ (c < a)
    reversed_copies = np.flatnonzero(rising != rising[first])
    fronts, earliest = np.unique(first[reversed_copies], return_index=True)
    two_sided = np.zeros(len(faces), bool)
    two_sided[fronts] = True
    walls = _shared_walls(faces[~duplicate], two_sided[~duplicate])
    duplicate[reversed_copies[earliest[walls]]] = False
    return duplicate


def _shared_walls(faces: Ints, two_sided: Bools) -> Bools:
    """For each two-sided face, whether its patch needs both sides to close the solids round it."""
    edges = find_edges(faces)
    own = edges.of_side.reshape(-1, 3)[two_sided]
    doubled = np.bincount(own.ravel(), minlength=len(edges.crowd))
    single = edges.crowd - doubled
    patch = lowest_linked(len(edges.crowd), own[:, :2].ravel(), own[:, 1:].ravel())[own[:, 0]]
    leaks = ((single % 2 == 1) | (edges.crowd == 1))[own].any(axis=1)
    attached = (single > 0)[own].any(axis=1)
    return np.isin(patch, patch[attached]) & ~np.isin(patch, patch[leaks])
