"""The user's objects as they look, with modifiers and instances, and where they are in the Base frame."""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...core.geometry.mesh import Mesh, joined
from ...core.runtime.arrays import Floats, Ints
from ...core.runtime.errors import InputError
from ..stored import lookup
from . import marks


@dataclass(frozen=True, eq=False)
class Shape:
    name: str
    mesh: Mesh  # in the object's own coordinates; a point cloud has no faces
    roles: Ints  # (f,) a `FaceRole` for each face
    to_world: Floats  # (4, 4)


def world_from_base(scene: Scene) -> Floats:
    """From metres in the Base frame to Blender's units. A scale that the user gave the arm is ignored."""
    rig = lookup.rig_of(scene)
    location, rotation, _ = (Matrix() if rig is None else _evaluated(rig).matrix_world).decompose()
    matrix = np.array(Matrix.LocRotScale(location, rotation, None))
    # Single precision leaves a rotation slightly skew, which would distort the part.
    left, _, right = np.linalg.svd(matrix[:3, :3])
    matrix[:3, :3] = left @ right / lookup.metres_per_unit(scene)
    return matrix


def world_from_plan(scene: Scene) -> Floats:
    """From a plan's coordinates, which go with the part if the arm carries it, at the present frame."""
    carried = [item for item in lookup.generated(scene, "holder") if item.parent_type == "BONE"]
    return np.array(_evaluated(carried[0]).matrix_world) if carried else world_from_base(scene)


def to_base(scene: Scene, shape: Shape) -> Floats:
    return np.linalg.solve(world_from_base(scene), shape.to_world)


def read_part(scene: Scene) -> Shape:
    return read_solid(scene.depowder.part)


def read_solid(item: Object) -> Shape:
    """An `InputError` unless it could be planned."""
    shape = read_shape(item)
    if not len(shape.mesh.vertices):
        raise InputError(f"“{shape.name}” is empty. Select a part that has geometry.")
    if not np.isfinite(shape.mesh.bounds).all():
        raise InputError(f"“{shape.name}” has vertices whose position is not a number. Delete them.")
    return shape


def read_obstacles(scene: Scene) -> list[Shape]:
    top = scene.depowder.obstacles
    for collection in (top, *top.children_recursive) if top else ():
        if collection.hide_viewport and collection.all_objects:  # Blender would give wrong shapes and places
            raise InputError(
                f"The collection “{collection.name}” is disabled in viewports, so it can't be read. "
                "Enable it; hiding it with the eye is fine."
            )
    shapes = (read_shape(item) for item in lookup.obstacles_of(scene))
    return [shape for shape in shapes if len(shape.mesh.faces)]


def read_shape(item: Object) -> Shape:
    evaluated = _evaluated(item)
    to_world = np.array(evaluated.matrix_world)
    pieces = [_geometry(evaluated)]
    if has_instances(item):
        if not item.visible_get():  # Blender lists the instances of visible objects only
            raise InputError(f"“{item.name}” is hidden, so its instances can't be read. Unhide it.")
        for instance in _depsgraph().object_instances:
            if instance.is_instance and instance.parent.original == item:
                mesh, roles = _geometry(instance.object)
                pieces.append((mesh.transformed(np.linalg.pinv(to_world) @ instance.matrix_world), roles))
    meshes, all_roles = zip(*pieces, strict=True)
    return Shape(item.name, joined(meshes), np.concatenate(all_roles), to_world)


def has_instances(item: Object) -> bool:
    return bool(item.is_instancer) or any(modifier.type == "NODES" for modifier in item.modifiers)


def _depsgraph() -> Depsgraph:
    return bpy.context.evaluated_depsgraph_get()


def _evaluated(item: Object) -> Object:
    """`scene.depowder` points at it, which has Blender evaluate it even if it is hidden or excluded."""
    return item.evaluated_get(_depsgraph())


def _geometry(item: Object) -> tuple[Mesh, Ints]:
    no_faces, no_roles = np.zeros((0, 3), np.int64), np.zeros(0, np.uint8)
    if item.type == "POINTCLOUD":
        return Mesh(positions(item.data), no_faces), no_roles
    data = item.to_mesh() if item.type in lookup.SOLIDS else None
    if data is None:
        return Mesh(np.zeros((0, 3)), no_faces), no_roles
    try:
        faces = np.empty(3 * len(data.loop_triangles), np.int32)
        data.loop_triangles.foreach_get("vertices", faces)
        return Mesh(positions(data), faces.astype(np.int64)), marks.read_roles(data)
    finally:
        item.to_mesh_clear()


def positions(data: bpy.types.Mesh | bpy.types.PointCloud) -> Floats:
    if "position" not in data.attributes:
        return np.zeros((0, 3))
    stored = data.attributes["position"].data
    positions = np.empty(3 * len(stored), np.float32)
    stored.foreach_get("vector", positions)
    return positions.reshape(-1, 3).astype(np.float64)
