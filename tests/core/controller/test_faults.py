"""Each fault ends the run with its cause named, the arm stopped and the valve shut.

Times are on the simulator's clock. benchmarks/sending.py measures them on the wall's.
"""

import ctypes
import os
import signal
import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from depowder_addon.core.controller import library_link
from depowder_addon.core.controller.library_link import LibraryLink
from depowder_addon.core.controller.link import RobotError
from depowder_addon.core.controller.sending import execute
from depowder_addon.core.controller.socket_link import SocketLink
from depowder_addon.core.runtime.errors import InputError
from tests.made_robots import (
    BOTH_WAYS,
    needs_ur_rtde,
    off_path,
    own_address,
    simulated,
    swaying_plan,
    with_controller,
)


@pytest.fixture(scope="module")
def plan():
    """Long enough that it can't simply finish while a fault is found out."""
    return with_controller(swaying_plan(20.0), timeout=1.5)


@pytest.fixture
def robot(plan):
    """It hurries to the first blast, and runs in real time from there."""
    with simulated(plan.cell, speed=5) as robot:
        robot.after_frame.append(lambda: robot.machine.outputs and setattr(robot, "speed", 1))
        yield robot


def assert_ended_safely(robot, outcome, cause):
    assert outcome.ending == "fault" and cause in outcome.cause, outcome
    assert 0 <= robot.seconds_to_rest() < 5
    robot.do("reset")
    assert robot.at_rest() and robot.said.count("The program has started.") == 1
    assert outcome.resumable


def either_way(*values):
    return [("urscript", *values), pytest.param("ur-rtde", *values, marks=needs_ur_rtde)]


@pytest.mark.parametrize(
    ("via", "event", "cause"),
    [
        *either_way("drop", "was lost"),
        *either_way("drop-io", "was lost"),
        *either_way("protective-stop", "protective stop"),
        ("urscript", "safeguard-stop", "safeguard stop"),
        ("urscript", "stop", "stopped on the controller"),
        ("urscript", "push 2", "Joint 2 left the verified path"),
    ],
)
def test_a_fault_on_a_controller_that_answers_is_confirmed_safe(plan, robot, send, via, event, cause):
    robot.do("keep-outputs")
    robot.when(robot.blasting, event)
    outcome = send(plan, robot, via=via)
    assert outcome.rest and "confirms" in str(outcome), outcome
    assert_ended_safely(robot, outcome, cause)
    if event != "push 2":
        assert off_path(robot.recording.table(), plan.trajectory) < 1e-3


@pytest.mark.parametrize(("via", "event"), [*either_way("freeze"), ("urscript", "unplug")])
def test_silence_is_never_taken_for_safety(plan, robot, send, via, event):
    robot.when(robot.blasting, event)
    outcome = send(plan, robot, via=via)
    assert "NOT CONFIRMED that the arm has stopped and that the valve is shut" in str(outcome)
    assert_ended_safely(robot, outcome, "no fresh data")
    assert event == "freeze" or "watchdog" in " ".join(robot.said)


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_a_program_that_never_starts(plan, robot, send, via):
    robot.do("ignore-scripts")
    outcome = send(with_controller(plan, timeout=1.0), robot, via=via)
    assert "never started" in outcome.cause and outcome.rest and not outcome.resumable
    assert robot.at_rest()


def crash(child):
    os.kill(child.pid, signal.SIGSEGV)


def hang(child):
    if sys.platform == "win32":
        ctypes.windll.ntdll.NtSuspendProcess(ctypes.c_void_p(int(child._handle)))
    else:
        child.send_signal(signal.SIGSTOP)


@needs_ur_rtde
@pytest.mark.parametrize(("blow", "cause"), [(crash, "ur-rtde's process ended"), (hang, "no fresh data")])
def test_ur_rtde_may_crash_or_hang(plan, robot, send, monkeypatch, blow, cause):
    children, start = [], library_link.subprocess.Popen
    monkeypatch.setattr(
        library_link.subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    robot.do("keep-outputs")
    robot.when(robot.blasting, lambda: blow(children[-1]))
    outcome = send(plan, robot, via="ur-rtde")
    assert outcome.rest, outcome
    assert_ended_safely(robot, outcome, cause)
    assert children[-1].poll() is not None


def test_an_error_in_the_callers_display_stops_the_arm(plan, robot, send):
    robot.when(robot.blasting, lambda: None)
    outcome = send(plan, robot, report=lambda reading: robot.struck_at and 1 / 0)
    assert outcome.rest
    assert_ended_safely(robot, outcome, "ZeroDivisionError")


@pytest.mark.parametrize("link", [SocketLink, pytest.param(LibraryLink, marks=needs_ur_rtde)])
def test_a_controller_that_accepts_and_stays_silent(robot, link):
    robot.do("unplug")
    with pytest.raises(RobotError, match="doesn't answer"):
        link(robot.host, 1.0)


def test_a_refused_connection(plan, send):
    with pytest.raises(RobotError, match=r"refused the connection.*start `depowder simulate"):
        send(plan, SimpleNamespace(host=own_address()))


@pytest.mark.parametrize("host", ["", "  ", "127.0.0.1:30002", "127.0.0..1", "127.0.0.1\nstop"])
def test_there_is_no_default_host(plan, send, host):
    with pytest.raises(InputError, match="address"):
        send(plan, SimpleNamespace(host=host))


def test_a_second_sender_is_kept_out(plan, robot, prepare):
    run = prepare(plan, robot)
    with closing(SocketLink(robot.host, 30)), pytest.raises(RobotError, match="Another client"):
        execute(run)
    assert robot.said == [] and np.array_equal(robot.machine.joints, plan.cell.home)
