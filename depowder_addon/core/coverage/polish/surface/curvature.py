"""How sharply a mesh bends, seen at a given scale."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from ....geometry.frames import unit
from ....geometry.mesh import Mesh
from ....runtime.arrays import Bools, Floats, Ints

_MOST_ROUNDS = 120


@dataclass(frozen=True, eq=False)
class Hinges:
    """The edges that two faces share, each listed once."""

    faces: Ints  # (2, e)
    edges: Floats  # (e, 3) from end to end
    angles: Floats  # (e,) between the two normals; positive where convex

    def graph(self, count: int, kept: Bools, weights: Floats | None = None) -> csr_array:
        """The symmetric matrix over `count` faces that has these hinges."""
        values = np.ones(int(kept.sum())) if weights is None else weights[kept]
        half = coo_array((values, tuple(self.faces[:, kept])), shape=(count, count))
        return csr_array(half + half.T)


def find_hinges(mesh: Mesh) -> Hinges:
    face, corner = np.nonzero(mesh.neighbours > np.arange(len(mesh.faces))[:, None])
    other = mesh.neighbours[face, corner]
    edges = mesh.vertices[mesh.faces[face, (corner + 1) % 3]] - mesh.vertices[mesh.faces[face, corner]]
    first, second = mesh.normals[face], mesh.normals[other]
    angles = np.arctan2((np.cross(first, second) * unit(edges)).sum(axis=1), (first * second).sum(axis=1))
    return Hinges(np.array([face, other]), edges, angles)


def largest_curvatures(mesh: Mesh, hinges: Hinges, kept: Bools, radius: float) -> Floats:
    """(f,) the size of the larger principal curvature, averaged over about `radius` across the kept hinges.

    Each hinge adds its signed angle along its edge to a tensor (Cohen-Steiner and Morvan), so the
    wrinkles of noise cancel in the average and a crease does not.
    """
    count, edges = len(mesh.faces), hinges.edges[kept]
    tensors = (hinges.angles[kept, None, None] / 2 * edges[:, :, None] * unit(edges)[:, None]).reshape(-1, 9)
    sums = np.zeros((count, 10))
    sums[:, 9] = mesh.areas
    for side in hinges.faces[:, kept]:
        sums[:, :9] += np.column_stack([np.bincount(side, column, count) for column in tensors.T])

    links = hinges.graph(count, kept) / 4
    spread = links + diags_array(1 - links.sum(axis=1))
    # Each round is a step of a random walk over the faces.
    for _ in range(min(int(0.7 * radius**2 / np.median(mesh.areas)), _MOST_ROUNDS)):
        sums = spread @ sums
    tensors = sums[:, :9] / np.maximum(sums[:, 9:], 1e-300)
    # The tensor's third eigenvalue is about zero, so its trace and norm give the other two.
    trace, squares = tensors[:, ::4].sum(axis=1), (tensors**2).sum(axis=1)
    return (np.abs(trace) + np.sqrt(np.maximum(2 * squares - trace**2, 0))) / 2
