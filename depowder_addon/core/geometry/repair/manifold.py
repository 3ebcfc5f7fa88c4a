"""Faces are paired across edges and wound alike, and sheets that only touch are taken apart."""

import numpy as np

from ...runtime.arrays import Bools, Ints
from ...runtime.compiled import kernel
from ..frames import azimuth_of, frames_along, unit
from ..mesh import Mesh
from .cracks import insert_vertices
from .grouping import Edges, find_edges, lowest_linked, next_side, side_ends
from .orientation import shell_volumes

_NUDGE = 1e-4  # radians; walls that coincide are each counted as lying within their own solid


def pair_sides(mesh: Mesh, edges: Edges) -> Ints:
    """(3f,) the side that each side is joined to, or -1."""
    plain = edges.first[edges.crowd == 2]
    these, those = edges.sides[plain], edges.sides[plain + 1]
    twins = np.full(mesh.faces.size, -1, np.int64)
    twins[these], twins[those] = those, these
    if (edges.crowd > 2).any():
        these, those = _wedges(mesh, edges, _backward_faces(mesh, twins))
        twins[these], twins[those] = those, these
    return twins


def _backward_faces(mesh: Mesh, twins: Ints) -> Bools:
    """A first guess, patch by patch. A patch that is wound alike throughout is believed."""
    patches, flips, _ = wind_alike(mesh.faces, twins)
    volumes, areas = shell_volumes(flipped(mesh, flips), patches), np.bincount(patches, mesh.areas)
    bulges = (np.bincount(patches, flips) > 0) & (np.abs(volumes) > 1e-3 * areas**1.5)
    return (
        flips ^ np.where(bulges, volumes < 0, np.bincount(patches, flips * mesh.areas) > areas / 2)[patches]
    )


def _wedges(mesh: Mesh, edges: Edges, backward: Bools) -> tuple[Ints, Ints]:
    """Where more than two faces meet, the pairs of sides that have material between them."""
    sides = np.flatnonzero((edges.crowd > 2)[edges.of_side])
    corners, edge = mesh.faces.ravel(), edges.of_side[sides]
    start, end, apex = corners[sides], corners[next_side(sides)], corners[next_side(next_side(sides))]
    low, high = mesh.vertices[np.minimum(start, end)], mesh.vertices[np.maximum(start, end)]
    x, y, _ = np.einsum("nij,ni->jn", frames_along(unit(high - low)), mesh.vertices[apex] - low)
    opens = (start > end) ^ backward[sides // 3]  # the material lies anticlockwise of this face
    order = np.lexsort(((azimuth_of(x, y) + np.where(opens, _NUDGE, -_NUDGE)) % (2 * np.pi), edge))
    sides, edge, opens = sides[order], edge[order], opens[order]
    following = np.where(np.diff(edge, append=-1) == 0, np.arange(len(edge)) + 1, np.searchsorted(edge, edge))
    wedge = opens & ~opens[following]
    return sides[wedge], sides[following[wedge]]


def wind_alike(faces: Ints, twins: Ints) -> tuple[Ints, Bools, Ints]:
    """Each face's shell, the faces to flip, and `twins` with any one-sided (Möbius) shell cut open."""
    shells, flips = np.full(len(faces), -1, np.int64), np.zeros(len(faces), bool)
    twins = twins.copy()
    _flood(faces.ravel(), twins, shells, flips, np.empty(len(faces), np.int64))
    return shells, flips, twins


@kernel
def _flood(corners: Ints, twins: Ints, shells: Ints, flips: Bools, queue: Ints) -> None:
    shell = head = tail = 0
    for seed in range(len(shells)):
        if shells[seed] >= 0:
            continue
        shells[seed], queue[tail] = shell, seed
        tail += 1
        while head < tail:
            face = queue[head]
            head += 1
            for side in range(3 * face, 3 * face + 3):
                twin = twins[side]
                if twin < 0:
                    continue
                other, flip = twin // 3, flips[face] != (corners[side] == corners[twin])
                if shells[other] < 0:
                    shells[other], flips[other], queue[tail] = shell, flip, other
                    tail += 1
                elif flips[other] != flip:
                    twins[side] = twins[twin] = -1
        shell += 1


def split_fans(mesh: Mesh, twins: Ints) -> Mesh:
    """The same faces, with a vertex of its own for each fan of joined faces, numbered by first use."""
    corners = mesh.faces.ravel()
    these = np.flatnonzero(twins > np.arange(len(twins)))
    those = twins[these]
    alike, beyond = corners[these] == corners[those], next_side(those)
    fan = lowest_linked(
        len(corners),
        np.r_[these, next_side(these)],
        np.r_[np.where(alike, those, beyond), np.where(alike, beyond, those)],
    )
    leads = fan == np.arange(len(fan))
    return Mesh(mesh.vertices[corners[leads]], (np.cumsum(leads) - 1)[fan])


def split_pinches(mesh: Mesh, twins: Ints) -> tuple[Mesh, Ints]:
    """Give a midpoint each to edges that still share both ends. Also returns each face's source."""
    edges = find_edges(mesh.faces)
    sides = np.flatnonzero(edges.crowd[edges.of_side] > 1 + (twins >= 0))
    owners, midpoint = np.unique(np.maximum(sides, twins[sides]), return_inverse=True)
    starts, ends = side_ends(mesh.faces)
    midpoints = (mesh.vertices[starts[owners]] + mesh.vertices[ends[owners]]) / 2
    widened = Mesh(np.r_[mesh.vertices, midpoints], mesh.faces)
    return insert_vertices(widened, sides, len(mesh.vertices) + midpoint)


def count_holes(mesh: Mesh, twins: Ints) -> int:
    """The loops of open edges on a manifold mesh."""
    sides, corners = np.flatnonzero(twins < 0), mesh.faces.ravel()
    loop = lowest_linked(len(mesh.vertices), corners[sides], corners[next_side(sides)])
    return len(np.unique(loop[corners[sides]]))


def flipped(mesh: Mesh, faces: Bools) -> Mesh:
    """The mesh with these faces turned over."""
    return (
        Mesh(mesh.vertices, np.where(faces[:, None], mesh.faces[:, ::-1], mesh.faces))
        if faces.any()
        else mesh
    )
