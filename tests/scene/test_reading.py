"""The scene is the truth."""

import math

import bmesh
import bpy
import numpy as np
import pytest

from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.outputs.review import palette
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading.orders import read_order
from depowder_addon.scene.stored import lookup
from tests.blender_session import add_cube, refusal


def placed(scene):
    order = read_order(scene)
    return order.mesh.transformed(order.matrix)


@pytest.mark.parametrize("metres", [1, 0.001, 0.0254])
def test_the_cell_stands_round_the_part_in_any_scene_units(scene, metres):
    scene.unit_settings.scale_length = metres
    part = add_cube(0.04 / metres, location=(3, -2, 1))
    bpy.ops.depowder.set_up_cell()
    assert tuple(part.location) == (3, -2, 1)
    assert placed(scene).bounds.ravel() == pytest.approx([0.22, 0.18, 0.08, 0.26, 0.22, 0.12], abs=1e-6)
    (holder,) = lookup.generated(scene, "holder")
    assert holder.dimensions.z * metres == pytest.approx(0.08, abs=1e-6)


def test_modifiers_parents_and_mirrored_uneven_scale_count(scene):
    parent = bpy.data.objects.new("Parent", None)
    scene.collection.objects.link(parent)
    parent.scale, parent.rotation_euler.z = (1, 1, 1.5), math.pi / 2
    part = add_cube()
    part.parent, part.scale = parent, (-0.5, 2, 1)
    part.modifiers.new("Twice", "ARRAY").relative_offset_displace.x = 2
    bpy.ops.depowder.set_up_cell()
    mesh = placed(scene)
    assert np.ptp(mesh.bounds, axis=0) == pytest.approx([0.08, 0.06, 0.06], abs=1e-6)
    assert mesh.volume == pytest.approx(2 * 0.04**3 * 1.5, rel=1e-4)  # positive: the normals point outward


def test_moving_the_arm_moves_the_part_in_its_frame(scene):
    add_cube()
    bpy.ops.depowder.set_up_cell()
    arm = scene.depowder.rig
    arm.rotation_euler.z, arm.location.z, arm.scale = math.pi / 2, arm.location.z - 0.05, (3, 3, 3)
    assert placed(scene).bounds.ravel() == pytest.approx([0.18, -0.26, 0.13, 0.22, -0.22, 0.17], abs=1e-6)


def test_obstacles_count_when_hidden_nested_instanced_or_not_meshes(scene, orders):
    part = add_cube()
    bpy.ops.depowder.set_up_cell()
    wall = add_cube(0.1, "Wall", location=(0.3, 0, 0))
    part.select_set(True)
    bpy.ops.depowder.add_obstacles()
    wall.hide_set(True)

    library, nested = bpy.data.collections.new("Library"), bpy.data.collections.new("Nested")
    scene.depowder.obstacles.children.link(nested)
    library.objects.link(bpy.data.objects.new("Original", wall.data))
    copy = bpy.data.objects.new("Copy", None)
    copy.instance_type, copy.instance_collection, copy.location = "COLLECTION", library, (0, 0.4, 0)
    nested.objects.link(copy)
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.1, location=(0, 0, 0.5))
    bpy.context.object.name, bpy.context.object.data.bevel_depth = "Hose", 0.01
    bpy.ops.depowder.add_obstacles()

    centres = {
        body.name: body.mesh.bounds.mean(axis=0).round(4).tolist() for body in read_order(scene).obstacles
    }
    assert centres == {"Wall": [0.54, 0.2, 0.1], "Copy": [0.24, 0.6, 0.1], "Hose": [0.24, 0.2, 0.6]}

    nested.hide_viewport = True
    assert "“Nested” is disabled" in refusal(bpy.ops.depowder.plan)


@pytest.mark.parametrize("way", ["disabled", "excluded", "in a disabled parent"])
def test_an_obstacle_that_is_switched_off_is_still_read_as_it_now_is(scene, way):
    add_cube()
    bpy.ops.depowder.set_up_cell()
    obstacles, parent = scene.depowder.obstacles, bpy.data.collections.new("Parent")
    scene.collection.children.unlink(obstacles)
    scene.collection.children.link(parent)
    parent.children.link(obstacles)
    wall = bpy.data.objects.new("Wall", scene.depowder.part.data)
    obstacles.objects.link(wall)
    wall.hide_viewport, parent.hide_viewport = way == "disabled", way == "in a disabled parent"
    bpy.context.view_layer.layer_collection.children["Parent"].exclude = way == "excluded"
    wall.location.z = 0.5
    wall.modifiers.new("Twice", "ARRAY")
    (body,) = read_order(scene).obstacles
    assert body.mesh.bounds[1] == pytest.approx((0.3, 0.22, 0.62), abs=1e-6)


def test_picked_faces_keep_their_marks_through_modifiers(scene):
    part = add_cube()
    bpy.ops.depowder.set_up_cell()
    bpy.ops.depowder.pick_faces()
    assert "No face is selected" in refusal(bpy.ops.depowder.mark_faces)
    for role, axis in ("SKIP", 0), ("PROTECT", 2):
        for face in bmesh.from_edit_mesh(part.data).faces:
            face.select = abs(face.normal[axis]) > 0.9  # opposite faces, which share every vertex of the cube
        bpy.ops.depowder.mark_faces(role=role)
    bpy.ops.object.mode_set(mode="OBJECT")
    part.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    order = read_order(scene)
    wanted = np.array([FaceRole.SKIP, FaceRole.WORK, FaceRole.PROTECT])[
        np.abs(order.mesh.normals).argmax(axis=1)
    ]
    assert len(order.roles) == 48 and (order.roles == wanted).all()

    bpy.ops.depowder.clear_marks()
    assert not read_order(scene).roles.any()


def test_painting_starts_from_an_unmarked_part(scene):
    part = add_cube()
    bpy.ops.depowder.set_up_cell()
    bpy.ops.depowder.paint_faces(role="PROTECT")
    assert part.mode == "VERTEX_PAINT" and part.data.color_attributes.active_color_name == lookup.MARKS
    bpy.ops.object.mode_set(mode="OBJECT")
    assert not read_order(scene).roles.any()
    for corner in part.data.polygons[0].loop_indices:  # a light stroke
        part.data.color_attributes[lookup.MARKS].data[corner].color_srgb = (0.88, 0.55, 0.3, 1)
    part.data.update()
    assert read_order(scene).roles.tolist() == [FaceRole.PROTECT] * 2 + [FaceRole.WORK] * 10


def test_a_soft_brush_stroke_shows_just_the_faces_that_it_marks(scene):
    bpy.ops.mesh.primitive_grid_add(size=0.1, x_subdivisions=40, y_subdivisions=40)
    bpy.ops.depowder.set_up_cell()
    bpy.ops.depowder.paint_faces(role="SKIP")
    data = scene.depowder.part.data
    colours = data.color_attributes[lookup.MARKS].data
    for loop, corner in zip(data.loops, colours, strict=True):
        strength = max(1 - data.vertices[loop.vertex_index].co.length / 0.04, 0)
        corner.color_srgb = (*(1 + strength * (np.array(palette.MARKS["SKIP"]) - 1)), 1)
    data.update()

    def tinted():
        return sum(face.area for face in data.polygons if colours[face.loop_start].color_srgb[0] < 0.98)

    roles = read_order(scene).roles
    marked = 0.01 * np.mean(roles == FaceRole.SKIP)
    assert tinted() > 3 * marked > 0
    watcher.look(scene)
    assert tinted() == pytest.approx(marked, rel=1e-4) and (read_order(scene).roles == roles).all()
    assert dict(watcher.status_of(scene).marked) == {"SKIP": pytest.approx(marked, rel=1e-4), "PROTECT": 0}
