"""What version 1 stored in a .blend must stay readable. The sample is a raw `scene.depowder`."""

import json
import math
from pathlib import Path

import bpy
import pytest

from depowder_addon.core.settings import Settings
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.stored import lookup
from depowder_addon.scene.stored.settings import read_settings
from tests.blender_session import add_cube, refusal

SAMPLE = Path(__file__).with_name("scene-version-1.json")
PLAN = Path(__file__).parents[1] / "core/outputs/plan-version-1.json"


@pytest.fixture
def stored(scene):
    part, arm = add_cube(), bpy.data.objects.new("Arm", bpy.data.armatures.new("Arm"))
    arm.location = (-0.24, -0.2, -0.1)
    scene.collection.objects.link(arm)
    raw = scene.bl_system_properties_get(do_create=True) if bpy.app.version >= (5, 0) else scene
    raw["depowder"] = json.loads(SAMPLE.read_text()) | {
        "part": part,
        "rig": arm,
        "plan_text": PLAN.read_text(),
    }
    return scene


def test_a_version_1_scene_has_its_settings_and_a_current_plan(stored):
    chosen = {"jet.standoff": 0.06, "cell.arm": "ur5e", "motion.mode": "stops"}
    assert read_settings(stored) == Settings.of(chosen | {"nozzle.rotation": (0, math.radians(30), 0)})
    assert lookup.headline_figures(stored)[0] == ["Cleaned", "83.3 %"]
    assert (stored.depowder.layer, stored.depowder.problems[0].name) == ("Missed", "Hidden")
    assert len(current_plan(stored).part.mesh.faces) == 12


def test_a_newer_scene_is_left_alone(stored):
    stored.depowder.version = lookup.VERSION + 1
    for operator in bpy.ops.depowder.plan, bpy.ops.depowder.set_up_cell, bpy.ops.depowder.clear_plan:
        assert "Update the add-on" in refusal(operator)
