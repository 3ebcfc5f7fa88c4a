"""Faces are cut where they enter material, so that each is buried or exposed as a whole."""

from collections.abc import Callable

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..mesh import Mesh
from .grouping import find_edges, next_side, side_ends

_INSET = 0.02  # a corner is probed this share of the way to its face's centroid
_SHORTEST = 0.0005  # m; a shorter edge is not worth cutting
_HALVINGS = 6
_LEAST_SHARE = 0.04  # of an edge; a shorter piece would make a sliver


def cut_seams(mesh: Mesh, buried: Bools, is_buried: Callable[[Floats, Floats], Bools]) -> tuple[Mesh, Ints]:
    """The same surface, and the face that each face came from. `is_buried` takes points and normals."""
    touches = np.zeros((2, len(mesh.vertices)), bool)
    touches[0, mesh.faces[buried]] = touches[1, mesh.faces[~buried]] = True
    near = np.flatnonzero(touches.all(axis=0)[mesh.faces].any(axis=1))
    probes = (1 - _INSET) * mesh.vertices[mesh.faces[near]] + _INSET * mesh.centroids[near, None]
    probes, normals = probes.reshape(-1, 3), np.repeat(mesh.normals[near], 3, axis=0)
    states = is_buried(probes, normals)
    sides = np.flatnonzero(states != states[next_side(np.arange(len(states)))])
    sides = sides[np.linalg.norm(probes[next_side(sides)] - probes[sides], axis=1) > _SHORTEST]
    shares, spans = np.full(len(sides), 0.5), probes[next_side(sides)] - probes[sides]
    for halving in range(_HALVINGS):
        farther = is_buried(probes[sides] + shares[:, None] * spans, normals[sides]) == states[sides]
        shares += np.where(farther, 0.25, -0.25) / 2**halving
    worthwhile = np.abs(shares - 0.5) < 0.5 - _LEAST_SHARE
    if not worthwhile.any():
        return mesh, np.arange(len(mesh.faces))
    sides = 3 * near[sides // 3] + sides % 3
    return _cut_edges(mesh, sides[worthwhile], shares[worthwhile])


def _cut_edges(mesh: Mesh, sides: Ints, shares: Floats) -> tuple[Mesh, Ints]:
    """Split both faces at each side. Two cuts of one face end up joined by an edge."""
    edges = find_edges(mesh.faces)
    cut, first = np.unique(edges.of_side[sides], return_index=True)
    starts, ends = (mesh.vertices[corners[sides[first]]] for corners in side_ends(mesh.faces))
    vertices = np.r_[mesh.vertices, starts + shares[first, None] * (ends - starts)]
    new = np.full(len(edges.crowd), -1)
    new[cut] = len(mesh.vertices) + np.arange(len(cut))
    faces, cuts, parents = mesh.faces, new[edges.of_side].reshape(-1, 3), np.arange(len(mesh.faces))
    while (due := (cuts >= 0).any(axis=1)).any():
        turned = ((cuts[due] >= 0).argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(faces[due], turned, axis=1).T
        on_ab, on_bc, on_ca = np.take_along_axis(cuts[due], turned, axis=1).T
        none = np.full(len(a), -1)
        faces = np.r_[faces[~due], np.c_[a, on_ab, c], np.c_[on_ab, b, c]]
        cuts = np.r_[cuts[~due], np.c_[none, none, on_ca], np.c_[none, on_bc, none]]
        parents = np.r_[parents[~due], parents[due], parents[due]]
    return Mesh(vertices, faces), parents
