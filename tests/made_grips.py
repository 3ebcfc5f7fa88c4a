"""Parts to hold, and solids by which grips are judged. Lengths are millimetres."""

import manifold3d
import numpy as np
import trimesh

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.preparation import prepare_part
from depowder_addon.core.settings import Settings

PLACED = pose((0.2, 0.1, 0.08), (0, 0, 0.7)) @ np.diag([1e-3, 1e-3, 1e-3, 1])


def block(size, corner=(0, 0, 0)):
    return manifold3d.Manifold.cube(size).translate(corner)


def as_part(shape, roles=None, matrix=PLACED):
    """`roles` gives the faces' from their centroids."""
    made = shape.to_mesh64()
    mesh = Mesh(np.array(made.vert_properties), np.array(made.tri_verts))
    return prepare_part("part", mesh, matrix, Settings(), None if roles is None else roles(mesh.centroids))


def random_bracket(seed):
    """Three overlapping blocks with a bore, at any attitude."""
    rng = np.random.default_rng(seed)
    shape = sum(
        (
            block(rng.permutation([*rng.uniform(20, 45, 2), rng.uniform(4, 9)]), -rng.uniform(0, 2, 3))
            for _ in range(3)
        ),
        manifold3d.Manifold(),
    )
    shape -= manifold3d.Manifold.cylinder(200, 3, 3, 16).translate((12, 12, -100))
    return as_part(shape.rotate(rng.uniform(0, 360, 3)))


def holding(kind, **holder):
    return Settings.of({"holder.kind": kind} | {f"holder.{key}": value for key, value in holder.items()})


def solid(mesh):
    made = manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices * 1e3, mesh.faces.astype(np.uint64)))
    assert not made.is_empty()
    return made


def shells(grip):
    return solid(grip.holder).decompose()


def outside(shape, grip, above=0.0):
    """The volume of a shape above a level that the grip's holder does not contain."""
    for shell in shells(grip):
        shape -= shell
    return shape.trim_by_plane((0, 0, 1), above).volume()


def is_one_watertight_solid(path):
    mesh = trimesh.load(path)
    return mesh.is_volume and mesh.body_count == 1
