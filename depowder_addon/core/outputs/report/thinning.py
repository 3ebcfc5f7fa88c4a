"""Fewer triangles for the screen, so that the page stays small whatever the part."""

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.arrays import Ints


def thinned(mesh: Mesh, most_faces: int) -> tuple[Mesh, Ints]:
    """The mesh with the vertices in each cell of a grid merged, and the original of each face that is left.

    Vertices that face different ways stay apart, so the two sides of a thin wall don't become one.
    """
    if len(mesh.faces) <= most_faces:
        return mesh, np.arange(len(mesh.faces))
    facing = _facing(mesh)
    extent = float(np.ptp(mesh.bounds, axis=0).max())
    side = max((4 * mesh.area / most_faces) ** 0.5, extent / 2**16, 1e-12)
    while True:
        cells = ((mesh.vertices - mesh.bounds[0]) / side).astype(np.int64)
        keys = (cells[:, 0] << 40) + (cells[:, 1] << 22) + (cells[:, 2] << 4) + facing
        _, groups, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        first, second, third = (groups[corner] for corner in mesh.faces.T)
        kept = np.flatnonzero((first != second) & (second != third) & (third != first))
        if len(kept) <= most_faces:
            centres = np.column_stack([np.bincount(groups, axis) / sizes for axis in mesh.vertices.T])
            return Mesh(centres, groups[mesh.faces[kept]]).subset(np.arange(len(kept))), kept
        side *= 1.05 * (len(kept) / most_faces) ** 0.5


def _facing(mesh: Mesh) -> Ints:
    """Which of the six axis directions is nearest to the normal of one face at each vertex."""
    faces = np.zeros(len(mesh.vertices), np.int64)
    faces[mesh.faces] = np.arange(len(mesh.faces))[:, None]
    normals = mesh.normals[faces]
    return np.hstack([normals, -normals]).argmax(axis=1)
