"""Planes through groups of nearby points."""

import numpy as np
from scipy.spatial import KDTree

from ....runtime.arrays import Floats


def point_index(points: Floats) -> KDTree:
    """A k-d tree that is quick to build."""
    return KDTree(points, leafsize=24, balanced_tree=False, compact_nodes=False)


def principal_axes(groups: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """For (n, k, 3) points: (n, 3) centres, and (n, 3, 3) axes as columns, the plane's normal first."""
    weights = np.ones(groups.shape[:2]) if weights is None else weights
    shares = (weights / weights.sum(axis=1, keepdims=True))[..., None]
    centres = (groups * shares).sum(axis=1)
    offsets = groups - centres[:, None]
    return centres, np.linalg.eigh((offsets * shares).transpose(0, 2, 1) @ offsets)[1]
