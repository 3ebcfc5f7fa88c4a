"""Make and remove generated objects. Each has a kind, and hangs on the arm, so it is in the Base frame."""

import math
from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import ID, Collection, Object, Scene

from ...core.geometry.mesh import Mesh
from ...core.model.cell import Body
from ...core.outputs.review.palette import Colour
from ...core.runtime.arrays import Floats
from ..reading.alterations import stamp
from ..stored import lookup
from . import materials

NOTHING = Mesh(np.zeros((0, 3)), np.zeros((0, 3), np.int64))
_CREASE = math.radians(35)


def add_object(scene: Scene, kind: str, name: str, data: ID | None) -> Object:
    """Clicks pass through it, unless the caller clears `hide_select`."""
    item = bpy.data.objects.new(name, data)
    item[lookup.KIND] = kind
    item.parent, item.hide_select = lookup.rig_of(scene), True
    if slots := getattr(data, "materials", None):
        item.color = slots[0].diffuse_color  # what Solid shading falls back on while it shows attributes
    own_collection(scene).objects.link(item)
    return item


def add_mesh(scene: Scene, kind: str, name: str, mesh: Mesh, colour: Colour, opacity: float = 1.0) -> Object:
    data = mesh_data(name, mesh)
    data.materials.append(materials.plain(colour, opacity))
    return add_object(scene, kind, name, data)


def keep_bodies(scene: Scene, kind: str, bodies: Sequence[tuple[Body | None, Colour]]) -> list[Object]:
    """Have the objects of this kind be these. Those that are there already only change shape."""
    wanted = [(f"{k} {body.name}", body, colour) for k, (body, colour) in enumerate(bodies) if body]
    present = {item.get("body"): item for item in lookup.generated(scene, kind)}
    if present.keys() != {key for key, _, _ in wanted}:
        remove(scene, kind)
        present = {}
    for key, body, colour in wanted:
        if key in present:
            reshape(present[key], body.mesh)
        else:
            present[key] = add_mesh(scene, kind, body.name.capitalize(), body.mesh, colour)
            present[key]["body"] = key
            stamp(present[key])
    return list(present.values())


def reshape(item: Object, mesh: Mesh) -> None:
    """It also undoes what the user did to it. No object comes or goes, so it is safe between undo steps."""
    item.matrix_basis.identity()
    item.modifiers.clear()
    item.constraints.clear()
    fill(item.data, mesh)
    stamp(item)


def stand_aside(scene: Scene, kinds: Sequence[str], aside: bool) -> None:
    """Hide the objects of these kinds for now, without touching the switches that the user has set."""
    layer, flag = bpy.context.view_layer, f"depowder {kinds[0]} aside"  # kept where the hiding is, for undo
    was_aside = layer.get(flag, False)
    for item in lookup.generated(scene, *kinds):
        # Version 1 flagged each object.
        if (
            (item.pop("stood_aside", False) or aside or was_aside)
            and item.name in layer.objects
            and item.hide_get() != aside
        ):
            item.hide_set(aside)
    if was_aside != aside:
        layer[flag] = aside


def set_shown(item: Object, shown: bool) -> None:
    item.hide_viewport = item.hide_render = not shown


def write_attribute(data: bpy.types.Mesh, name: str, domain: str, values: np.ndarray) -> None:
    kind, dtype = ("INT", np.int32) if values.dtype.kind == "i" else ("FLOAT", np.float32)
    data.attributes.new(name, kind, domain).data.foreach_set("value", values.astype(dtype))


def mesh_data(name: str, mesh: Mesh) -> bpy.types.Mesh:
    """Shaded smooth, but for its creases."""
    data = bpy.data.meshes.new(name)
    fill(data, mesh)
    return data


def fill(data: bpy.types.Mesh, mesh: Mesh) -> None:
    data.clear_geometry()
    data.vertices.add(len(mesh.vertices))
    data.loops.add(mesh.faces.size)
    data.polygons.add(len(mesh.faces))
    if len(mesh.vertices):
        data.attributes["position"].data.foreach_set("vector", mesh.vertices.astype(np.float32).ravel())
    if len(mesh.faces):
        data.attributes[".corner_vert"].data.foreach_set("value", mesh.faces.astype(np.int32).ravel())
        data.polygons.foreach_set("loop_start", np.arange(0, mesh.faces.size, 3, dtype=np.int32))
    data.update(calc_edges=True)
    data.set_sharp_from_angle(angle=_CREASE)


def seamless(mesh: Mesh) -> Mesh:
    """Many files repeat a corner for each face, and Blender can't select or shade across such seams."""
    from ...core.geometry.repair.cleaning import welded

    mesh = welded(mesh.subset(np.isfinite(mesh.triangles).all(axis=(1, 2))))
    return Mesh(mesh.vertices, mesh.faces[(mesh.faces != np.roll(mesh.faces, 1, axis=1)).all(axis=1)])


def colour_faces(data: bpy.types.Mesh, name: str, colours: Floats) -> None:
    """(f, 3) sRGB colours for a mesh of triangles. Blender shows none that are stored on the faces."""
    corners = np.ones((len(colours), 3, 4), np.float32)
    corners[..., :3] = colours[:, None]
    data.color_attributes.new(name, "BYTE_COLOR", "CORNER").data.foreach_set("color_srgb", corners.ravel())


def remove(scene: Scene, *kinds: str) -> None:
    """These objects, and whatever only they used."""
    doomed = set(lookup.generated(scene, *kinds))
    owned = {item.data for item in doomed} - {None}
    actions = {block.animation_data.action for block in doomed | owned if block.animation_data}
    paints = {slot.material for item in doomed for slot in item.material_slots}
    nodes = {each.node_group for item in doomed for each in item.modifiers if each.type == "NODES"}
    bpy.data.batch_remove(doomed)
    for blocks in (owned | nodes, actions | paints):
        bpy.data.batch_remove([block for block in blocks if block is not None and not block.users])


def own_collection(scene: Scene) -> Collection:
    scene.depowder.collection = linked_collection(scene, scene.depowder.collection, "Depowder")
    return scene.depowder.collection


def linked_collection(scene: Scene, collection: Collection | None, name: str) -> Collection:
    """This collection, or a new one, in the scene even if the user had unlinked it."""
    collection = collection or bpy.data.collections.new(name)
    if collection != scene.collection and collection not in scene.collection.children_recursive:
        scene.collection.children.link(collection)
    return collection
