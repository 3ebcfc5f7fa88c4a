"""What a real controller does that an ideal one would not."""

import json
import struct
import threading
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.controller import primary, protocol
from depowder_addon.core.controller.connection import Connection
from depowder_addon.core.controller.link import RobotError
from depowder_addon.core.controller.messages import Kind, Message, take_messages
from depowder_addon.core.controller.programming import Verified, make_program
from depowder_addon.core.controller.sending import execute
from depowder_addon.core.controller.simulator import loader
from depowder_addon.core.controller.socket_link import SocketLink
from depowder_addon.core.outputs.urscript import Program
from tests.made_robots import BOTH_WAYS, off_path, offline


def packet(kind, body):
    """Laid out as UR's client library parses it."""
    return struct.pack(">iBQbB", 15 + len(body), 20, 123456, -2, kind) + body


STREAM = (
    struct.pack(">iB", 9, 16)
    + bytes(4)
    + packet(6, struct.pack(">iiiII", 100, 3, 1, 0, 0))  # only information
    + packet(6, struct.pack(">iiiII", 153, 2, 2, 0, 0) + b"off\x1b\npath")
    + packet(5, struct.pack(">iiBII", 0, 0, 1, 0, 0))  # back to normal
    + packet(5, struct.pack(">iiBII", 403, 0, 3, 0, 0))
    + packet(10, struct.pack(">II", 12, 4) + b"compile_error_name_not_found:x:")
    + packet(6, b"short")
)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_primary_interface_is_read_however_it_is_cut(size):
    buffer, heard = bytearray(), []
    for at in range(0, len(STREAM), size):
        buffer += STREAM[at : at + size]
        heard += take_messages(buffer)
    assert not buffer and heard == [
        Message(Kind.ERROR_CODE, "off path", 153, 2),
        Message(Kind.SAFETY_MODE, "", 403),
        Message(Kind.EXCEPTION, "compile_error_name_not_found:x:", line=12),
    ]
    assert 'C153A2 "off path"' in str(heard[0]) and "forearm" in str(heard[1])


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_a_protective_stop_comes_with_its_code_and_text(plan, robot, send, via):
    robot.when(robot.blasting, lambda: robot.machine.stop_protectively("Position deviates", 153))
    outcome = send(plan, robot, via=via)
    assert 'C153A0 "Position deviates"' in outcome.cause and outcome.rest
    assert '"code":153' in outcome.log.read_text()


def test_a_compile_error_is_quoted(plan, robot, send, monkeypatch):
    text = Program.for_sending
    monkeypatch.setattr(Program, "for_sending", lambda *a, **k: text(*a, **k).replace("set_tcp", "set_pct"))
    outcome = send(plan, robot)
    assert "could not start" in outcome.cause and "compile error in 'set_pct" in outcome.cause


def test_a_run_does_without_the_primary_interface(plan, robot, send, monkeypatch):
    def refused(*_):
        raise RobotError("refused")

    monkeypatch.setattr(primary, "Connection", refused)
    robot.when(robot.blasting, "protective-stop")
    assert "enable its Primary Client" in send(plan, robot).cause


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_safety_limits_that_slow_the_run_are_told_and_logged(plan, robot, send, via):
    robot.do("speed-limit 50")
    outcome = send(plan, robot, via=via)
    assert outcome.succeeded and "safety limits slowed" in str(outcome)
    lines = list(map(json.loads, outcome.log.read_text().splitlines()))
    assert any(0 < line.get("speed_scaling", 1) < 0.9 and line["slider"] == 1 for line in lines)
    assert off_path(robot.recording.table(), plan.trajectory) < 1e-3


def test_the_slider_is_no_safety_limit(plan, robot, send):
    robot.do("slider 80")
    assert "safety limits" not in str(send(plan, robot))


@pytest.mark.parametrize(("setting", "left_on"), [("(0, 1)", False), ("(0, 0)", True)])
def test_the_program_itself_has_its_output_go_low_when_it_dies(plan, setting, left_on):
    def stop_while_blasting(machine):
        tick = machine.tick
        machine.tick = lambda: (tick(), machine.outputs and machine.stop("stopped"))

    text = make_program(Verified.of(plan), plan.settings.controller)[0].for_polyscope()
    table, _ = offline(plan, text.replace("to_value(0, 1)", "to_value" + setting), stop_while_blasting)
    assert table[:, 7].any() and table[-1, 7] == left_on


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_a_stop_is_confirmed_by_listening_while_a_dead_link_holds_the_inputs(plan, robot, send, via):
    robot.when(robot.blasting, "drop-held")
    outcome = send(plan, robot, via=via)
    assert outcome.ending == "fault" and outcome.rest and robot.at_rest() and robot.machine.held_inputs


def test_a_cb3_is_refused_by_name(plan, robot, prepare):
    robot.do("cb3")
    with pytest.raises(RobotError, match=r"CB3, with version 3\.15"):
        prepare(plan, robot)


@pytest.mark.parametrize(("degrees", "end"), [(400, 360), (-3650, -3600), (720, 720), (200, 0)])
def test_an_endless_last_joint_keeps_its_whole_turns(plan, robot, prepare, degrees, end):
    robot.do(f"jog 0 -90 0 -90 0 {degrees}")
    robot.speed = 6
    run = prepare(plan, robot)
    assert ("Joint 6" in " ".join(run.briefing())) == bool(end) and execute(run).succeeded
    table = robot.recording.table()
    table[:, 6] -= np.radians(end)
    assert off_path(table[table[:, 7] > 0], plan.trajectory) < 1e-3


def test_a_plan_with_no_range_for_the_last_joint_takes_the_nearest_turn(plan):
    arm, endless = plan.cell.arm, np.array([0, 0, 0, 0, 0, np.inf])
    cell = replace(plan.cell, arm=replace(arm, lower=arm.lower - endless, upper=arm.upper + endless))
    joints = plan.cell.home + np.radians([0, 0, 0, 0, 0, 350])
    program, route = make_program(Verified.of(replace(plan, cell=cell)), plan.settings.controller, joints)
    assert route.turns == 1 and program.curve.start == pytest.approx(joints, abs=1e-6)
    assert np.degrees(program.curve.joints_at(np.array([np.inf]))[0, 5]) == pytest.approx(360, abs=0.01)


def test_an_exported_file_starts_at_any_whole_turn(plan):
    def turned(machine):
        machine.joints = machine.target = plan.cell.home - np.eye(6)[5] * 6 * np.pi

    text = make_program(Verified.of(plan), plan.settings.controller)[0].for_polyscope()
    table, _ = offline(plan, text, turned)
    table[:, 6] += 6 * np.pi
    assert table[:, 7].any() and off_path(table, plan.trajectory) < 1e-3


def test_states_keep_coming_while_a_program_is_compiled(robot, monkeypatch):
    compiling, done = threading.Event(), threading.Event()
    monkeypatch.setattr(loader, "start_script", lambda *_: (compiling.set(), done.wait(60), iter(()))[2])
    with closing(SocketLink(robot.host, 30)) as link:
        link.upload("def slow():\n  sync()\nend\n")
        assert compiling.wait(60)
        began = robot.machine.time
        while link.first_state().time < began + 0.1:
            pass
        assert robot.said == []
        done.set()


def test_a_clients_text_message_is_shown_and_not_answered(robot):
    with closing(Connection(robot.host, protocol.RTDE_PORT, 30)) as connection:
        connection.send(b"\0\x0fM\5hello\4test\3" + b"\0\5V\0\2")
        connection.await_more()
        assert connection.buffer == b"\0\4V\1" and robot.said == ["test: hello"]
