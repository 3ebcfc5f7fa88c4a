"""Viewpoints as objects that can be selected, moved, turned, copied and deleted like any others."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Vector

from ...core.geometry.frames import cone_directions
from ...core.geometry.mesh import joined
from ...core.geometry.shapes import convex_hull, cylinder
from ...core.model.plan import Plan
from ...core.outputs.review import drawings
from ...core.outputs.review.edits import Edit, onto_surface
from ...core.runtime.arrays import Floats
from ..reading import shapes
from ..stored import lookup
from . import materials, objects, results, rig, skins

KIND = "viewpoint"
_NEW = -1


def begin_editing(scene: Scene, plan: Plan) -> None:
    """A handle takes the place of each ray. Its origin is the aim point, and its z axis meets the nozzle."""
    end_editing(scene)
    pin = _pin(plan)
    for index, viewpoint in enumerate(plan.toolpath.viewpoints):
        handle = _add_handle(scene, pin, index, viewpoint.point, viewpoint.direction, viewpoint.status)
        set_enabled([handle], viewpoint.enabled)
    rig.go_with_part(scene, lookup.generated(scene, KIND), plan.cell)
    for rays in _rays(scene):
        rays.object.hide_viewport = True
    results.show_missed(scene)  # pins are lost among the clusters' colours


def end_editing(scene: Scene) -> None:
    objects.remove(scene, KIND)
    for rays in _rays(scene):
        rays.object.hide_viewport = not rays.shown


def add_viewpoint(scene: Scene, plan: Plan, location: Vector) -> Object:
    """On the part, as near as can be to a place in the world."""
    if not lookup.generated(scene, KIND):
        begin_editing(scene, plan)
    point = np.linalg.solve(shapes.world_from_plan(scene), (*location, 1))[:3]
    points, normals = onto_surface(plan.part.mesh, point[None])
    pin = lookup.generated(scene, KIND)[0].data
    handle = _add_handle(scene, pin, _NEW, points[0], normals[0], "direct")
    set_enabled([handle], True)
    rig.go_with_part(scene, [handle], plan.cell)
    return handle


def set_enabled(handles: Iterable[Object], enabled: bool) -> None:
    for handle in handles:
        handle["enabled"] = enabled
        paint = materials.plain(drawings.RAY_COLOURS[handle["status"] if enabled else "disabled"])
        handle.material_slots[0].link = "OBJECT"
        handle.material_slots[0].material, handle.color = paint, paint.diffuse_color


def read_edits(scene: Scene, handles: Iterable[Object]) -> list[Edit]:
    to_base = np.linalg.inv(shapes.world_from_plan(scene))
    edits = []
    for handle in handles:
        axis, point = (to_base @ handle.matrix_world)[:3, 2:].T
        direction = axis / np.linalg.norm(axis) if axis.any() else np.array([0.0, 0, 1])
        was = np.array(handle["direction"])
        turned = bool(np.linalg.norm(direction - was) > 1e-3)
        edits.append(Edit(handle["index"], point, direction if turned else None, bool(handle["enabled"])))
    return edits


def _add_handle(
    scene: Scene, pin: bpy.types.Mesh, index: int, point: Floats, direction: Floats, status: str
) -> Object:
    handle = objects.add_object(
        scene, KIND, "New viewpoint" if index == _NEW else f"Viewpoint {index + 1}", pin
    )
    handle["index"], handle["status"], handle["direction"] = index, status, direction.tolist()
    handle.location, handle.rotation_euler = point, Vector(direction).to_track_quat("Z", "Y").to_euler()
    handle.hide_select, handle.lock_scale = False, (True,) * 3
    return handle


def _pin(plan: Plan) -> bpy.types.Mesh:
    radius, top = skins.line_radius(plan.part.mesh), np.array([0, 0, results.ray_length(plan)])
    head = convex_hull(top + cone_directions(80, np.pi) * 3 * radius)
    data = objects.mesh_data("Viewpoint", joined([cylinder((0, 0, 0), top, radius, sides=12), head]))
    data.materials.append(materials.plain(drawings.RAY_COLOURS["direct"]))
    return data


def _rays(scene: Scene) -> list[bpy.types.PropertyGroup]:
    return [entry for entry in scene.depowder.drawings if entry.name.endswith(" rays") and entry.object]
