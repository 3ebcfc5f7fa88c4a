"""Which side of each shell is outside."""

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ..frames import unit
from ..mesh import Mesh
from ..rays import first_hits
from ..tree import triangle_tree
from .grouping import ranks_within

_RAYS = 4096  # on each side of the open shells, shared by area
_FEWEST_RAYS = 24  # on each side of one shell
_HEMMED_IN = 0.6  # a side is the inside if it sees less than this share of what the other side sees


def shell_volumes(mesh: Mesh, shells: Ints) -> Floats:
    """The signed volume of each shell, as seen from its own centre so that holes matter least."""
    areas = np.bincount(shells, mesh.areas)
    volumes = np.zeros(len(areas))
    for position, normal in zip(mesh.centroids.T, mesh.normals.T, strict=True):
        centres = np.bincount(shells, position * mesh.areas) / areas
        volumes += np.bincount(shells, (position - centres[shells]) * normal * mesh.areas) / 3
    return volumes


def inside_out_shells(mesh: Mesh, shells: Ints, rims: Floats) -> Bools:
    """The shells whose normals point inward, given the length of each one's open edges.

    A closed shell is judged by its volume. An open one keeps the side it was given, unless that side
    is plainly hemmed in and the other is not: a dished sheet may well be meant to face its hollow.
    """
    volumes, areas = shell_volumes(mesh, shells), np.bincount(shells, mesh.areas)
    inside_out = volumes < 0
    # The largest lid that a rim can hold, and the most volume that such a lid could add or take away.
    doubt = rims**2 / (4 * np.pi) * np.linalg.norm(np.ptp(mesh.bounds, axis=0)) / 3
    unsure = np.flatnonzero(doubt > np.abs(volumes))
    if len(unsure):
        counts = _FEWEST_RAYS + (_RAYS * areas[unsure] / areas[unsure].sum()).astype(np.int64)
        front, back = _escapes(mesh, shells, unsure, counts)
        inside_out[unsure] = (front < _HEMMED_IN * back) & (back - front > 2 * np.sqrt(front + back))
    return inside_out


def scattered_rays(mesh: Mesh, groups: Ints, chosen: Ints, counts: Ints) -> tuple[Ints, Floats]:
    """`counts` faces from each chosen group of faces, spread by area, and a direction in front of each."""
    order = np.argsort(groups, kind="stable")
    areas = np.bincount(groups, mesh.areas)
    owners = np.repeat(chosen, counts)
    marks = np.cumsum(areas)[owners] - areas[owners] * (ranks_within(counts) + 0.5) / np.repeat(
        counts, counts
    )
    faces = order[np.searchsorted(np.cumsum(mesh.areas[order]), marks).clip(max=len(order) - 1)]
    scatter = unit(np.random.default_rng(0).normal(size=(len(faces), 3)))
    return faces, unit(1.01 * mesh.normals[faces] + scatter)  # Lambert's law


def _escapes(mesh: Mesh, shells: Ints, chosen: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """How many of `counts` rays get away from the front of each chosen shell, and from its back."""
    faces, directions = scattered_rays(mesh, shells, chosen, counts)
    weights = np.random.default_rng(1).dirichlet([1, 1, 1], len(faces))
    points = np.einsum("ij,ijk->ik", weights, mesh.vertices[mesh.faces[faces]])
    owner = np.repeat(np.arange(len(chosen)), counts)
    tree, step = triangle_tree(mesh), 1e-6 * np.linalg.norm(np.ptp(mesh.bounds, axis=0))
    front, back = (
        np.bincount(owner[first_hits(tree, points + step * rays, rays)[0] < 0], minlength=len(chosen))
        for rays in (directions, -directions)
    )
    return front, back
