"""The connected areas that some of a mesh's faces make up."""

import numpy as np

from ..geometry.mesh import Mesh
from ..runtime.arrays import Bools, Ints


def connected_areas(mesh: Mesh, chosen: Bools) -> Ints:
    """For each face the rank of its area, 0 for the largest; -1 if it is not chosen."""
    faces, ranks = np.flatnonzero(chosen), np.full(len(chosen), -1)
    if not len(faces):
        return ranks
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Faces join through their corners, so that a seam one face wide stays in one piece.
    first, second, third = mesh.faces[faces].T
    links = np.ones(2 * len(faces), bool), (np.r_[first, first], np.r_[second, third])
    pieces = connected_components(coo_array(links, (len(mesh.vertices),) * 2), directed=False)[1]
    groups = np.unique(pieces[first], return_inverse=True)[1]
    ranks[faces] = np.argsort(np.argsort(-np.bincount(groups, mesh.areas[faces]), kind="stable"))[groups]
    return ranks
