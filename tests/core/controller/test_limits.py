"""What is sent keeps the plan's limits, and strays no farther than there is room."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array

from depowder_addon.core.controller.programming import Verified, make_program
from depowder_addon.core.controller.sending import execute
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.core.outputs.urscript.bounded_fit import least_change
from depowder_addon.core.planner import plan_approach
from depowder_addon.core.robot.kinematics import tip_frames
from tests.made_robots import off_path, offline, peaks, swaying_plan


@pytest.mark.parametrize("seed", range(3))
def test_the_bounded_fit_agrees_with_a_general_solver(seed):
    rng = np.random.default_rng(seed)
    normal = 4 * np.eye(12) + np.eye(12, k=1) + np.eye(12, k=-1)
    bends = np.diff(np.eye(12), 2, axis=0)
    rows = np.vstack([bends, -bends])
    bounds = 0.5 - rows @ rng.normal(size=(12, 2))
    for found, bound in zip(
        least_change(csr_array(normal), csr_array(rows), bounds).T, bounds.T, strict=True
    ):
        keeps = {"type": "ineq", "fun": lambda change, bound=bound: bound - rows @ change}
        best = minimize(lambda change: change @ normal @ change, np.zeros(12), constraints=keeps, tol=1e-10)
        assert found == pytest.approx(best.x, abs=1e-3)


@pytest.fixture(scope="module", params=[(4.0, 1.0), (1.5, 0.3)])
def dash(request):
    """One move, as fast as the limits allow."""
    acceleration, linear_speed = request.param
    plan = swaying_plan(**{"cell.acceleration": acceleration})
    arm = replace(plan.cell.arm, max_linear_speed=linear_speed, max_speed=plan.cell.arm.max_speed / 2)
    plan = replace(plan, cell=replace(plan.cell, arm=arm))
    goal = plan.cell.home + np.array([-2.6, -0.9, -0.3, 0.5, 0.4, 2.0])
    return Verified.of(replace(plan, trajectory=plan_approach(plan, plan.cell.home, goal)))


@pytest.mark.parametrize(("resumed", "dry_run"), [(0, False), (0.2, False), (0.55, False), (0.9, True)])
def test_every_frame_keeps_the_plans_limits(dash, resumed, dry_run):
    plan, arm = dash.plan, dash.cell.arm
    at = resumed * dash.trajectory.duration
    program, route = make_program(dash, plan.settings.controller, plan.cell.home, at, dry_run)
    table, said = offline(plan, program.for_polyscope())
    speeds, accelerations, linear_speed = peaks(table, plan.cell)
    assert "Depowder:" not in said and off_path(table, route.trajectory) < 1e-3
    assert (speeds <= arm.max_speed * 1.0001).all() and (accelerations <= arm.max_acceleration * 1.0001).all()
    assert linear_speed <= arm.max_linear_speed * 1.0001
    assert dry_run or program.pace > 0.995
    assert resumed or accelerations.max() > 0.98 * arm.max_acceleration.max()


@pytest.fixture(scope="module")
def walled(plan):
    """A wall 4 mm beyond the farthest that the nozzle gets, and when that is."""
    tips = tip_frames(plan.cell, plan.trajectory.joints) @ np.linalg.inv(plan.cell.tool.tip)
    reach = (tips[:, 1, :3] @ plan.cell.tool.body.mesh.vertices.T + tips[:, 1, 3:]).min(axis=1)
    wall = Body("wall", box((-0.5, reach.min() - 0.02, 0.3), (0.5, reach.min() - 0.004, 0.9)))
    return replace(plan, cell=replace(plan.cell, obstacles=(wall,))), plan.trajectory.joints[reach.argmin()]


NUDGE = np.array([0.012, 0, 0, 0, 0, 0])  # well within controller.tracking_limit


@pytest.mark.parametrize("wall", [False, True])
def test_the_program_allows_a_nudge_only_where_there_is_room(plan, walled, wall):
    def nudge(machine):
        tick = machine.tick

        def nudging_tick():
            if np.abs(machine.target - walled[1]).max() < 0.002:
                machine.disturbance = NUDGE
            tick()

        machine.tick = nudging_tick

    plan = walled[0] if wall else plan
    program = make_program(Verified.of(plan), plan.settings.controller)[0]
    table, said = offline(plan, program.for_polyscope(), nudge)
    assert ("left the verified path" in said) == wall and not table[-1, 7]
    assert np.abs(table[-1, 1:7] - plan.cell.home).max() > 0.01


def test_the_sender_allows_no_more_than_the_room_either(walled, robot, prepare):
    plan, nearest = walled
    machine = robot.machine
    robot.when(lambda: np.abs(machine.target - nearest).max() < 0.002, "push 0.7")
    assert "there is room for only" in execute(prepare(plan, robot)).cause


def test_an_arm_that_only_lags_is_not_stopped(walled):
    def lagging(machine):
        tick, targets = machine.tick, [machine.target] * 4

        def lagging_tick():
            targets.append(machine.target)
            machine.disturbance = targets.pop(0) - machine.target
            tick()

        machine.tick = lagging_tick

    plan = walled[0]
    program = make_program(Verified.of(plan), plan.settings.controller)[0]
    assert "Depowder:" not in offline(plan, program.for_polyscope(), lagging)[1]
