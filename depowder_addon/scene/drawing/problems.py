"""Take the user to a problem spot, of a plan or of a design's check."""

import math

import bmesh
import bpy
import numpy as np
from bpy.types import Object, PropertyGroup, Scene
from mathutils import Matrix, Vector
from mathutils.bvhtree import BVHTree

from ...core.runtime.arrays import Floats
from ...core.runtime.errors import InputError
from ..reading import shapes
from ..reading.orders import design_key
from ..reading.plans import current_plan, mounting
from ..stored import lookup
from . import objects, results, skins, view

_EYE_HEIGHT = 0.01  # above the table, at least
_FACING = 0.4  # a cosine


def show_problem(scene: Scene, index: int) -> None:
    """One of the plan's."""
    results.show_missed(scene)
    problem, skin = scene.depowder.problems[index], next(iter(lookup.generated(scene, "surface")), None)
    _look_at(scene, problem, skin or lookup.rig_of(scene), above_table=True)
    if skin is not None:
        skins.show_spots(skin, [problem], chosen=True)


def show_hidden_area(scene: Scene, index: int) -> None:
    """One of the check's."""
    problem = scene.depowder.check.problems[index]
    for skin in lookup.generated(scene, "check"):
        _look_at(scene, problem, skin, above_table=lookup.rig_of(scene) is not None)
        skins.show_spots(skin, [problem], chosen=True)


def faces_of_problem(scene: Scene) -> tuple[Object, list[int]]:
    """The part, and those of its polygons that make up the plan's chosen problem."""
    current_plan(scene)
    to_part = np.linalg.inv(mounting(scene) @ shapes.to_base(scene, shapes.read_part(scene)))
    return _faces_under(scene.depowder, lookup.generated(scene, "surface"), to_part)


def faces_of_hidden_area(scene: Scene) -> tuple[Object, list[int]]:
    check, skin = scene.depowder.check, lookup.generated(scene, "check")
    if not skin or check.part is None or design_key(scene, check.part) != check.key:
        raise InputError("There is no current check of this design. Click Check Design.")
    return _faces_under(check, skin, np.array(skin[0].matrix_basis))


def select_faces(data: bpy.types.Mesh, faces: list[int]) -> None:
    editing = bmesh.new()
    editing.from_mesh(data)
    for element in (*editing.verts, *editing.edges, *editing.faces):
        element.select = False
    editing.faces.ensure_lookup_table()
    for face in faces:
        editing.faces[face].select_set(True)
    editing.to_mesh(data)
    editing.free()


def _faces_under(listing: PropertyGroup, skin: list[Object], to_part: Floats) -> tuple[Object, list[int]]:
    """`listing` has a part and its problems. `to_part` is from the skin's coordinates to the part's own."""
    part = listing.part
    if not 0 <= listing.problem_index < len(listing.problems):
        raise InputError("No spot is chosen. Click one in the list.")
    if part.type != "MESH" or part.data.library is not None or not part.data.polygons:
        raise InputError(f"“{part.name}” has no faces of its own to select. Make it a local mesh.")
    problem = listing.problems[listing.problem_index]
    spot = (skins.spot_mesh(skin[0], [problem.spot]) if skin else objects.NOTHING).transformed(to_part)
    points = spot.centroids if len(spot.faces) else [(to_part @ (*problem.point, 1))[:3]]
    tree = BVHTree.FromPolygons(
        shapes.positions(part.data).tolist(), [face.vertices for face in part.data.polygons]
    )
    return part, sorted({tree.find_nearest(point)[2] for point in points} - {None})


def _look_at(scene: Scene, problem: PropertyGroup, anchor: Object | None, above_table: bool) -> None:
    """From outside, with the 3D cursor on it."""
    bpy.context.view_layer.update()
    to_world = Matrix(shapes.world_from_base(scene))
    to_base = Matrix() if anchor is None else to_world.inverted() @ anchor.matrix_world
    point, normal = to_base @ Vector(problem.point), (to_base.to_3x3() @ Vector(problem.normal)).normalized()
    normal = _past_the_holder(scene, to_world, point, normal)
    radius = max(1.8 * math.sqrt(problem.area), 0.06)
    # From straight below, the eye would be under the table.
    lowest = (_EYE_HEIGHT - point.z) / (radius * view.DISTANCE) if above_table else -1
    rise = min(max(normal.z, lowest, -0.9), 0.9)
    sideways = normal.xy.normalized() if normal.xy.length > 0.01 else Vector((1, 0))
    view.frame(to_world, point, radius, (*sideways * math.sqrt(1 - rise**2), rise))
    scene.cursor.location = to_world @ point


def _past_the_holder(scene: Scene, to_world: Matrix, point: Vector, normal: Vector) -> Vector:
    """A spot that faces the flange is looked at from the side, for the wrist would fill the view."""
    for holder in lookup.generated(scene, "holder"):
        if holder.parent_type == "BONE" and holder.data.vertices:
            middle = (
                to_world.inverted() @ holder.matrix_world @ Vector(shapes.positions(holder.data).mean(axis=0))
            )
            if normal.dot(toward := (middle - point).normalized()) > _FACING:
                side = toward.cross((0, 0, 1)) if abs(toward.z) < 0.99 else Vector((1, 0, 0))
                return (side.normalized() * math.copysign(1, side.dot(point)) + 0.3 * toward).normalized()
    return normal
