"""Solids that manifold3d can join and cut. They are in metres, like all else."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.containment import shell_numbers
from ..geometry.frames import frames_along, unit
from ..geometry.mesh import Mesh, joined
from ..runtime.errors import InputError

Solid: TypeAlias = Any  # a `manifold3d.Manifold`

ROUND = 64  # sides of a printed circle
SHELL_SIDES = 12  # of the prism that stands for a cylinder in collisions
BEYOND = 0.001  # by which a cutter overshoots
_TOLERANCE = 2e-7  # far below what a printer resolves, and above an STL's rounding


def solid_of(mesh: Mesh) -> Solid:
    """A closed, manifold mesh as a solid."""
    import manifold3d

    return manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices, mesh.faces.astype(np.uint64)))


def mesh_of(solid: Solid) -> Mesh:
    """Without the vertices that add nothing to the shape, such as those that refinement made."""
    simple = solid.as_original().simplify(_TOLERANCE).to_mesh64()
    return _parted(joined(_shells(Mesh(np.array(simple.vert_properties)[:, :3], np.array(simple.tri_verts)))))


def _shells(mesh: Mesh) -> list[Mesh]:
    """The largest first, and without flat scraps that hold nothing."""
    numbers = shell_numbers(mesh)
    shells = (mesh.subset(numbers == number) for number in range(numbers.max() + 1))
    return sorted((s for s in shells if abs(s.volume) > _TOLERANCE * s.area), key=lambda s: -abs(s.volume))


def _parted(mesh: Mesh) -> Mesh:
    """Coincident vertices are drawn toward their own faces, or an STL's reader would weld them."""
    from scipy.spatial import cKDTree

    twins = np.unique(cKDTree(mesh.vertices).query_pairs(_TOLERANCE / 4, output_type="ndarray"))
    pulls, vertices = np.zeros_like(mesh.vertices), mesh.vertices.copy()
    np.add.at(pulls, mesh.faces, mesh.centroids[:, None] - mesh.triangles)
    vertices[twins] += 5 * _TOLERANCE * unit(pulls[twins])
    return Mesh(vertices, mesh.faces)


def union(solids: list[Solid]) -> Solid:
    import manifold3d

    return manifold3d.Manifold.batch_boolean(solids, manifold3d.OpType.Add)


def rod(start: ArrayLike, end: ArrayLike, radius: float, end_radius: float | None = None) -> Solid:
    """A cylinder or a cone, whose corners lie on the true circles."""
    import manifold3d

    along = np.subtract(end, start, dtype=float)
    upright = manifold3d.Manifold.cylinder(
        float(np.linalg.norm(along)), radius, radius if end_radius is None else end_radius, ROUND
    )
    return upright.transform(np.column_stack([frames_along(unit(along)), np.asarray(start, float)]))


def part_solid(name: str, mesh: Mesh) -> Solid:
    """A repaired part as a solid: its holes capped, its shells joined, and its cavities kept."""
    solid, sound = union([]), True
    for shell in _shells(_capped(mesh)):
        piece = solid_of(shell if shell.volume > 0 else Mesh(shell.vertices, shell.faces[:, ::-1]))
        solid, sound = solid + piece if shell.volume > 0 else solid - piece, sound and not piece.is_empty()
    if solid.is_empty() or not sound:
        raise InputError(
            f"{name} can't be made a solid, so nothing can be printed to fit it. Close its mesh."
        )
    return solid


def _capped(mesh: Mesh) -> Mesh:
    """Each rim is closed by a fan about its middle."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rim = mesh.neighbours < 0
    if not rim.any():
        return mesh
    starts, ends, count = mesh.faces[rim], np.roll(mesh.faces, -1, axis=1)[rim], len(mesh.vertices)
    pieces = connected_components(coo_array((np.ones(len(starts)), (starts, ends)), (count, count)))[1]
    holes = np.unique(pieces[starts], return_inverse=True)[1]
    middles = np.column_stack([np.bincount(holes, x) / np.bincount(holes) for x in mesh.vertices[starts].T])
    return Mesh(
        np.r_[mesh.vertices, middles], np.r_[mesh.faces, np.column_stack([ends, starts, count + holes])]
    )
