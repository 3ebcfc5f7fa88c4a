from dataclasses import replace

import bpy
import numpy as np
import pytest

from depowder_addon.core.outputs.review.edits import edited_viewpoints
from depowder_addon.core.planner import verify_plan
from depowder_addon.jobs import job
from depowder_addon.operators.base import select_only
from depowder_addon.scene.drawing import viewpoints
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.stored import lookup
from tests.blender_session import JobInThisProcess, refusal, stub_plan

ops = bpy.ops.depowder


def edited(scene, plan):
    bpy.context.view_layer.update()
    return edited_viewpoints(plan, viewpoints.read_edits(scene, lookup.generated(scene, "viewpoint")))


def test_pins_are_added_moved_turned_copied_and_deleted(scene):
    plan = stub_plan()
    adopt_plan(scene, plan)
    ops.edit_viewpoints()
    old = plan.toolpath.viewpoints
    assert [vars(each) for each in edited(scene, plan)] == [vars(replace(each)) for each in old]

    scene.objects["Viewpoint 1"].location = (0.25, 0.21, 0.14)  # over the top of the cube
    scene.objects["Viewpoint 2"].rotation_euler = (0, np.pi / 4, 0)
    select_only(bpy.context, scene.objects["Viewpoint 3"])
    bpy.ops.object.duplicate()
    bpy.context.object.location = (0.2, 0.19, 0.1)
    bpy.data.objects.remove(scene.objects["Viewpoint 3"])
    ops.add_viewpoint(location=(0.23, 0.5, 0.11))
    ops.toggle_viewpoints()
    found = {
        tuple(each.point.round(4)): (tuple(each.direction.round(3)), each.enabled)
        for each in edited(scene, plan)
    }
    assert found == {
        (0.25, 0.21, 0.12): ((0, 0, 1), True),
        tuple(old[1].point.round(4)): ((0.707, 0, 0.707), True),
        (0.22, 0.19, 0.1): ((-1, 0, 0), True),
        (0.23, 0.22, 0.11): ((0, 1, 0), False),
    }
    ops.discard_edits()
    assert (
        not lookup.generated(scene, "viewpoint") and scene.objects["Direct rays"].hide_viewport
    )  # as before


def test_disabled_viewpoints_are_left_out_of_the_new_motion(scene, real_plan, monkeypatch):
    monkeypatch.setattr(job, "Job", JobInThisProcess)
    adopt_plan(scene, real_plan)
    assert "Edit Viewpoints first" in refusal(ops.replan_motion)
    ops.edit_viewpoints()
    pins = lookup.generated(scene, "viewpoint")
    viewpoints.set_enabled(pins, False)
    assert "No viewpoint is left" in refusal(ops.replan_motion)
    viewpoints.set_enabled([pin for pin in pins if pin["direction"][2] > 0.5], True)
    ops.replan_motion()
    plan = current_plan(scene)
    assert 0 < plan.findings.figures["cleaned_pct"] < real_plan.findings.figures["cleaned_pct"] - 15
    assert verify_plan(plan) >= 0.002
    assert "Disabled rays" in scene.depowder.drawings and not lookup.generated(scene, "viewpoint")


def test_cameras_look_at_the_usable_viewpoints_from_the_standoff(scene):
    plan = stub_plan()
    adopt_plan(scene, plan)
    ops.make_cameras()
    ops.make_cameras()
    bpy.context.view_layer.update()
    usable = [each for each in plan.toolpath.viewpoints if each.usable]
    for camera, viewpoint in zip(lookup.generated(scene, "camera"), usable, strict=True):
        assert (np.array(camera.matrix_world) @ (0, 0, -0.06, 1))[:3] == pytest.approx(
            viewpoint.point, abs=1e-6
        )
    ops.remove_cameras()
    assert not bpy.data.cameras
