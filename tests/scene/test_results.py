from dataclasses import replace

import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from PIL import Image

import depowder_addon
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.core.model.findings import Layer
from depowder_addon.core.outputs.plan_file import plan_to_json, write_plan
from depowder_addon.core.outputs.review.colouring import colour_plan
from depowder_addon.scene import standalone
from depowder_addon.scene.drawing import studio
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reading.orders import read_order
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import refusal, stub_plan
from tests.made_plans import made_plan


def test_one_switch_shows_each_layer_in_its_legends_colours(scene):
    plan = stub_plan()
    adopt_plan(scene, plan)
    (surface,) = lookup.generated(scene, "surface")
    for layer in plan.findings.layers:
        scene.depowder.layer = layer.name
        shown = surface.data.color_attributes.active_color
        assert (shown.name, shown.domain, surface.hide_viewport) == (layer.name, "CORNER", False)
        colours = np.array([corner.color_srgb[:3] for corner in shown.data])[::3]
        assert colours == pytest.approx(colour_plan(plan)[layer.name].colours, abs=0.003)
    scene.depowder.layer = lookup.PLAIN
    assert surface.hide_viewport and surface.hide_render


def test_all_findings_are_drawn_and_listed(scene):
    plan = stub_plan()
    adopt_plan(scene, plan)
    drawn = {entry.name: entry.object for entry in scene.depowder.drawings}
    rays = {"Direct rays", "Corrected rays", "Unreachable rays"}
    watching = {"Powder", "Path at the playhead", "Whole path"}
    assert (
        set(drawn)
        == {"Coverage path", "Strokes", "Patch", "Tool path, working", "Tool path, transits"}
        | rays
        | watching
    )
    assert {entry.name for entry in scene.depowder.drawings if entry.shown} == watching
    assert scene.depowder.layer == "Missed"
    path = [point.co[:3] for point in drawn["Coverage path"].data.splines[0].points]
    assert np.array(path) == pytest.approx(plan.coverage.curves[0].lines[0], abs=1e-6)
    assert len({tuple(drawn[name].color) for name in rays}) == 3
    assert [text for _, text in lookup.headline_figures(scene)] == ["83.3 %", "0.20 s", "3.1 mm"]


def test_a_click_on_a_problem_frames_it_from_above_the_table(scene):
    adopt_plan(scene, stub_plan())
    assert [problem.name for problem in scene.depowder.problems] == ["Hidden"]
    scene.depowder.problem_index = 0
    areas = bpy.context.window_manager.windows[0].screen.areas
    view = next(area for area in areas if area.type == "VIEW_3D").spaces.active.region_3d
    assert tuple(view.view_location) == pytest.approx((0.24, 0.2, 0.08))
    assert 0 < 0.08 + view.view_rotation.to_matrix()[2][2] * view.view_distance < 0.08
    assert scene.depowder.layer == "Missed"
    bpy.ops.depowder.frame(what="PART")
    assert view.view_rotation.to_matrix()[2][2] > 0


def test_an_imported_plan_brings_its_obstacles_and_marks_into_a_scene_of_its_own(scene, tmp_path):
    plan, wall = stub_plan(), Body("wall", box((0.4, 0, 0), (0.42, 0.3, 0.3)))
    part = replace(plan.part, roles=np.arange(12, dtype=np.uint8) % 3)
    write_plan(tmp_path / "in.json", replace(plan, part=part, cell=replace(plan.cell, obstacles=(wall,))))
    for _ in range(2):
        bpy.ops.depowder.import_plan(filepath=str(tmp_path / "in.json"))
        order = read_order(bpy.context.scene)
        assert order.mesh.transformed(order.matrix).vertices == pytest.approx(part.mesh.vertices, abs=1e-6)
        assert (order.roles == part.roles).all()
        assert [body.mesh.bounds for body in order.obstacles] == [pytest.approx(wall.mesh.bounds, abs=1e-6)]
        bpy.ops.depowder.export_plan(filepath=str(tmp_path / "out.json"))
        assert (tmp_path / "out.json").read_text() == (tmp_path / "in.json").read_text()
    assert bpy.context.scene != scene and lookup.has_plan(scene)

    (tmp_path / "cut.json").write_text((tmp_path / "in.json").read_text()[:500])
    assert "cut short" in refusal(bpy.ops.depowder.import_plan, filepath=str(tmp_path / "cut.json"))
    assert len(bpy.data.scenes) == 2


def test_a_plan_without_a_robot_is_shown_too(scene):
    adopt_plan(scene, made_plan(robot=False))
    assert why_stale(scene) == "" and not lookup.generated(scene, "jet")
    assert "without the robot" in refusal(bpy.ops.depowder.play)


def test_a_saved_scene_displays_without_the_add_on_and_keeps_its_plan(scene, tmp_path, monkeypatch):
    plan, all_hidden = stub_plan(), Layer("Missed", "categories", np.ones(12, int), ("clean", "hidden"))
    plan = replace(plan, outcome=replace(plan.outcome, layers=(all_hidden,)))
    monkeypatch.setattr(studio, "SIZE", (240, 150))
    depowder_addon.unregister()
    standalone.save_scene(plan, tmp_path / "plan.blend", tmp_path / "preview.png")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["plan.blend", "preview.png"]
    coloured = np.ptp(np.array(Image.open(tmp_path / "preview.png")) / 255, axis=2) > 0.25

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "plan.blend"))
    opened, places = bpy.context.scene, []
    assert not hasattr(opened, "depowder") and opened.objects["Coloured part"].visible_get()
    x, y, _ = world_to_camera_view(opened, opened.camera, Vector(plan.part.mesh.bounds.mean(axis=0)))
    assert coloured[int(150 * (1 - y)), int(240 * x)] and coloured.mean() < 0.5  # the part, in a grey cell
    for frame in 1, 25:
        opened.frame_set(frame)
        places.append(opened.objects["Nozzle"].matrix_world.translation.copy())
    assert (places[1] - places[0]).length > 0.1 and opened.objects["Jet"].visible_get()

    depowder_addon.register()
    assert plan_to_json(current_plan(opened)) == plan_to_json(plan)
