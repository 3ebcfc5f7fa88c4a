import bmesh
import bpy
import numpy as np
import pytest

from depowder_addon.core.runtime.errors import PlanningError
from depowder_addon.jobs import planning
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading import shapes
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import add_cube, add_hollow_cube, refusal, stub_plan

ops = bpy.ops.depowder


def selected_faces(part):
    return [face for face in bmesh.from_edit_mesh(part.data).faces if face.select]


def in_world(item):
    shape = shapes.read_shape(item)
    return shape.mesh.transformed(shape.to_world)


def test_a_check_needs_no_cell_and_shows_a_cavity_through_the_part(scene, orders):
    part = add_hollow_cube(location=(1, 2, 3), rotation=(0, 0, np.pi / 2))
    ops.check_design()
    assert not lookup.was_set_up(scene) and lookup.check_of(scene).headline == "Traps 8 cm³"
    part.location.x += 1
    watcher.look(scene)
    (spot,) = lookup.generated(scene, "check spot")
    assert spot.show_in_front and spot.visible_get()
    assert in_world(spot).bounds == pytest.approx(np.add((2, 2, 3), [[-0.01], [0.01]]), abs=1e-4)
    assert "No spot is chosen" in refusal(ops.select_problem_faces, of_check=True)
    scene.depowder.check.problem_index = 0
    assert np.abs(np.subtract(scene.cursor.location, (2, 2, 3))).max() == pytest.approx(0.01, abs=1e-4)
    ops.select_problem_faces(of_check=True)
    assert [face.index for face in selected_faces(part)] == list(range(12, 24))


def test_a_check_goes_out_of_date_with_the_design_and_gives_way_to_a_plan(scene, orders):
    part = add_cube()
    ops.check_design()
    (skin,) = lookup.generated(scene, "check")
    for scale, stale in (2, True), (1, False):
        part.scale.x = scale
        watcher.look(scene)
        assert (watcher.status_of(scene).check_stale, skin.visible_get()) == (stale, not stale)
    ops.plan()
    assert not skin.visible_get() and scene.objects["Coloured part"].visible_get()
    scene.depowder.check.shown = True
    watcher.look(scene)
    assert skin.visible_get() and not scene.objects["Coloured part"].visible_get()


def test_a_plans_problem_is_shown_in_front_and_its_faces_are_selected(scene):
    adopt_plan(scene, stub_plan())
    scene.depowder.problem_index = 0
    (spot,) = lookup.generated(scene, "surface spot")
    assert in_world(spot).bounds == pytest.approx(
        np.array([(0.22, 0.18, 0.08), (0.26, 0.22, 0.08)]), abs=1e-4
    )
    ops.select_problem_faces()
    assert [face.normal.z for face in selected_faces(scene.depowder.part)] == [-1, -1]


def test_a_cure_changes_its_setting_only_if_it_gives_a_plan(scene, orders, monkeypatch):
    def fail(order, progress):
        raise PlanningError("No.")

    add_cube()
    ops.plan()
    with monkeypatch.context() as patch:
        patch.setattr(planning, "plan_order", fail)
        refusal(ops.apply_cure, cure="PATIENCE")
    assert (scene.depowder.settings.motion.patience, why_stale(scene)) == (10, "")
    ops.apply_cure(cure="PATIENCE")
    assert scene.depowder.settings.motion.patience == current_plan(scene).settings.motion.patience == 30


def test_a_build_plans_each_design_once_and_a_row_opens_its_plan(scene, orders):
    for name, size, x in ("A", 0.04, 0), ("Copy of A", 0.04, 0.08), ("B", 0.02, 0.16), ("Huge", 40, 100):
        add_cube(size, name, location=(x, 0, 0))
    bpy.ops.object.select_all(action="SELECT")
    ops.plan_build()
    rows = scene.depowder.build
    assert [(row.name, row.headline, bool(row.plan_text)) for row in rows] == [
        ("A", "Cleanable", True),
        ("B", "Cleanable", True),
        ("Copy of A", "Cleanable", True),
        ("Huge", "", False),
    ]
    assert len(orders) == 2 and "40 m long" in refusal(ops.open_build_part, index=3)

    for index, size in (1, 0.02), (0, 0.04), (1, 0.02):
        ops.open_build_part(index=index)
        lower, upper = current_plan(bpy.context.scene).part.mesh.bounds
        assert (upper - lower, lower[2]) == (pytest.approx([size] * 3), pytest.approx(0.08))
    ops.back_to_build()
    assert bpy.context.scene == scene and len(bpy.data.scenes) == 3 and len(scene.objects) == 4

    watcher.look(scene)
    scene.objects["A"].location.y += 1
    scene.objects["B"].scale.z = 2
    bpy.context.view_layer.update()
    watcher.look(scene)
    assert [row.stale for row in rows] == [False, True, False, False]
    assert "has changed" in refusal(ops.open_build_part, index=1)
    ops.plan_build()
    assert [order.name for order in orders[2:]] == ["B"]
