"""Spaces that are sealed by several bodies together, as a cup is by its lid.

Faces that a free path joins border the same space. The paths tried run along the surface from each
face to its neighbours, and along rays. A space from which no ray gets away is sealed.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..frames import unit
from ..mesh import Mesh
from ..rays import first_hits
from ..tree import TriangleTree
from .burial import lift
from .grouping import lowest_linked
from .orientation import scattered_rays, shell_volumes

_RAYS = 8192  # shared by area
_FEWEST_RAYS = 16  # from one patch
_LEAST_VOLUME = 1e-8  # m³
_MOST_LEAK = 0.1  # the walls' area vectors must add up to less than this share of their area


class Pockets(NamedTuple):
    faces: Bools  # (f,) their walls
    volumes: list[float]  # true to about a face's width along the seams


def find_pockets(mesh: Mesh, triangles: TriangleTree, buried: Bools) -> Pockets:
    points = mesh.centroids + lift(mesh) * mesh.normals
    patches = _patches(mesh, triangles, points, buried)
    exposed = np.flatnonzero(np.bincount(patches, ~buried))
    if len(exposed) < 2:
        return Pockets(np.zeros(len(buried), bool), [])
    areas = np.bincount(patches, mesh.areas)[exposed]
    counts = _FEWEST_RAYS + (_RAYS * areas / areas.sum()).astype(np.int64)
    starts, directions = scattered_rays(mesh, patches, exposed, counts)
    hits, distances = first_hits(triangles, points[starts], directions)
    # Only through an open shell can a ray meet the back of a face.
    free = (hits < 0) | (np.einsum("ij,ij->i", directions, mesh.normals[hits]) > 0)
    met = np.flatnonzero(~free & ~buried[hits])
    arrivals = points[starts[met]] + distances[met, None] * directions[met]
    # A face may straddle a wall, with its centre on the other side.
    met = met[_is_clear(triangles, arrivals + lift(mesh) * mesh.normals[hits[met]], points[hits[met]])]
    links = lowest_linked(patches.max() + 1, patches[starts[met]], patches[hits[met]])
    spaces = np.unique(links, return_inverse=True)[1][patches]

    volumes = -shell_volumes(mesh, spaces)
    leaks = np.linalg.norm([np.bincount(spaces, axis * mesh.areas) for axis in mesh.normals.T], axis=0)
    sealed = (volumes > _LEAST_VOLUME) & (leaks < _MOST_LEAK * np.bincount(spaces, mesh.areas))
    sealed[spaces[starts[free]]] = sealed[spaces[buried]] = False
    return Pockets(sealed[spaces], volumes[sealed].tolist())


def _patches(mesh: Mesh, triangles: TriangleTree, points: Floats, buried: Bools) -> Ints:
    """A number for each face, shared by those that a path just above the surface joins."""
    these, corners = np.nonzero(mesh.neighbours > np.arange(len(buried))[:, None])
    those = mesh.neighbours[these, corners]
    these, those, corners = (column[~buried[these] & ~buried[those]] for column in (these, those, corners))
    ends = mesh.vertices[mesh.faces[these, corners]] + mesh.vertices[mesh.faces[these, (corners + 1) % 3]]
    middles = ends / 2 + lift(mesh) * unit(mesh.normals[these] + mesh.normals[those])
    clear = _is_clear(triangles, points[these], middles) & _is_clear(triangles, points[those], middles)
    lowest = lowest_linked(len(buried), these[clear], those[clear])
    return np.unique(np.where(buried, -1, lowest), return_inverse=True)[1]


def _is_clear(triangles: TriangleTree, starts: Floats, ends: Floats) -> Bools:
    # With the span as the direction, distances are shares of it.
    return first_hits(triangles, starts, ends - starts, 1 + 1e-6)[0] < 0
