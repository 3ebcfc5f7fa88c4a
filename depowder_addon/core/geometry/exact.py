"""The distance between two meshes in one pose, by FCL. It needs no compiling, but is too slow for a path."""

from typing import Any

from ..runtime.arrays import Floats
from .mesh import Mesh


def exact_shape(mesh: Mesh) -> Any:
    import fcl

    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices, mesh.faces)
    model.endModel()
    return model


def exact_distance(shape: Any, pose: Floats, other: Any) -> float:
    """Between two `exact_shape`s' triangles, the first at `pose` in the other's frame."""
    import fcl

    moved = fcl.CollisionObject(shape, fcl.Transform(pose[:3, :3], pose[:3, 3]))
    return max(float(fcl.distance(moved, fcl.CollisionObject(other))), 0.0)
