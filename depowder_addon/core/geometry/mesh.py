"""The triangle mesh that every stage shares."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints

PACKED = {"packed": True}
"""Field metadata for a large array, which plan.json stores compressed instead of as a list."""

DERIVED = {"derived": True}
"""Field metadata for what follows from the rest of a plan, and is not stored."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, counter-clockwise seen from outside. Its arrays are never changed in place."""

    vertices: Floats = field(metadata=PACKED)  # (v, 3)
    faces: Ints = field(metadata=PACKED)  # (f, 3)

    def __post_init__(self) -> None:
        # One memory layout, so that each kernel is compiled once.
        object.__setattr__(
            self, "vertices", np.require(self.vertices, np.float64, ["C", "W", "E"]).reshape(-1, 3)
        )
        object.__setattr__(self, "faces", np.require(self.faces, np.int64, ["C", "W", "E"]).reshape(-1, 3))

    @property
    def triangles(self) -> Floats:
        """(f, 3, 3) corners."""
        return self.vertices[self.faces]

    @cached_property
    def centroids(self) -> Floats:
        first, second, third = (self.vertices[corner] for corner in self.faces.T)
        return (first + second + third) / 3

    @cached_property
    def _area_vectors(self) -> Floats:
        first, second, third = (self.vertices[corner] for corner in self.faces.T)
        return np.cross(second - first, third - first) / 2

    @cached_property
    def areas(self) -> Floats:
        return np.linalg.norm(self._area_vectors, axis=1)

    @cached_property
    def normals(self) -> Floats:
        """(f, 3) unit normals; zero for a face with no area."""
        return self._area_vectors / np.maximum(self.areas, 1e-300)[:, None]

    @property
    def area(self) -> float:
        return float(self.areas.sum())

    @property
    def volume(self) -> float:
        """Enclosed, if the mesh is closed; negative if it is inside out."""
        return float(((self.centroids - self.vertices[0]) * self._area_vectors).sum() / 3)

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3) lowest and highest corner."""
        return np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)])

    @cached_property
    def neighbours(self) -> Ints:
        """(f, 3) the face across the edge from corner k to corner k + 1; -1 unless two faces share it."""
        starts, ends = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        edges = np.minimum(starts, ends) * len(self.vertices) + np.maximum(starts, ends)
        order = np.argsort(edges)
        same = np.r_[False, np.diff(edges[order]) == 0, False]
        twins = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
        across = np.full(len(edges), -1, np.int64)
        across[order[twins]], across[order[twins + 1]] = order[twins + 1] // 3, order[twins] // 3
        return across.reshape(-1, 3)

    def transformed(self, matrix: Floats) -> Mesh:
        """Moved by a 4×4 matrix. Normals stay outward under a mirror."""
        mirrored = np.linalg.det(matrix[:3, :3]) < 0
        vertices = self.vertices @ matrix[:3, :3].T + matrix[:3, 3]
        return Mesh(vertices, self.faces[:, ::-1] if mirrored else self.faces)

    def subset(self, faces: Ints | Bools) -> Mesh:
        """These faces in their order, without the vertices that they don't use."""
        used, renumbered = np.unique(self.faces[faces].ravel(), return_inverse=True)
        return Mesh(self.vertices[used], renumbered)


def joined(meshes: Iterable[Mesh]) -> Mesh:
    """The meshes side by side in one, unwelded."""
    vertices, faces, count = [np.zeros((0, 3))], [np.zeros((0, 3), np.int64)], 0
    for mesh in meshes:
        vertices.append(mesh.vertices)
        faces.append(mesh.faces + count)
        count += len(mesh.vertices)
    return Mesh(np.concatenate(vertices), np.concatenate(faces))
