import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree

from depowder_addon.core.robot.kinematics import link_frames, tip_frames
from depowder_addon.core.settings import Settings
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reading import shapes
from depowder_addon.scene.stored import lookup
from tests.blender_session import stub_plan
from tests.made_plans import made_plan


def go_to(scene, seconds):
    frame = 1 + seconds * scene.render.fps / scene.render.fps_base
    scene.frame_set(int(frame), subframe=frame % 1)


def joints_at(plan, seconds):
    return [np.interp(seconds, plan.trajectory.time, angles) for angles in plan.trajectory.joints.T]


def in_base(scene, item):
    return np.linalg.solve(shapes.world_from_base(scene), item.matrix_world)


BENT = {"nozzle.offset": (0.02, -0.01, 0.03), "nozzle.rotation": (0.4, -0.6, 1.0)}


@pytest.mark.parametrize(
    "make_plan",
    [stub_plan, lambda: stub_plan(Settings.of({"cell.arm": "ur10e"} | BENT)), made_plan],
    ids=["ur3e", "ur10e with a bent nozzle", "an arm with skew axes, whose URDF is gone"],
)
def test_the_nozzle_follows_the_plans_forward_kinematics(scene, make_plan):
    plan = make_plan()
    scene.unit_settings.scale_length, scene.render.fps = 0.001, 30
    adopt_plan(scene, plan)
    scene.depowder.rig.location, scene.depowder.rig.rotation_euler = (300, -100, 50), (0.2, 0, 1)
    (tool,) = lookup.generated(scene, "tool")
    for seconds in np.linspace(0, plan.trajectory.duration, 24):  # most fall between rows and between frames
        go_to(scene, seconds)
        wanted = tip_frames(plan.cell, joints_at(plan, seconds))[0]
        assert in_base(scene, tool) @ plan.cell.tool.tip == pytest.approx(wanted, abs=2e-5)


def test_the_real_meshes_lie_on_the_ones_that_are_checked_for_collisions(scene, real_arm):
    plan = stub_plan()
    adopt_plan(scene, plan)
    go_to(scene, 1)
    shown = [shapes.read_shape(item) for item in lookup.generated(scene, "link")]
    points = np.concatenate(
        [shape.mesh.transformed(shapes.to_base(scene, shape)).vertices for shape in shown]
    )
    assert len(points) > 5 * sum(len(link.mesh.vertices) for link in plan.cell.arm.links)
    tree = KDTree(points)
    for link, frame in zip(
        plan.cell.arm.links, link_frames(plan.cell.arm, joints_at(plan, 1))[0], strict=True
    ):
        assert np.median(tree.query(link.mesh.transformed(frame).vertices)[0]) < 0.003


def test_the_jet_shows_while_the_valve_is_open_and_playback_takes_the_cycle_time(scene):
    plan = stub_plan()
    adopt_plan(scene, plan)
    (jet,) = lookup.generated(scene, "jet")
    for seconds, is_open in (0, False), (0.45, False), (0.55, True), (1.45, True), (1.55, False):
        go_to(scene, seconds)
        assert (jet.hide_viewport, jet.hide_render) == (not is_open,) * 2
    go_to(scene, 1)
    assert in_base(scene, jet) == pytest.approx(tip_frames(plan.cell, joints_at(plan, 1))[0], abs=2e-5)
    assert scene.frame_end - scene.frame_start == 2 * scene.render.fps

    scene.render.fps = 60
    bpy.ops.depowder.play()
    assert scene.frame_end - scene.frame_start == 120
