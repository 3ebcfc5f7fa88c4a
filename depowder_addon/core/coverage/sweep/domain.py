"""A connected piece of the surface as a Riemann surface: triangles known by their lengths alone.

Side 3f + k runs from corner k of face f to corner k + 1. A one-form is its value along each side.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...geometry.mesh import Mesh
from ...geometry.repair.grouping import find_edges, lowest_linked, next_side, side_ends
from ...geometry.repair.manifold import pair_sides, split_fans
from ...runtime.arrays import Bools, Floats, Ints
from .delaunay import flip_to_delaunay

_LEAST_WEIGHT = 1e-5  # every neighbour must pull a little, or the maximum principle is not strict


@dataclass(frozen=True, eq=False)
class Domain:
    mesh: Mesh  # the part's own triangles
    sources: Ints  # (f,) their numbers in the part
    starts: Ints  # (3f,) the vertex where each side of the Delaunay triangulation starts
    twins: Ints  # (3f,) the same edge in the other face, or -1 on a rim
    lengths: Floats  # (3f,)
    flipped: Bools  # (f,) where the two triangulations differ

    @property
    def vertex_count(self) -> int:
        return len(self.mesh.vertices)

    @cached_property
    def ends(self) -> Ints:
        return self.starts[next_side(np.arange(len(self.starts)))]

    @cached_property
    def edges(self) -> Ints:
        """One side of each edge."""
        return np.flatnonzero(self.twins < np.arange(len(self.twins)))

    @cached_property
    def layout(self) -> np.ndarray:
        """(f, 3) the sides as complex numbers, each face in a plane of its own."""
        base, far, near = self.lengths.reshape(-1, 3).T
        x = (base**2 + near**2 - far**2) / (2 * base)
        apex = x + 1j * np.sqrt(np.maximum(near**2 - x**2, 1e-16 * near**2))
        return np.column_stack([base, apex - base, -apex])

    @cached_property
    def areas(self) -> Floats:
        return self.layout[:, 0].real * self.layout[:, 1].imag / 2

    @cached_property
    def weights(self) -> Floats:
        """(3f,) each side's share of its edge's cotangent weight."""
        products = np.roll(self.layout, 1, axis=1) * np.roll(self.layout, 2, axis=1).conj()
        halves = (-products.real / (4 * self.areas[:, None])).ravel()
        return np.maximum(np.where(self.twins < 0, halves, (halves + halves[self.twins]) / 2), _LEAST_WEIGHT)

    @cached_property
    def derivative(self) -> sparse.csr_matrix:
        """(3f, v) from a function on the vertices to its one-form."""
        sides = np.arange(len(self.starts))
        entries = np.repeat([1.0, -1.0], len(sides)), (np.r_[sides, sides], np.r_[self.ends, self.starts])
        return sparse.csr_matrix(entries, shape=(len(sides), self.vertex_count))

    @cached_property
    def laplacian(self) -> sparse.csr_matrix:
        return (self.derivative.T @ sparse.diags(self.weights) @ self.derivative).tocsr()

    @cached_property
    def graph(self) -> sparse.csr_matrix:
        """The edges' lengths between vertices, one way round."""
        low, high = np.sort([self.starts[self.edges], self.ends[self.edges]], axis=0)
        _, once = np.unique(low * self.vertex_count + high, return_index=True)
        entries = self.lengths[self.edges[once]], (low[once], high[once])
        return sparse.csr_matrix(entries, shape=(self.vertex_count,) * 2)

    @cached_property
    def rims(self) -> list[Ints]:
        """The sides of each boundary loop in their order round it, the longest loop first."""
        open_sides = np.flatnonzero(self.twins < 0)
        leaving, loops = dict(zip(self.starts[open_sides].tolist(), open_sides.tolist(), strict=True)), []
        while leaving:
            loop = [leaving.popitem()[1]]
            while (vertex := int(self.ends[loop[-1]])) in leaving:
                loop.append(leaving.pop(vertex))
            loops.append(np.array(loop))
        return sorted(loops, key=lambda loop: -self.lengths[loop].sum())

    @property
    def rim_length(self) -> float:
        return float(self.lengths[self.twins < 0].sum())

    @property
    def genus(self) -> int:
        return (2 - len(self.rims) - (self.vertex_count - len(self.edges) + len(self.areas))) // 2

    def locate(self, points: Floats, faces: Ints) -> tuple[Ints, Floats]:
        """For points on these faces of `mesh`: the Delaunay face of each, and its (n, 3) corner weights."""
        flat = Mesh(self.mesh.vertices, self.starts)
        found, moved, changed = faces.copy(), self.flipped[faces], np.flatnonzero(self.flipped)
        if moved.any():
            lift = np.median(self.lengths)  # along the normal, to tell a thin wall's two sides apart
            tree = cKDTree(np.c_[flat.centroids[changed], flat.normals[changed] * lift])
            wanted = np.c_[points[moved], self.mesh.normals[faces[moved]] * lift]
            near = changed[tree.query(wanted, k=[*range(1, min(4, len(changed)) + 1)])[1]]
            corners = flat.triangles[near]
            nearest = np.einsum("nkc,nkcx->nkx", _corner_weights(corners, points[moved, None]), corners)
            misses = np.linalg.norm(nearest - points[moved, None], axis=-1)
            found[moved] = near[np.arange(len(near)), misses.argmin(axis=1)]
        return found, _corner_weights(flat.vertices[flat.faces[found]], points)


def _corner_weights(corners: Floats, points: Floats) -> Floats:
    """Barycentric coordinates, held within the triangle."""
    spokes = corners - points[..., None, :]
    parts = np.cross(np.roll(spokes, -1, axis=-2), np.roll(spokes, -2, axis=-2))
    weights = np.maximum(np.einsum("...cx,...x->...c", parts, parts.sum(axis=-2)), 1e-300)
    return weights / weights.sum(axis=-1, keepdims=True)


def find_domains(mesh: Mesh, faces: Ints) -> Iterator[Domain]:
    """The pieces into which these faces fall, the largest first. A shared corner alone joins nothing."""
    region = mesh.subset(faces)
    pairs = np.flatnonzero(region.neighbours.ravel() >= 0)
    labels = lowest_linked(len(faces), pairs // 3, region.neighbours.ravel()[pairs])
    order = np.argsort(labels, kind="stable")
    pieces = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    for piece in sorted(pieces, key=lambda piece: -region.areas[piece].sum()):
        yield _domain(region.subset(piece), faces[piece])


def _domain(mesh: Mesh, sources: Ints) -> Domain:
    twins = pair_sides(mesh, find_edges(mesh.faces)).astype(np.int64)
    mesh = split_fans(mesh, twins)
    starts, ends = side_ends(mesh.faces)
    starts, lengths = starts.copy(), np.linalg.norm(mesh.vertices[ends] - mesh.vertices[starts], axis=1)
    lengths += 1e-6 * lengths.mean()  # which gives every face some area
    return Domain(mesh, sources, starts, twins, lengths, flip_to_delaunay(starts, twins, lengths))
