"""What each version stored in a .blend must stay readable. A sample is a raw `scene.depowder`."""

import json
import math
from pathlib import Path

import bpy
import pytest
from mathutils import Matrix

from depowder_addon.core.settings import Settings
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from depowder_addon.scene.stored.settings import read_settings, write_values
from depowder_addon.scene.stored.summary import parse_check, parse_summary
from tests.blender_session import add_cube, refusal

SAMPLE = Path(__file__).with_name("scene-version-1.json")
PLAN = Path(__file__).parents[1] / "core/outputs/plan-version-1.json"


@pytest.fixture
def stored(scene):
    return load(scene, SAMPLE)


def load(scene, sample):
    part, arm = add_cube(), bpy.data.objects.new("Arm", bpy.data.armatures.new("Arm"))
    arm.location = (-0.24, -0.2, -0.1)
    scene.collection.objects.link(arm)
    raw = scene.bl_system_properties_get(do_create=True) if bpy.app.version >= (5, 0) else scene
    raw["depowder"] = json.loads(sample.read_text()) | {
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


@pytest.mark.parametrize("strategy", ["sweep", "viewpoints"])
def test_a_version_1_sweep_stays_exact_and_current_until_the_user_says_otherwise(stored, tmp_path, strategy):
    def reopened():
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "old.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "old.blend"))
        return bpy.context.scene

    write_values(stored, {"strategy": strategy})
    stored.depowder.fingerprint = stored.depowder.fingerprint.replace("viewpoints", strategy)
    scene = reopened()
    assert (read_settings(scene).sweep.exact, why_stale(scene)) == (strategy == "sweep", "")
    write_values(scene, {"strategy": "sweep", "sweep.exact": False})
    assert not read_settings(reopened()).sweep.exact


def test_a_newer_scene_is_left_alone(stored):
    stored.depowder.version = lookup.VERSION + 1
    for operator in bpy.ops.depowder.plan, bpy.ops.depowder.set_up_cell, bpy.ops.depowder.clear_plan:
        assert "Update the add-on" in refusal(operator)


def test_a_setting_that_version_1_lacked_still_makes_its_plan_stale(stored):
    stored.depowder.settings.holder.set_ups = 2
    assert "Set-ups" in why_stale(stored)


def test_a_version_1_routing_plan_keeps_its_steps():
    old = {"figures": {"moves": ["Moves", "2"]}, "notes": ["Merged.", "1. Grip.", "2. Lift."], "legends": {}}
    assert parse_summary(json.dumps(old)).steps == ["1. Grip.", "2. Lift."]


def test_a_version_2_scene_has_its_check_its_build_and_a_plan_that_outlasts_an_applied_transform(scene):
    state = load(scene, SAMPLE.with_name("scene-version-2.json")).depowder
    assert (lookup.summary_of(scene).outcome_layer, state.problems[0].spot) == ("Missed", 0)
    assert (state.absent.keys(), parse_check(state.check.summary).headline) == (["Stand"], "Cleanable")
    assert (state.build[0].name, state.build[0].cleaned, state.build[0].cleanable) == ("Cube", "83.3 %", True)
    state.part.data.transform(Matrix.Scale(2, 4))
    state.part.scale = (0.5,) * 3
    assert why_stale(scene) == ""
