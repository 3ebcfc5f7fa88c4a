import bpy
import numpy as np
import pytest

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.planner import verify_plan
from depowder_addon.core.runtime.errors import InputError, PlanningError
from depowder_addon.jobs import planning
from depowder_addon.scene.drawing.cell import part_position
from depowder_addon.scene.reading import sizes
from depowder_addon.scene.reading.orders import read_order
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import add_cube, refusal, stub_plan

ops = bpy.ops.depowder


def census():
    kinds = ("objects", "meshes", "curves", "materials", "actions", "armatures", "collections")
    return {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds}


def test_an_stl_in_millimetres_is_fixed_and_planned_by_the_real_planner(scene, small_part_file):
    bpy.ops.wm.stl_import(filepath=str(small_part_file))
    part = bpy.context.object
    assert "is 30 m long" in refusal(ops.plan)
    assert sizes.likelier_units(scene, part)[0] == "mm"
    ops.fix_units(units="mm")
    assert sizes.likelier_units(scene, part) == []
    assert ops.plan() == {"FINISHED"}
    plan = current_plan(scene)
    assert verify_plan(plan) >= 0.002 and plan.findings.figures["cleaned_pct"] > 60
    assert plan.part.matrix[:3, :3] == pytest.approx(np.eye(3) / 1000)

    # A block round the arm's forearm, at home.
    add_cube(0.3, "Crate", location=np.add(scene.depowder.rig.location, (0, 0, 0.5)))
    ops.add_obstacles()
    assert "Crate" in refusal(ops.plan)
    assert lookup.has_plan(scene) and "obstacles" in why_stale(scene)


def test_planning_again_replaces_the_result_and_never_alters_the_part(scene, orders):
    part = add_cube()
    part.data.materials.append(bpy.data.materials.new("Mine"))

    def state():
        data = part.data
        return (
            [v.co[:] for v in data.vertices],
            data.attributes.keys(),
            data.materials[:],
            part.matrix_world.copy(),
        )

    before = state()
    ops.set_up_cell()
    cell_only = census()
    ops.plan()
    once = census()
    scene.depowder.layer = "Dose"
    ops.plan()
    assert (census(), state(), scene.depowder.layer, len(orders)) == (once, before, "Dose", 2)
    ops.clear_plan()
    assert census() == cell_only and not lookup.has_plan(scene)


def test_undo_and_redo_take_the_plan_away_and_bring_it_back(scene, orders):
    add_cube()
    ops.set_up_cell()
    bpy.ops.ed.undo_push()
    before = census()
    ops.plan("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert census() == before and not lookup.has_plan(bpy.context.scene)
    bpy.ops.ed.redo()
    assert current_plan(bpy.context.scene).trajectory.duration == 2


def test_a_button_that_cannot_work_says_why(scene, orders):
    assert "Select the part first" in refusal(ops.plan)
    bpy.ops.object.light_add()
    assert "is not a mesh" in refusal(ops.set_up_cell)
    add_cube()
    bpy.ops.object.mode_set(mode="EDIT")
    assert "Leave Edit Mode" in refusal(ops.plan)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert "no plan yet" in refusal(ops.export_plan)
    ops.plan()
    ops.select_arm()
    bpy.ops.object.delete()
    assert "The arm was deleted" in refusal(ops.plan)
    ops.set_up_cell()
    assert (
        len(bpy.data.armatures) == 1 and why_stale(scene) == "" and scene.depowder.rig.animation_data.action
    )
    part = add_cube(name="Another")
    ops.set_up_cell()
    assert scene.depowder.part == part and not lookup.has_plan(scene)
    part.data.clear_geometry()
    assert "is empty" in refusal(ops.plan)
    bpy.data.objects.remove(part)
    assert "The part was deleted" in refusal(ops.plan)


def test_a_failed_plan_leaves_the_last_one(scene, orders, monkeypatch):
    def fail(order, progress):
        raise PlanningError("It is out of reach. Move it nearer.")

    add_cube()
    ops.plan()
    before = census()
    monkeypatch.setattr(planning, "plan_order", fail)
    assert "Move it nearer" in refusal(ops.plan)
    assert census() == before and why_stale(scene) == ""


def test_only_the_placement_button_moves_the_part_and_its_holder(scene, orders, monkeypatch):
    def search(order, progress):
        assert order.settings.placement.mode == "auto"
        plan = stub_plan(order.settings, order.mesh.transformed(order.matrix), order.matrix)
        part = plan.part.moved(pose((0, 0, 0.1), (0, 0, np.pi / 2)))
        return [(stub_plan(order.settings, part.mesh, part.matrix), None)]

    scene.unit_settings.scale_length = 0.001
    add_cube(40, location=(5, 6, 7))
    scene.depowder.settings.placement.mode = "auto"
    ops.plan()
    assert orders[0].settings.placement.mode == "fixed"
    monkeypatch.setattr(planning, "plan_order", search)
    ops.find_placement()
    assert part_position(scene) == pytest.approx((-0.2, 0.24, 0.18), abs=1e-6)
    (holder,) = lookup.generated(scene, "holder")
    assert np.max([vertex.co for vertex in holder.data.vertices], axis=0) == pytest.approx(
        [-0.19, 0.25, 0.18]
    )
    assert why_stale(scene) == ""


def test_a_point_cloud_is_a_part_for_polish_alone(scene):
    cloud = add_cube()
    points = [(x / 100, y / 100, 0) for x in range(20) for y in range(20)]
    cloud.data.clear_geometry()
    cloud.data.from_pydata(points, [], [])
    ops.set_up_cell()
    with pytest.raises(InputError, match="Only the Polish strategy"):
        planning.order_part(read_order(scene))
    scene.depowder.settings.strategy = "polish"
    ops.set_up_cell()
    assert len(lookup.generated(scene, "tool")) == 2  # the sander and its pad
    order = read_order(scene)
    assert order.mesh.transformed(order.matrix).bounds.mean(axis=0) == pytest.approx(
        order.settings.part.position
    )
