import bpy
import pytest
from mathutils import Vector

from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading.bystanders import hit_bystanders
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import add_cube, refusal

ops = bpy.ops.depowder


@pytest.fixture
def crowded(scene, orders):
    """One neighbour is where the nozzle passes in mid-motion, and one is out of the way."""
    add_cube()
    ops.plan()
    scene.frame_set(13)
    add_cube(0.02, "Neighbour", location=scene.objects["Nozzle"].matrix_world @ Vector((0, 0, 0.095)))
    add_cube(0.02, "Far", location=(3, 0, 0))
    scene.frame_set(1)
    scene.depowder.robot.host = "127.0.0.1"
    return scene


def test_nothing_goes_to_a_robot_until_the_user_has_decided(crowded, tmp_path):
    for looked in (False, True):
        if looked:
            watcher.look(crowded)
        assert "The motion hits “Neighbour”." in refusal(ops.send)
        for export in ops.export_urscript, ops.export_csv:
            assert "Neighbour" in refusal(export, filepath=str(tmp_path / "program"))
    assert not list(tmp_path.iterdir())
    ops.ignore_bystanders()
    watcher.look(crowded)
    assert ops.send.poll() and why_stale(crowded) == ""
    ops.heed_bystanders()
    assert [item.name for item in hit_bystanders(crowded)] == ["Neighbour"]


def test_avoiding_makes_obstacles_of_just_those_that_are_hit(crowded, orders):
    ops.avoid_bystanders()
    assert [item.name for item in lookup.obstacles_of(crowded)] == ["Neighbour"]
    assert "obstacles" in why_stale(crowded)
    ops.plan()
    assert [body.name for body in orders[-1].obstacles] == ["Neighbour"]


def test_what_is_hidden_or_moved_away_is_no_hit(crowded):
    neighbour = crowded.objects["Neighbour"]
    neighbour.hide_set(True)
    assert not hit_bystanders(crowded)
    neighbour.hide_set(False)
    assert hit_bystanders(crowded)
    neighbour.location.z += 2
    assert not hit_bystanders(crowded)


def test_a_script_still_gets_its_plan_file(crowded, tmp_path):
    assert ops.export_plan(filepath=str(tmp_path / "plan.json")) == {"FINISHED"}


def test_a_new_object_does_not_inherit_an_ignored_ones_name(crowded):
    ops.ignore_bystanders()
    place = crowded.objects["Neighbour"].location.copy()
    bpy.data.objects.remove(crowded.objects["Neighbour"])
    watcher.look(crowded)
    assert hit_bystanders(crowded) == [] and [add_cube(0.02, "Neighbour", location=place)] == hit_bystanders(
        crowded
    )
