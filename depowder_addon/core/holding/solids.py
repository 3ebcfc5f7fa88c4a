"""Solids that manifold3d can join and cut. They are in metres, like all else."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.containment import shell_numbers
from ..geometry.frames import frames_along, unit
from ..geometry.mesh import Mesh
from ..runtime.errors import InputError

Solid: TypeAlias = Any  # a `manifold3d.Manifold`

ROUND = 64  # sides of a printed circle
_TOLERANCE = 2e-7  # far below what a printer resolves, and above an STL's rounding


def solid_of(mesh: Mesh) -> Solid:
    """A closed, manifold mesh as a solid."""
    import manifold3d

    return manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices, mesh.faces.astype(np.uint64)))


def mesh_of(solid: Solid) -> Mesh:
    """Without the vertices that add nothing to the shape, such as those that refinement made."""
    mesh = solid.as_original().simplify(_TOLERANCE).to_mesh64()
    return Mesh(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts))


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
    closed = _capped(mesh)
    numbers = shell_numbers(closed)
    shells = [solid_of(closed.subset(numbers == number)) for number in range(numbers.max() + 1)]
    solid = solid_of(Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.int64)))
    for shell in sorted(shells, key=lambda shell: -abs(shell.volume())):
        solid = solid + shell if shell.volume() > 0 else solid - _inverted(shell)
    if solid.is_empty() or any(shell.is_empty() for shell in shells):
        raise InputError(
            f"{name} can't be made a solid, so nothing can be printed to fit it. Close its mesh."
        )
    return solid


def _inverted(solid: Solid) -> Solid:
    mesh = solid.to_mesh64()
    return solid_of(Mesh(np.array(mesh.vert_properties), np.array(mesh.tri_verts)[:, ::-1]))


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
