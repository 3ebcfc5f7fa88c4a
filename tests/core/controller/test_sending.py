import json
from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.controller import sending, supervisor
from depowder_addon.core.controller.link import RobotError
from depowder_addon.core.controller.protocol import Runtime
from depowder_addon.core.controller.sending import execute
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.core.model.sources import Source
from depowder_addon.core.model.toolpath import Stroke
from depowder_addon.core.motion.clearance import prove_clearance
from depowder_addon.core.planner import replan_motion
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.runtime.errors import InputError, PlanningError, VerificationError
from depowder_addon.core.settings.cell import CellSettings
from tests.made_robots import (
    BOTH_WAYS,
    joints_at,
    left_out,
    off_path,
    simulated,
    swaying_plan,
    switches,
    valve_errors,
    valve_errors_by_place,
    with_controller,
)


@pytest.fixture(scope="module")
def short_plan(real_plan):
    usable = [viewpoint for viewpoint in real_plan.toolpath.viewpoints if viewpoint.usable]
    return with_controller(replan_motion(real_plan, usable[:4]), timeout=3.0, output=5)


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_a_real_plan_runs_within_a_milliradian_and_20_ms(short_plan, send, via):
    readings, trajectory = [], short_plan.trajectory
    with simulated(short_plan.cell, speed=3) as robot:
        outcome = send(short_plan, robot, report=readings.append, via=via)
    table = robot.recording.table()
    assert outcome.succeeded, outcome
    assert off_path(table, trajectory) < 1e-3 and left_out(table, trajectory) < 1e-3
    assert np.abs(valve_errors(table, trajectory)).max() < 0.02
    assert set(table[:, 7]) == {0, 1 << 5}
    fractions = [reading.fraction for reading in readings]
    assert fractions == sorted(fractions) and fractions[0] == 0 and fractions[-1] == 1
    assert robot.machine.payload[0] == 0.3
    assert robot.machine.payload[1] == pytest.approx([0, 0, 0.05], abs=1e-3)
    assert robot.machine.compliance.tcp == pytest.approx(short_plan.cell.tool.tip, abs=1e-6)


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_the_slider_changes_the_speed_and_nothing_else(plan, robot, send, via):
    robot.do("slider 70")
    robot.when(robot.blasting, "slider 37")
    assert send(plan, robot, via=via).succeeded
    table = robot.recording.table()
    assert np.ptp(table[:, 0]) > 2 * plan.trajectory.duration
    assert off_path(table, plan.trajectory) < 1e-3 and left_out(table, plan.trajectory) < 1e-3
    assert np.abs(valve_errors_by_place(table, plan.trajectory)).max() < 0.02


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_a_pause_shuts_the_valve_even_without_the_output_setting(plan, robot, send, via):
    machine, readings = robot.machine, []
    robot.do("keep-outputs")
    robot.when(robot.blasting, "pause")
    robot.when(
        lambda: machine.runtime == Runtime.PAUSED and not machine.outputs and readings[-1].paused, "play"
    )
    assert send(plan, robot, report=readings.append, via=via).succeeded
    table = robot.recording.table()
    assert off_path(table, plan.trajectory) < 1e-3 and left_out(table, plan.trajectory) < 1e-3
    shut, reopened = switches(table, table[:, 7])[1:3]
    assert np.abs(shut - reopened)[1:7].max() < 0.01
    table[(table[:, 0] >= shut[0]) & (table[:, 0] < reopened[0]), 7] = 1
    assert np.abs(valve_errors_by_place(table, plan.trajectory)).max() < 0.02


def test_a_program_that_is_too_large_is_fed_instead(plan, robot, send, monkeypatch):
    monkeypatch.setattr(supervisor, "LARGEST_PROGRAM", 0)
    outcome = send(plan, robot)
    assert outcome.succeeded and json.loads(outcome.log.read_text().splitlines()[0])["fed"]
    assert left_out(robot.recording.table(), plan.trajectory) < 1e-3


def test_a_dry_run_is_slow_and_never_opens_the_valve(plan, send):
    with simulated(plan.cell, speed=5) as robot:
        assert send(plan, robot, dry_run=True).succeeded
    table = robot.recording.table()
    assert not table[:, 7].any() and np.ptp(table[:, 0]) > 4 * plan.trajectory.duration
    assert off_path(table, plan.trajectory) < 1e-3 and left_out(table, plan.trajectory) < 1e-3


def test_the_approach_goes_round_what_is_in_the_way(plan, robot, prepare):
    def gap(joints):
        return prove_clearance(joints, np.zeros(len(joints), bool), plan.cell, plan.part, 0.001)

    # The arm lies under a shelf, so it can't rise straight to home.
    shelf = Body("shelf", box((-0.6, -0.6, 0.36), (-0.2, 0.2, 0.38)))
    plan = replace(plan, cell=replace(plan.cell, obstacles=(shelf,)))
    start = np.radians([0, -20, 30, -90, 0, 0])
    assert _clear(gap(start[None])) and not _clear(gap(np.array([start, plan.cell.home])))
    robot.do("jog " + " ".join(map(str, np.degrees(start))))
    run = prepare(plan, robot)
    assert "from where the arm is" in " ".join(run.briefing())
    robot.speed = 4
    assert execute(run).succeeded
    table = robot.recording.table()
    assert table[0, 1:7] == pytest.approx(start) and _clear(gap(table[::5, 1:7]))
    assert np.abs(valve_errors_by_place(table, plan.trajectory)).max() < 0.02


def _clear(proof):
    return isinstance(proof, float)


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_stop_brakes_on_the_path_and_resume_does_the_rest(plan, robot, send, via):
    trajectory = plan.trajectory
    robot.do("keep-outputs")
    robot.when(robot.blasting, lambda: None)
    stopped = send(plan, robot, stop_asked=lambda: robot.struck_at is not None, via=via)
    first = robot.recording.table()
    assert stopped.ending == "stopped" and stopped.rest and stopped.resumable and robot.at_rest()
    assert robot.seconds_to_rest() < 1.5 and off_path(first, trajectory) < 1e-3

    assert send(plan, robot, via=via, resume=True).succeeded
    second = robot.recording.table()
    assert off_path(second[second[:, 7] > 0], trajectory) < 1e-3
    both = np.vstack([first, second])
    wanted = joints_at(trajectory, trajectory.time[trajectory.valve & np.roll(trajectory.valve, 1)])
    blasted = both[both[:, 7] > 0, 1:7]
    assert np.abs(wanted[:, None] - blasted).max(axis=2).min(axis=1).max() < 0.005
    with pytest.raises(InputError, match="nothing to resume"):
        send(plan, robot, resume=True)


def test_an_unfinished_dry_run_is_not_resumed_live(plan, robot, send):
    robot.when(lambda: np.abs(robot.machine.speeds).max() > 0.05, "stop")
    assert send(plan, robot, dry_run=True).resumable
    with pytest.raises(InputError, match="no unfinished live run"):
        send(plan, robot, resume=True)


def test_the_log_tells_the_whole_run(plan, robot, send):
    head, *samples, end = map(json.loads, send(plan, robot).log.read_text().splitlines())
    assert (head["format"], head["host"], head["model"], head["dry_run"]) == (
        "depowder-run",
        robot.host,
        "UR3",
        False,
    )
    assert (end["ending"], end["arm_stopped"], end["valve_shut"]) == ("finished", True, True)
    assert len(switches(np.arange(len(samples)), [sample["output"] for sample in samples])) == 4
    expected = joints_at(plan.trajectory, [sample["plan_time"] for sample in samples])
    assert np.abs(expected - [sample["joints"] for sample in samples]).max() < 0.02


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("local", "local mode"),
        ("protective-stop", "protective stop"),
        ("emergency-stop", "emergency stop"),
        ("power-off", "power off.*Power it on"),
    ],
)
def test_a_robot_that_is_not_ready_is_sent_nothing(plan, robot, prepare, event, message):
    run = prepare(plan, robot)
    robot.do(event)
    for attempt in (lambda: prepare(plan, robot), lambda: execute(run)):
        with pytest.raises(RobotError, match=message):
            attempt()
    assert robot.said == [] and robot.at_rest()


def test_the_wrong_model_is_sent_nothing(plan, send):
    other = replace(plan.cell, arm=load_arm(CellSettings(arm="ur10e")))
    with simulated(other) as robot, pytest.raises(RobotError, match=r"UR10, and the plan .* ur3e.*--plan"):
        send(plan, robot)
    assert robot.said == []


def test_an_arm_with_other_kinematics_does_not_move(plan, send):
    origins = plan.cell.arm.origins.copy()
    origins[2, 0, 3] += 0.004
    near = replace(plan, cell=replace(plan.cell, table=_raised(plan.cell.table)))
    with simulated(replace(plan.cell, arm=replace(plan.cell.arm, origins=origins))) as robot:
        outcome = send(near, robot)
    assert "cell.calibration" in outcome.cause and outcome.rest and not outcome.resumable
    assert not np.ptp(robot.recording.table()[:, 1:8], axis=0).any()


def _raised(table):
    """To 3 mm under the shoulder, so that the plan has little clearance to spare."""
    shoulder = load_arm(CellSettings()).links[1].mesh.bounds[0, 2] + 0.15185
    lift = np.eye(4)
    lift[2, 3] = shoulder - 0.003
    return replace(table, mesh=table.mesh.transformed(lift))


def test_an_arm_that_moves_after_the_question_is_refused(plan, robot, prepare):
    run = prepare(plan, robot)
    robot.do("jog 1 -90 0 -90 0 0")
    with pytest.raises(RobotError, match="has moved"):
        execute(run)
    assert robot.said == []


def test_an_arm_that_stands_in_the_table_gets_no_approach(plan, robot, send):
    robot.do("jog 0 60 0 -90 0 0")
    with pytest.raises(PlanningError, match="table"):
        send(plan, robot)
    assert robot.said == []


@pytest.mark.parametrize("bad", [np.nan, 100.0, 0.01])
def test_a_bad_joint_angle_never_reaches_the_robot(plan, robot, send, bad):
    joints = plan.trajectory.joints.copy()
    joints[50, 2] += bad
    with pytest.raises(VerificationError):
        send(replace(plan, trajectory=replace(plan.trajectory, joints=joints)), robot)
    assert robot.said == []


def test_a_stale_plan_is_refused(plan, robot, send, tmp_path):
    (tmp_path / "part.stl").write_text("changed")
    with pytest.raises(InputError, match="stale"):
        send(replace(plan, sources=(Source(str(tmp_path / "part.stl"), "0" * 64),)), robot)


def test_no_run_without_a_log(plan, robot, send, tmp_path):
    (tmp_path / "runs").touch()
    with pytest.raises(InputError, match="Can't keep a log"):
        send(plan, robot)
    assert robot.said == []


@pytest.mark.parametrize(
    ("grips", "share", "warned"), [(True, 0.4, True), (True, 0.58, False), (False, 0.4, False)]
)
def test_resuming_in_the_middle_of_a_carry_warns_of_the_dropped_cable(
    tmp_path, monkeypatch, grips, share, warned
):
    plan = swaying_plan()
    stroke = Stroke(np.eye(3), np.eye(3), 0.1, output=np.array([True, True, False]) if grips else None)
    plan = replace(plan, toolpath=replace(plan.toolpath, strokes=(stroke,)))
    monkeypatch.setattr(sending, "resume_time", lambda *_: share * plan.trajectory.duration)
    with simulated(plan.cell) as robot:
        request = sending.Request(robot.host, plan.settings.controller, tmp_path, resume=True)
        briefing = sending.prepare_run(plan, request).briefing()
    assert ("let go of the cable" in briefing[-1]) == warned
