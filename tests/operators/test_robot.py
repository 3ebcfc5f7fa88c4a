import json
import os
import signal
import sys
import time

import bpy
import numpy as np
import pytest

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.outputs.plan_file import write_plan
from depowder_addon.core.robot.postures import Postures
from depowder_addon.jobs import job
from depowder_addon.jobs.robot import Mailbox
from depowder_addon.operators import robot as operators
from depowder_addon.operators.robot_session import session
from depowder_addon.scene.drawing import adoption, rig
from depowder_addon.scene.reading import shapes
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import JobInThisProcess, refusal
from tests.made_robots import (
    SEND_FROM_BLENDER,
    clamping_plan,
    kill_while_blasting,
    off_path,
    offline,
    own_address,
    simulated,
    swaying_plan,
)

ops = bpy.ops.depowder


@pytest.fixture(scope="module")
def plan():
    return swaying_plan(20.0, **{"controller.timeout": 2.0})


@pytest.fixture
def robot(plan):
    with simulated(plan.cell, speed=4) as robot:
        yield robot


@pytest.fixture
def ready(scene, plan, robot, tmp_path, monkeypatch):
    """A scene with the plan. Only the run itself gets a process of its own."""
    real = job.Job
    monkeypatch.setattr(
        job, "Job", lambda f, *a: (real if f.__name__ == "move_arm" else JobInThisProcess)(f, *a)
    )
    monkeypatch.setattr(operators, "logs_folder", lambda: tmp_path)
    adoption.adopt_plan(scene, plan)
    scene.depowder.robot.host = robot.host
    yield scene
    session.ending = None


def shown_joints(scene):
    arm = lookup.rig_of(scene).evaluated_get(bpy.context.evaluated_depsgraph_get())
    return [arm.pose.bones[name].rotation_euler[1] for name in rig.BONES[1:]]


def while_blasting(monkeypatch, action):
    """Between two of the panel's ticks, where a click would come."""
    tick, done = session.tick, []

    def tick_and_act():
        going = tick()
        if going and session.reading.get("valve") and session._posed_at and not done:
            done.append(action())
        return going

    monkeypatch.setattr(session, "tick", tick_and_act)


def test_send_confirm_stop_and_resume(ready, plan, robot, monkeypatch):
    assert "Click Send first" in refusal(ops.confirm_send)
    ops.send()
    assert "LIVE" in " ".join(session.offer.briefing) and robot.said == []

    def stop():
        assert shown_joints(ready) == pytest.approx(session.reading["joints"], abs=1e-5)
        assert not lookup.generated(ready, "jet")[0].hide_viewport
        assert "running" in refusal(ops.send)
        ops.stop_robot()

    while_blasting(monkeypatch, stop)
    assert "stopped, as asked. The controller confirms" in refusal(ops.confirm_send)
    assert robot.at_rest() and shown_joints(ready) == pytest.approx(robot.machine.joints, abs=1e-4)
    assert "Click Send first" in refusal(ops.confirm_send)

    ops.send(resume=True)
    assert "resumed at" in " ".join(session.offer.briefing)
    ops.confirm_send()
    table = robot.recording.table()
    assert session.ending.succeeded and off_path(table[table[:, 7] > 0], plan.trajectory) < 1e-3


def test_blender_outlives_a_killed_sender(ready, robot, monkeypatch):
    ops.send()
    while_blasting(monkeypatch, lambda: session.job.process.kill())
    assert "The sender died (code -9). NOT CONFIRMED" in refusal(ops.confirm_send)
    robot.wait_until(robot.at_rest)
    assert "watchdog" in " ".join(robot.said) and session.ending.resume_at > 5


@pytest.mark.parametrize(
    ("blow", "cause"), [("SIGKILL", "Blender has ended"), ("SIGSTOP", "stopped responding")]
)
def test_the_arm_stops_when_blender_is_killed_or_frozen(plan, robot, tmp_path, blow, cause):
    write_plan(tmp_path / "plan.json", plan)
    robot.do("keep-outputs")

    def strike(pid):
        robot.speed = 1
        os.kill(pid, getattr(signal, blow))
        robot.after_frame.append(lambda: robot.at_rest() and not ended and ended.append(os.kill(pid, 9)))

    ended = [None] * (blow == "SIGKILL")
    kill_while_blasting(robot, [sys.executable, "-c", SEND_FROM_BLENDER, tmp_path, robot.host], strike)
    assert robot.seconds_to_rest() < 5
    (log,) = tmp_path.glob("*.jsonl")
    robot.wait_until(lambda: "ending" in log.read_text().splitlines()[-1])
    end = json.loads(log.read_text().splitlines()[-1])
    assert cause in end["cause"] and end["arm_stopped"] and end["valve_shut"]


def test_a_busy_screen_does_not_end_a_run(ready, robot, monkeypatch):
    def last_beat_long_ago(mailbox):
        (mailbox.folder / "next-beat").touch()
        os.utime(mailbox.folder / "next-beat", (time.time() - 10,) * 2)
        (mailbox.folder / "next-beat").replace(mailbox.folder / "alive")

    monkeypatch.setattr(Mailbox, "beat", last_beat_long_ago)
    robot.speed = 10
    ops.send()
    ops.confirm_send()
    assert session.ending.succeeded and Mailbox(None).hung(31)


def test_what_changes_after_the_check_is_not_sent(ready, robot):
    ops.send()
    ready.depowder.settings.controller.output = 2
    assert "has changed since the check" in refusal(ops.confirm_send)
    ops.send(dry_run=True)
    assert "Dry run" in " ".join(session.offer.briefing)
    ready.depowder.part.location.z += 0.01
    assert "out of date" in refusal(ops.confirm_send) and "out of date" in refusal(ops.send)
    assert robot.said == []


def test_refusals_name_their_cause(ready, robot):
    robot.do("local")
    assert "local mode" in refusal(ops.send)
    ready.depowder.robot.host = own_address()
    assert "refused the connection" in refusal(ops.send)
    ready.depowder.robot.host = ""
    assert "address first" in refusal(ops.send) and session.offer is None


def test_an_old_plan_in_the_clamp_zone_is_warned_of(ready, robot, tmp_path, capfd):
    adoption.adopt_plan(ready, clamping_plan())
    ops.send()
    assert any(line.startswith("WARNING") and "C403A0" in line for line in session.offer.briefing)
    ops.cancel_send()
    capfd.readouterr()
    ops.export_urscript(filepath=str(tmp_path / "a.script"))
    assert "C403A0" in capfd.readouterr().out


def test_export(ready, plan, tmp_path):
    ops.export_urscript(filepath=str(tmp_path / "a.script"))
    ops.export_csv(filepath=str(tmp_path / "a.csv"))
    assert off_path(offline(plan, (tmp_path / "a.script").read_text())[0], plan.trajectory) < 1e-3
    assert len((tmp_path / "a.csv").read_text().splitlines()) == len(plan.trajectory.time) + 1


def test_touches_move_the_part_to_where_it_really_is(ready, plan, robot):
    truth = pose((0.05, -0.06, 0.01), (0, 0, 0.3))
    before = shapes.to_base(ready, shapes.read_part(ready))
    ready.cursor.location = (5, 5, 5)
    assert "not on the part" in refusal(ops.record_touch)
    for corner in ([0.22, 0.18, 0.12, 1], [0.26, 0.18, 0.12, 1], [0.26, 0.22, 0.12, 1]):
        assert "three touches" in refusal(ops.locate_part)
        postures = Postures(plan.cell, plan.settings.motion).at((truth @ corner)[None, :3], np.eye(3)[2:])[0]
        robot.do("jog " + " ".join(map(str, np.degrees(postures[np.isfinite(postures[:, 0])][0]))))
        ready.cursor.location = (shapes.world_from_base(ready) @ corner)[:3]
        ops.record_touch()
    assert "Residual 0.00 mm" in ready.depowder.robot.fit
    for _ in range(2):
        ops.locate_part()
        assert shapes.to_base(ready, shapes.read_part(ready)) == pytest.approx(truth @ before, abs=1e-5)
    assert "moved" in why_stale(ready)


def test_a_rehearsal_brings_its_own_simulator_and_leaves_no_run_to_resume(scene, tmp_path, monkeypatch):
    monkeypatch.setattr(operators, "logs_folder", lambda: tmp_path)
    adoption.adopt_plan(scene, swaying_plan(4.0, **{"controller.timeout": 2.0}))
    scene.depowder.robot.host = "not an address"
    ops.rehearse()
    ending, session.ending = session.ending, None
    assert ending.text.startswith("Rehearsed on the simulator. The plan ran to its end.")
    assert session.reading["fraction"] == pytest.approx(1, abs=0.1) and not list(tmp_path.iterdir())
