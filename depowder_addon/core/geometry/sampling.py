"""Points spread evenly over a surface, each standing for the same area."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from .mesh import Mesh

_PLASTIC = 1.324717957244746  # its inverse powers make the most even lattice in two dimensions


def sample_surface(mesh: Mesh, faces: Ints, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """(count, 3) points on these faces, and the face of each.

    Give the faces in a space-filling order, such as a tree's. Taking every so much area along it leaves
    far less noise than random draws.
    """
    area = np.cumsum(mesh.areas[faces])
    chosen = faces[np.searchsorted(area, (np.arange(count) + rng.uniform()) * area[-1] / count)]
    weights = (rng.uniform(size=2) + np.arange(count)[:, None] / [_PLASTIC, _PLASTIC**2]) % 1
    weights = np.where(weights.sum(axis=1, keepdims=True) > 1, 1 - weights, weights)
    first, second, third = mesh.vertices[mesh.faces[chosen]].transpose(1, 0, 2)
    return first + weights[:, :1] * (second - first) + weights[:, 1:] * (third - first), chosen
