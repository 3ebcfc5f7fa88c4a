from dataclasses import replace

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.operators.base import census
from depowder_addon.scene.drawing.results import show_plan
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading.plans import stored_plan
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


def holders(scene):
    bpy.context.view_layer.update()
    return lookup.generated(scene, "holder")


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
    assert watcher.status_of(planned).stale
    assert [item.dimensions.z for item in holders(planned)] == pytest.approx([0.13])
    planned.depowder.part.location.z -= 0.05
    watcher.look(planned)
    assert watcher.status_of(planned) == watcher.Status()


def test_a_cell_that_cannot_be_built_is_a_verdict_and_no_exception(planned):
    planned.depowder.settings.cell.arm_file = "/nowhere/arm.urdf"
    planned.depowder.settings.cell.arm = "FILE"
    watcher.look(planned)
    assert "Can't read the arm" in watcher.status_of(planned).fault


def test_what_happens_without_an_undo_step_makes_and_removes_no_objects(planned):
    """Blender's undo would crash. A drag on a number that is cancelled with Esc has no step either."""
    before, chosen = census(), planned.depowder.settings
    planned.depowder.part.location.z -= 0.1  # onto the table, where it needs no holder
    watcher.look(planned)
    chosen.nozzle.length, chosen.cell.holder_width = 150, 0
    assert census() == before
    assert max(vertex.co.z for vertex in planned.objects["Nozzle"].data.vertices) == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("name", "alter"),
    [
        ("Holder", lambda item: setattr(item, "scale", (3, 3, 1))),
        ("Table", lambda item: setattr(item, "location", (0, 0, 0.05))),
        ("Nozzle", lambda item: item.data.transform(Matrix.Scale(2, 4))),
        ("Forearm", lambda item: item.modifiers.new("Thicker", "SOLIDIFY")),
    ],
)
def test_a_body_of_the_cell_that_is_changed_by_hand_stops_the_export(planned, name, alter, tmp_path):
    alter(planned.objects[name] if name in planned.objects else lookup.generated(planned, "link")[3])
    watcher.look(planned)
    assert "changed by hand" in why_stale(planned)
    assert "out of date" in refusal(bpy.ops.depowder.export_plan, filepath=str(tmp_path / "plan.json"))
    bpy.ops.depowder.restore_cell()
    watcher.look(planned)
    assert why_stale(planned) == "" and holders(planned)[0].dimensions[:] == pytest.approx((0.02, 0.02, 0.08))


def test_applying_a_transform_moves_nothing_but_the_least_edit_counts(scene, orders):
    bpy.ops.mesh.primitive_uv_sphere_add(
        radius=30, segments=96, ring_count=64, location=(0.3, 0.2, 0.1), rotation=(1, 2, 3)
    )
    part = bpy.context.object
    part.scale = (0.001, 0.0012, 0.0007)
    bpy.ops.depowder.plan()
    bpy.ops.object.transform_apply()
    assert part.matrix_world.is_identity and why_stale(scene) == ""
    for vertex in 0, 1234, len(part.data.vertices) - 1:
        before = part.data.vertices[vertex].co.copy()
        part.data.vertices[vertex].co.y += 3e-5
        part.data.update()
        assert "shape" in why_stale(scene)
        part.data.vertices[vertex].co = before
    part.location.x += 3e-5
    assert why_stale(scene)


def test_the_colours_are_not_left_behind_by_a_part_that_turns(planned):
    def in_sight():
        watcher.look(planned)
        return [
            item
            for item in lookup.generated(planned, "surface", "surface spot", "drawing")
            if item.visible_get()
        ]

    before = in_sight()
    planned.depowder.part.rotation_euler.x = 0.5
    assert before and not in_sight()
    planned.depowder.part.rotation_euler.x = 0
    assert in_sight() == before


def test_the_post_rises_to_the_underside_and_a_current_plan_keeps_its_own(scene, orders):
    bpy.ops.mesh.primitive_cone_add(radius1=0.03, depth=0.02, vertices=16, end_fill_type="NOTHING")
    bpy.ops.depowder.set_up_cell()
    rise = 0.02 * (1 - np.hypot(0.01, 0.01) / 0.03)  # where its corners meet the roof
    assert holders(scene)[0].dimensions.z == pytest.approx(0.08 + rise)
    bpy.ops.depowder.plan()
    plan = stored_plan(scene)
    short = replace(plan.cell, holder=Body("holder", box((0.23, 0.19, 0), (0.25, 0.21, 0.08))))
    show_plan(scene, replace(plan, cell=short), scene.depowder.fingerprint)
    for lift, height in (0, 0.08), (0.01, 0.09 + rise), (0, 0.08):
        scene.depowder.part.location.z = lift
        watcher.look(scene)
        assert holders(scene)[0].dimensions.z == pytest.approx(height)


def test_the_keys_follow_the_frame_rate(planned):
    def nozzle_at(frame):
        planned.frame_set(frame)
        return planned.objects["Nozzle"].matrix_world.translation[:], planned.objects["Jet"].visible_get()

    planned.render.fps = 24
    seen = [nozzle_at(1 + round(24 * seconds)) for seconds in (0.25, 0.75, 1.75)]
    planned.render.fps = 60
    bpy.context.view_layer.update()
    assert planned.frame_end == 121 and why_stale(planned) == ""
    for seconds, (place, jet) in zip((0.25, 0.75, 1.75), seen, strict=True):
        assert nozzle_at(1 + round(60 * seconds)) == (pytest.approx(place, abs=1e-5), jet)
