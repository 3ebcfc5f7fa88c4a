"""A file's meshes as solids, which manifold3d can join and cut."""

import numpy as np
from manifold3d import Manifold, ManifoldError, Mesh64, OpType

from ...geometry.mesh import Mesh
from ...geometry.repair import repair
from ...geometry.repair.manifold import flipped
from ..refusals import UnsupportedError


def as_solid(mesh: Mesh, what: str) -> Manifold:
    """Shells that overlap are joined, and one that faces the other way than the largest is a cavity."""
    try:
        solid = _manifold(mesh)
    except ManifoldError:
        mended = repair(mesh)
        try:
            solid = _manifold(flipped(mended.mesh, mended.inside_out[mended.shells]))
        except ManifoldError:
            raise UnsupportedError(
                f"{what} is not watertight, so it has no inside. Mend it, or export the finished shape."
            ) from None
    shells = sorted(solid.decompose(), key=lambda shell: -abs(shell.volume()))
    outward = [shell if shell.volume() >= 0 else _manifold(_inverted(as_mesh(shell))) for shell in shells]
    hollow = [shell.volume() * shells[0].volume() < 0 for shell in shells]
    if not any(hollow):
        return united(outward)
    solid = Manifold()
    for shell, is_cavity in zip(outward, hollow, strict=True):
        solid = solid - shell if is_cavity else solid + shell
    return solid


def as_mesh(solid: Manifold) -> Mesh:
    made = solid.to_mesh64()
    return Mesh(np.array(made.vert_properties)[:, :3], np.array(made.tri_verts))


def united(solids: list[Manifold]) -> Manifold:
    return Manifold.batch_boolean(solids, OpType.Add)


def cut(mesh: Mesh, cutters: list[Mesh]) -> Mesh:
    lower, upper = mesh.bounds
    near = [item for item in cutters if ((item.bounds[0] < upper) & (item.bounds[1] > lower)).all()]
    if not near:
        return mesh
    cutter = united([as_solid(item, "a negative volume") for item in near])
    return as_mesh(as_solid(mesh, "a part with a negative volume") - cutter)


def _manifold(mesh: Mesh) -> Manifold:
    return Manifold(Mesh64(mesh.vertices, mesh.faces.astype(np.uint64)))


def _inverted(mesh: Mesh) -> Mesh:
    return Mesh(mesh.vertices, mesh.faces[:, ::-1])
