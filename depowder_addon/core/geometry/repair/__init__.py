"""From any heap of triangles to the same surface as a manifold with outward normals."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.errors import InputError
from ..mesh import Mesh
from .cleaning import degenerate_faces, duplicate_faces, welded
from .cracks import close_gaps, find_t_junctions, insert_vertices
from .faults import Fault
from .grouping import Edges, find_edges, next_side
from .manifold import count_holes, flipped, pair_sides, split_fans, split_pinches, wind_alike
from .orientation import inside_out_shells

# Shares of the bounding box's diagonal.
_FLAT = 1e-7  # a face no higher than this is rounding error in a file's 32-bit numbers
_HAIRLINE = 1e-4  # a narrower crack is closed

_MOST_LOOSE = 20  # lone triangles, if they also make up most of the area


@dataclass(frozen=True, eq=False)
class Repaired:
    mesh: Mesh
    sources: Ints  # (f,) the given face that each face came from
    shells: Ints  # (f,) the connected piece that each face belongs to
    closed: Bools  # (s,) whether each shell has no open edge
    inside_out: Bools  # (s,) whether each shell was given facing inward, as a cavity's wall rightly is
    faults: Counter[Fault]


def repair(mesh: Mesh, matrix: Floats | None = None) -> Repaired:
    """The mesh, moved by `matrix`, as a manifold. Holes stay open, and every shell faces away from itself."""
    faults: Counter[Fault] = Counter()
    if not len(mesh.faces):
        raise InputError("The mesh has no faces. Export the part as a surface or a solid.")
    mesh = welded(mesh)  # before the matrix, whose rounding could part equal vertices
    if not np.isfinite(mesh.vertices).all():
        raise InputError("The mesh has coordinates that are not numbers (NaN or infinity). Export it again.")
    mesh = mesh if matrix is None else mesh.transformed(matrix)
    given, (mesh, sources, edges) = mesh, _sewn(mesh, faults)
    if (
        (edges.crowd != 2).any()
        and given.areas.min() > 0
        and ((own := find_edges(given.faces)).crowd == 2).all()
    ):
        # It was closed, and its slivers lie too thick together to be cut out and sewn up. They stay.
        mesh, sources, edges, faults = given, np.arange(len(given.faces)), own, Counter()

    shells, flips, twins = wind_alike(mesh.faces, pair_sides(mesh, edges))
    _refuse_soup(mesh, shells)
    # Most of a shell's area says which way its author meant it to face.
    flips ^= (np.bincount(shells, np.where(flips, mesh.areas, -mesh.areas)) > 0)[shells]
    open_sides = np.flatnonzero(twins < 0)
    rims = np.bincount(shells[open_sides // 3], _lengths(mesh, open_sides), shells.max() + 1).astype(float)
    inside_out = inside_out_shells(flipped(mesh, flips), shells, rims)
    faults[Fault.FLIPPED] = int(flips.sum())
    flips ^= inside_out[shells]

    crowded = edges.crowd > 2
    crowded[edges.of_side[open_sides]] |= edges.crowd[edges.of_side[open_sides]] == 2
    before = np.count_nonzero(np.bincount(mesh.faces.ravel()))
    mesh = split_fans(mesh, twins)
    faults[Fault.HOLE] = count_holes(mesh, twins)
    if crowded.any():
        faults[Fault.CROWDED_EDGE] = int(crowded.sum())
        mesh, parents = split_pinches(mesh, twins)
        sources, shells, flips = sources[parents], shells[parents], flips[parents]
    else:
        faults[Fault.PINCHED_VERTEX] = len(mesh.vertices) - before
    return Repaired(flipped(mesh, flips), sources, shells, rims == 0, inside_out, +faults)


def _sewn(mesh: Mesh, faults: Counter[Fault]) -> tuple[Mesh, Ints, Edges]:
    """The mesh without useless faces or cracks, each face's source, and its edges."""
    size = float(np.linalg.norm(np.ptp(mesh.bounds, axis=0)))
    mesh, sources, edges = _cleaned(mesh, np.arange(len(mesh.faces)), _FLAT * size, faults)
    if not len(sides := _open_sides(edges)):
        return mesh, sources, edges
    lengths = _lengths(mesh, sides)
    size = float(np.linalg.norm(np.ptp(mesh.centroids, axis=0))) or size  # now without stray faces
    tolerance = min(_HAIRLINE * size, 0.05 * float(np.median(lengths)))
    mesh, faults[Fault.GAP] = close_gaps(mesh, sides, tolerance)
    if faults[Fault.GAP]:
        mesh, sources, edges = _cleaned(mesh, sources, _FLAT * size, faults)
    if len(sides := _open_sides(edges)):
        sides, vertices = find_t_junctions(mesh, sides, tolerance)
        if len(sides):
            faults[Fault.T_JUNCTION] = len(np.unique(vertices))
            mesh, parents = insert_vertices(mesh, sides, vertices)
            mesh, sources, edges = _cleaned(mesh, sources[parents], _FLAT * size / 100, Counter())
    return mesh, sources, edges


def _cleaned(mesh: Mesh, sources: Ints, height: float, faults: Counter[Fault]) -> tuple[Mesh, Ints, Edges]:
    useless = degenerate_faces(mesh, height)
    if useless.all():
        raise InputError("The mesh has no area: its faces are all points or lines. Export it again.")
    duplicate = duplicate_faces(mesh.faces[~useless])
    faults.update({Fault.DEGENERATE: int(useless.sum()), Fault.DUPLICATE: int(duplicate.sum())})
    useless[~useless] = duplicate
    if useless.any():
        mesh, sources = Mesh(mesh.vertices, mesh.faces[~useless]), sources[~useless]
    return mesh, sources, find_edges(mesh.faces)


def _open_sides(edges: Edges) -> Ints:
    return edges.sides[edges.first[edges.crowd == 1]]


def _lengths(mesh: Mesh, sides: Ints) -> Floats:
    corners = mesh.faces.ravel()
    return np.linalg.norm(mesh.vertices[corners[sides]] - mesh.vertices[corners[next_side(sides)]], axis=1)


def _refuse_soup(mesh: Mesh, shells: Ints) -> None:
    loose = (np.bincount(shells) == 1)[shells]
    if loose.sum() > _MOST_LOOSE and mesh.areas[loose].sum() > mesh.area / 2:
        raise InputError(
            f"The mesh is {loose.sum():,} loose triangles that share no edges, so it has no inside or "
            "outside. Export the part as a solid, or merge its vertices by distance."
        )
