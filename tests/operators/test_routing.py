import bpy
import numpy as np
import pytest
from mathutils import Matrix

from benchmarks.routing import EXAMPLE
from depowder_addon.core.routing.layout_file import read_layout
from depowder_addon.core.routing.outlines import blocked_area
from depowder_addon.jobs import job
from depowder_addon.scene.drawing import animation
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading import plans, routing_layout, shapes, staleness
from depowder_addon.scene.reading.routing_curves import centre_line
from depowder_addon.scene.stored import lookup, settings
from tests.blender_session import JobInThisProcess, add_cube, refusal
from tests.panels.test_drawing import words

ops = bpy.ops.depowder


@pytest.fixture
def layout(scene, monkeypatch):
    monkeypatch.setattr(job, "Job", JobInThisProcess)
    ops.import_layout(filepath=str(EXAMPLE))
    return scene.depowder.routing


def test_a_layout_comes_back_from_its_objects_wherever_they_are(scene, layout):
    for item in [scene.depowder.rig, *bpy.data.collections["layout"].all_objects]:
        item.matrix_world = Matrix.Translation((1, 2, 3)) @ Matrix.Rotation(1, 4, "Z") @ item.matrix_world
    read, original = routing_layout.read_layout(scene), read_layout(EXAMPLE)
    assert read.board.matrix == pytest.approx(original.board.matrix, abs=1e-5)
    assert read.present == pytest.approx(original.present, abs=1e-5)
    assert blocked_area(read.board).symmetric_difference(blocked_area(original.board)).area < 1e-5
    assert [tunnel.width for tunnel in read.board.tunnels] == pytest.approx([0.014] * 2, abs=1e-6)


def test_routing_animates_the_cable_and_an_edit_makes_the_plan_stale(scene, layout):
    ops.route()
    watcher.look(scene)
    plan, drawn = plans.current_plan(scene), {entry.name: entry.object for entry in scene.depowder.drawings}
    assert {"Graph", "Moves", "Moving cable"} <= set(drawn) and scene.depowder.layer == "Regions"
    assert [item.name.lower() for item in lookup.generated(scene, "tool")] == ["gripper"]
    assert "1. Grip the cable" in words() and "Use Result as Present Route" in words()
    frames = next(curves.lines for curves in plan.findings.curves if curves.times is not None)
    for frame, line in ((animation.FIRST_FRAME, frames[0]), (scene.frame_end, frames[-1])):
        scene.frame_set(frame)
        assert centre_line(drawn["Moving cable"]) == pytest.approx(line, abs=1e-5)

    ops.take_final_route()
    assert "layout" in staleness.why_stale(scene)
    ops.route()
    assert plans.current_plan(scene).findings.figures["moves"] == 0


def test_a_scene_made_by_hand_gets_an_arm_before_its_board(scene, monkeypatch):
    monkeypatch.setattr(job, "Job", JobInThisProcess)
    state = scene.depowder.routing
    assert "Choose the board" in refusal(ops.route)
    state.board = add_cube(1, "Plate", location=(2, 1, 0.495))
    state.board.scale, state.fixtures = (0.3, 0.3, 0.01), bpy.data.collections.new("Pegs")
    bpy.ops.mesh.primitive_cylinder_add(radius=0.01, depth=0.02, location=(2, 1, 0.51))
    state.fixtures.objects.link(bpy.context.object)
    for key, y in (("present", 0.93), ("wanted", 1.07)):
        bpy.ops.curve.primitive_bezier_curve_add(radius=0.1, location=(2, y, 0.5))
        setattr(state, key, bpy.context.object)
    settings.write_values(scene, {"robot": False})
    ops.route()
    assert plans.current_plan(scene).findings.figures["moves"] >= 1
    assert routing_layout.read_layout(scene).board.matrix[:3, 3] == pytest.approx(
        [0.13, -0.15, 0.005], abs=1e-5
    )

    state.wanted.location.y = 0.985  # its middle bulges by 15 mm
    assert "passes through 'Cylinder'" in refusal(ops.route)
    state.board.rotation_euler.x = 0.1
    assert "not level" in refusal(ops.route)


@pytest.mark.parametrize("add", ["bezier_curve", "nurbs_curve", "nurbs_path"])
def test_a_centre_line_is_where_blender_draws_the_curve(scene, add):
    getattr(bpy.ops.curve, f"primitive_{add}_add")()
    item = bpy.context.object
    item.data.resolution_u = 200
    drawn, line = np.array([vertex.co for vertex in item.to_mesh().vertices]), centre_line(item)
    assert line[[0, -1]] == pytest.approx(drawn[[0, -1]], abs=1e-3)
    assert np.linalg.norm(line[:, None] - drawn, axis=2).min(axis=1).max() < 0.01


def test_a_hose_becomes_an_obstacle_for_a_depowdering_plan(scene, orders):
    add_cube()
    ops.set_up_cell()
    bpy.ops.curve.primitive_nurbs_path_add(radius=0.1, location=(0, 0.2, 0))
    hose, scene.depowder.routing.diameter = bpy.context.object, 12
    ops.add_hose()
    ops.plan()
    assert [body.name for body in orders[0].obstacles] == [hose.name]
    assert 0.012 <= np.ptp(shapes.read_shape(hose).mesh.vertices[:, 2]) < 0.0126


def test_the_cells_part_and_holder_stand_in_the_way_of_routing(scene):
    add_cube()
    ops.set_up_cell()
    ops.import_layout(filepath=str(EXAMPLE))
    assert [body.name for body in routing_layout.read_surroundings(scene)] == ["Cube", "holder"]
