"""Faces that no jet could ever reach because they lie in material, and cavities that hold powder."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..frames import cone_directions, pose
from ..mesh import Mesh
from ..sampling import sample_surface
from ..tree import triangle_tree
from .orientation import shell_volumes
from .seams import cut_seams
from .winding import Shells

_LIFT = 2e-5  # of the bounding box's diagonal: shells nearer than this touch
_PROBES = 1000  # faces of a lone shell that are tried before all are
_SAMPLES = 20_000  # for an estimate of an area

# Askew, so that no ray runs along the edges of a CAD model.
_DIRECTIONS = cone_directions(12, 2.7) @ pose(rpy=(0.31, 0.73, 1.19))[:3, :3]


class Cavities(NamedTuple):
    walls: Bools  # (s,) the shells that bound one
    volume: float  # in all, less whatever lies loose in them
    doubtful_volume: float  # of the shells that would be cavities if they faced the other way


class Burial(NamedTuple):
    mesh: Mesh  # cut along the lines where its shells enter each other
    parents: Ints  # (f,) the given face that each face came from
    buried: Bools  # (f,) whether there is material in front of each


def _burial_test(mesh: Mesh, solids: Shells, closed: Bools) -> Callable[[Floats, Floats], Bools]:
    """Whether there is material in front of points on the surface, given their normals."""
    signs, height = np.ones(len(closed), np.int64), lift(mesh)
    # One ray settles it among closed shells, and a second guards against a hit on an edge.
    # Through open shells a few rays may slip out.
    rays, spare = (2, 0) if closed.all() else (len(_DIRECTIONS), 2)

    def is_buried(points: Floats, normals: Floats) -> Bools:
        points, misses = points + height * normals, np.zeros(len(points), np.int64)
        for direction in _DIRECTIONS[:rays]:
            left = misses <= spare
            misses[left] += solids.windings(points[left], direction, signs) < 1
        return misses <= spare

    return is_buried


def exposed_area(mesh: Mesh, shells: Ints, closed: Bools, among: Bools) -> float:
    """An estimate of how much of these faces is not buried. It needs no fine mesh."""
    area = float(mesh.areas[among].sum())
    if len(closed) == 1 or not area:
        return area
    points, faces = sample_surface(mesh, np.flatnonzero(among), _SAMPLES, np.random.default_rng(0))
    is_buried = _burial_test(mesh, Shells(mesh, triangle_tree(mesh), shells, closed), closed)
    return area * float(1 - is_buried(points, mesh.normals[faces]).mean())


def find_burial(mesh: Mesh, solids: Shells, closed: Bools) -> Burial | None:
    """None if no face is buried. Every shell must face away from itself."""
    is_buried = _burial_test(mesh, solids, closed)
    # A lone shell seldom passes through itself.
    some = slice(None, None, len(mesh.faces) // _PROBES + 1)
    if len(closed) == 1 and not is_buried(mesh.centroids[some], mesh.normals[some]).any():
        return None
    if not (buried := is_buried(mesh.centroids, mesh.normals)).any():
        return None
    mesh, parents = cut_seams(mesh, buried, is_buried)
    buried, pieces = buried[parents], (np.bincount(parents) > 1)[parents]
    buried[pieces] = is_buried(mesh.centroids[pieces], mesh.normals[pieces])
    return Burial(mesh, parents, buried)


def find_cavities(
    mesh: Mesh, solids: Shells, shells: Ints, closed: Bools, inside_out: Bools, buried: Bools
) -> Cavities:
    """A cavity is a closed shell, wholly inside others, that was given facing the other way than they."""
    volumes = shell_volumes(mesh, shells)
    inner = np.flatnonzero(closed & (np.bincount(shells, ~buried) == 0))
    faces = np.unique(shells, return_index=True)[1][inner]
    points = mesh.centroids[faces] + lift(mesh) * mesh.normals[faces]
    signs = np.where(inside_out, -1, 1).astype(np.int64)
    around = np.median([solids.windings(points, ray, signs) for ray in _DIRECTIONS[:5]], axis=0)
    walls = np.zeros(len(closed), bool)
    walls[inner] = around * signs[inner] < 0
    volume = max(float(volumes[walls].sum() - volumes[inner[around == 0]].sum()), 0.0)
    return Cavities(walls, volume, float(volumes[inner[around * signs[inner] > 0]].sum()))


def lift(mesh: Mesh) -> float:
    """How far off a face to look for what is in front of it."""
    return _LIFT * float(np.linalg.norm(np.ptp(mesh.bounds, axis=0)))
