"""A mesh's shells, and what lies inside them."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from .mesh import Mesh


def winding_numbers(mesh: Mesh, points: Floats) -> Floats:
    """±1 for a point inside a closed mesh and 0 outside; it degrades gently where the mesh has holes.

    It is the sum of the triangles' solid angles (Van Oosterom and Strackee), over 4π.
    """
    numbers = np.zeros(len(points))
    if len(mesh.faces) == 0:
        return numbers
    for row in np.flatnonzero(((mesh.bounds[0] < points) & (points < mesh.bounds[1])).all(axis=1)):
        a, b, c = (mesh.vertices[corner] - points[row] for corner in mesh.faces.T)
        la, lb, lc = (np.linalg.norm(side, axis=1) for side in (a, b, c))
        spread = la * lb * lc + (a * b).sum(1) * lc + (b * c).sum(1) * la + (c * a).sum(1) * lb
        numbers[row] = np.arctan2((a * np.cross(b, c)).sum(1), spread).sum() / (2 * np.pi)
    return numbers


def shell_numbers(mesh: Mesh) -> Ints:
    """(f,) each face's connected piece, counted from 0."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = mesh.faces.ravel(), np.roll(mesh.faces, 1, axis=1).ravel()
    pieces = connected_components(coo_array((np.ones(mesh.faces.size), edges), (len(mesh.vertices),) * 2))[1]
    return np.unique(pieces[mesh.faces[:, 0]], return_inverse=True)[1]


def exactly_welded(mesh: Mesh) -> Mesh:
    """The same faces, with one vertex wherever several coincide."""
    vertices, renumbered = np.unique(mesh.vertices, axis=0, return_inverse=True)
    return Mesh(vertices, renumbered.ravel()[mesh.faces])


def shell_points(mesh: Mesh) -> Floats:
    """(k, 3) a vertex of each shell."""
    return mesh.vertices[mesh.faces[np.unique(shell_numbers(mesh), return_index=True)[1], 0]]


def closed_shells(mesh: Mesh) -> list[Mesh]:
    """The shells in which every edge has an even number of faces, so that they hold a volume."""
    mesh = exactly_welded(mesh)
    numbers, ends = shell_numbers(mesh), np.sort([mesh.faces, np.roll(mesh.faces, 1, axis=1)], axis=0)
    _, edges, counts = np.unique((ends[0] * len(mesh.vertices) + ends[1]).ravel(), False, True, True)
    rims = ((counts[edges] % 2 == 1) & (ends[0] != ends[1]).ravel()).reshape(-1, 3).any(axis=1)
    groups = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    return [mesh.subset(faces) for faces in groups if not rims[faces].any()]
