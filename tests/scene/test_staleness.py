import bpy
import pytest
from mathutils import Matrix

from depowder_addon.operators.base import census
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from depowder_addon.scene.stored.settings import write_values
from tests.blender_session import add_cube, refusal


@pytest.fixture
def planned(scene, orders):
    add_cube()
    bpy.ops.depowder.set_up_cell()
    add_cube(0.1, "Wall", location=(0.3, 0, 0))
    bpy.ops.depowder.add_obstacles()
    bpy.ops.depowder.plan()
    assert why_stale(scene) == ""
    return scene


def shift(item, distance=0.0002):
    item.location.x += distance


def turn_all(scene):
    for item in scene.depowder.part, scene.depowder.rig, scene.objects["Wall"]:
        item.matrix_world = Matrix.Translation((1, 2, 0)) @ Matrix.Rotation(0.7, 4, "Z") @ item.matrix_world


CHANGES = {
    "has moved": lambda scene: shift(scene.depowder.part),
    "arm has moved": lambda scene: shift(scene.depowder.rig),
    "moved": lambda scene: setattr(scene.unit_settings, "scale_length", 0.9),
    "shape": lambda scene: scene.depowder.part.modifiers.new("Bevel", "BEVEL"),
    "obstacles": lambda scene: shift(scene.objects["Wall"]),
    "obstacles have": lambda scene: bpy.data.objects.remove(scene.objects["Wall"]),
    "Standoff": lambda scene: write_values(scene, {"jet.standoff": 0.06}),
    "Strategy": lambda scene: write_values(scene, {"strategy": "polish"}),
    "arm was deleted": lambda scene: bpy.data.objects.remove(scene.depowder.rig),
}


@pytest.mark.parametrize("reason", CHANGES)
def test_a_change_makes_the_plan_stale_and_stops_its_export(planned, reason, tmp_path):
    CHANGES[reason](planned)
    assert reason in why_stale(planned)
    assert "out of date" in refusal(bpy.ops.depowder.export_plan, filepath=str(tmp_path / "plan.json"))
    assert not list(tmp_path.iterdir())


def test_what_the_plan_does_not_depend_on_leaves_it_current(planned):
    turn_all(planned)
    planned.objects["Wall"].name = "Fence"
    planned.frame_set(20)
    planned.depowder.layer = "Dose"
    write_values(planned, {"controller.output": 3, "placement.max_shift": 0.01, "polish.feed": 0.01})
    add_cube(name="Bystander")
    assert why_stale(planned) == ""


def test_the_holder_follows_the_part_and_moving_back_revives_the_plan(planned):
    planned.depowder.part.location.z += 0.05
    watcher.look(planned)
    assert watcher.verdict_on(planned).stale
    assert [item.scale.z for item in lookup.generated(planned, "holder")] == pytest.approx([0.13])
    planned.depowder.part.location.z -= 0.05
    watcher.look(planned)
    assert watcher.verdict_on(planned) == watcher.Verdict()


def test_a_cell_that_cannot_be_built_is_a_verdict_and_no_exception(planned):
    planned.depowder.settings.cell.arm_file = "/nowhere/arm.urdf"
    planned.depowder.settings.cell.arm = "FILE"
    watcher.look(planned)
    assert "Can't read the arm" in watcher.verdict_on(planned).fault


def test_what_happens_without_an_undo_step_makes_and_removes_no_objects(planned):
    """Blender's undo would crash. A drag on a number that is cancelled with Esc has no step either."""
    before, chosen = census(), planned.depowder.settings
    planned.depowder.part.location.z -= 0.1  # onto the table, where it needs no holder
    watcher.look(planned)
    chosen.nozzle.length, chosen.cell.holder_width = 150, 0
    assert census() == before
    assert max(vertex.co.z for vertex in planned.objects["Nozzle"].data.vertices) == pytest.approx(0.15)
