from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.controller.programming import Verified, make_program
from depowder_addon.core.controller.route import route_from
from depowder_addon.core.controller.simulator.compliance import planned_surface
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.shapes import cylinder
from depowder_addon.core.model.cell import Body, Tool
from depowder_addon.core.model.toolpath import Stroke, ToolPath
from depowder_addon.core.planner import plan_motion
from depowder_addon.core.robot.kinematics import tip_frames
from tests.made_robots import BOTH_WAYS, off_path, offline, simulated, swaying_plan, with_controller

TOP = 0.12  # of the block


@pytest.fixture(scope="module")
def plan():
    """A small pad makes two passes over the block's top."""
    plan = swaying_plan(**{"controller.force": 10.0})
    body, pad = (cylinder((0, 0, near), (0, 0, far), 0.008) for near, far in ((0, 0.08), (0.08, 0.1)))
    cell = replace(plan.cell, tool=Tool(Body("sander", body), pose((0, 0, 0.1)), 0.5, Body("pad", pad)))
    up = np.array([[0.0, 0, 1]] * 2)
    strokes = [Stroke(np.array([[0.222, y, TOP], [0.258, y, TOP]]), up, 0.03, True) for y in (0.19, 0.21)]
    return plan_motion(replace(plan, toolpath=ToolPath(strokes=tuple(strokes), lead=0.015)), cell)


def exported(plan):
    return make_program(Verified.of(plan), plan.settings.controller)[0].for_polyscope()


def heights(plan, table):
    return tip_frames(plan.cell, table[:, 1:7])[:, 2, 3] - TOP


@pytest.mark.parametrize("rise", [-0.002, 0.0, 0.003])
def test_the_pad_finds_a_misplaced_surface_gently_and_holds_the_force(plan, rise):
    table, said = offline(plan, exported(plan), lambda machine: setattr(machine.compliance, "rise", rise))
    height, force, working = heights(plan, table) - rise, table[:, 8], table[:, 7] > 0
    assert "Depowder:" not in said and table[-1, 1:7] == pytest.approx(plan.cell.home, abs=1e-3)
    assert np.median(force[working]) == pytest.approx(10, abs=0.1) and force.max() < 11
    assert np.median(height[working]) == pytest.approx(-0.0005, abs=1e-4)  # 10 N on 20 kN/m
    assert height.min() > -0.0007 and not force[height > 1e-4].any()
    descent = -np.diff(height) / 0.002
    assert descent[height[1:] < 0.001].max() < 0.0105


@pytest.mark.parametrize("rise", [-0.02, 0.0058])
def test_a_surface_beyond_the_travel_ends_the_program(plan, rise):
    table, said = offline(plan, exported(plan), lambda machine: setattr(machine.compliance, "rise", rise))
    assert "controller.force_travel" in said and not table[-1, 7]
    assert heights(plan, table).min() > -0.0052


def test_the_ramps_to_the_creeping_speed_keep_the_plans_acceleration(plan):
    program = make_program(Verified.of(plan), plan.settings.controller)[0]
    joints = program.curve.joints_at(np.arange(0, program.curve.duration, 0.002))
    assert program.pace == 1 and np.abs(np.diff(joints, 2, axis=0)).max() / 0.002**2 < 4.0001


def test_no_force_means_the_plain_path(plan):
    text = exported(with_controller(plan, force=0.0))
    assert "force_mode" not in text
    assert off_path(offline(plan, text)[0], plan.trajectory) < 1e-3


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_it_is_sent_too(plan, send, via):
    with simulated(plan.cell, speed=4) as robot:
        robot.machine.compliance.surface = planned_surface(plan.trajectory, plan.cell)
        robot.do("surface 3")
        outcome = send(with_controller(plan, tracking_limit=0.005), robot, via=via)
    table = robot.recording.table()
    assert outcome.succeeded, outcome
    assert np.median(table[table[:, 7] > 0, 8]) == pytest.approx(10, abs=0.1)


def test_a_stroke_is_resumed_from_the_air(plan):
    trajectory = plan.trajectory
    route = route_from(trajectory, plan.cell, plan.settings.controller, trajectory.time[trajectory.valve][-5])
    assert tip_frames(plan.cell, route.trajectory.joints[0])[0, 2, 3] > TOP + 0.014
    assert route.pressing.any() and not route.pressing[0]
