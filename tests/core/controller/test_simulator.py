import socket
import subprocess
import sys
from contextlib import closing

import pytest

from depowder_addon.core.controller.dashboard import ask
from depowder_addon.core.controller.simulator import Simulator
from depowder_addon.core.controller.simulator.events import parse_event
from depowder_addon.core.controller.simulator.interpreter import ScriptError, start_script
from depowder_addon.core.runtime.errors import InputError
from tests.made_robots import needs_ur_rtde, offline

JOG = """
import os, sys, rtde_control, rtde_io, rtde_receive
control = rtde_control.RTDEControlInterface(sys.argv[1])
assert control.moveJ([0.2, -1.4, 0.1, -1.5, 0.0, 0.3], 1.0, 2.0)
rtde_io.RTDEIOInterface(sys.argv[1]).setSpeedSlider(0.5)
print(rtde_receive.RTDEReceiveInterface(sys.argv[1]).getActualQ(), flush=True)
os._exit(0)
"""


def program(*lines):
    return "def test():\n" + "".join(f"  {line}\n" for line in lines) + "end\n"


@needs_ur_rtde
def test_all_three_of_ur_rtdes_clients_connect(robot):
    printed = subprocess.check_output([sys.executable, "-c", JOG, robot.host], text=True, timeout=240)
    joints = [float(word) for word in printed.splitlines()[-1].strip("[]").split(",")]
    assert joints == pytest.approx([0.2, -1.4, 0.1, -1.5, 0.0, 0.3]) and robot.machine.slider == 0.5


@pytest.mark.parametrize("slider", [1.0, 0.3])
def test_speedj_has_its_known_answer_at_any_slider(plan, slider):
    text = program("speedj([1.0, 0.5, 0, 0, 0, 0], 2.0, 1.0)", "stopj(4.0)")
    table, _ = offline(plan, text, lambda machine: setattr(machine, "slider", slider))
    assert table[-1, 1:3] - plan.cell.home[:2] == pytest.approx([0.875, 0.4375])
    assert table[-1, 0] == pytest.approx(1.25 / slider, abs=0.005)


def test_scopes_branches_and_lists():
    seen = []
    lines = ["global a = [1, 2]", "global n = 0", "def f(k):", "local n = k", "local b = a", "b[0] = 9"]
    lines += ["a[1] = a[1] + n", "end", "while n < 3:", "if n == 0:", "f(10)", "elif n == 1:", "f(100)"]
    lines += ["else:", 'see("a # b", a[0], a[1])  # comment', "halt", "end", "n = n + 1", "end", "see()"]
    list(start_script(program(*lines), {"see": lambda *values: seen.append(values)}))
    assert seen == [("a # b", 1, 112)]


@pytest.mark.parametrize(
    "lines",
    [
        ["movej([0, 0, 0, 0, 0, 0])"],
        ["global a = 'text'.upper()"],
        ["import os"],
        ["if True:"],
        ["global a = 1", "a = 0.5"],
        ["global a = [1, 2]", "a = [1, 2, 3]"],
        ["global a = [1, 2]", "global b = a[0.0]"],
        ["undeclared = 1"],
        ["while True:", "end"],
    ],
)
def test_what_is_outside_the_subset_is_an_error(lines):
    with pytest.raises(ScriptError):
        list(start_script(program(*lines), {}))


def test_nonsense_on_its_ports_does_not_end_it(robot):
    for port in (29999, 30002, 30004):
        with closing(socket.create_connection((robot.host, port))) as connection:
            connection.sendall(b"\0\4U\7\xff\ndef x():\nsync()\nend\n")
            connection.recv(100)
    robot.wait_until(lambda: robot.said)
    assert "refused" in robot.said[0] and ask(robot.host, 30, "get robot model") == ["UR3"]


@pytest.mark.parametrize("host", ["0.0.0.0", "", "robot"])
def test_it_listens_on_loopback_only(robot, host):
    with pytest.raises(InputError, match="loopback"):
        Simulator(robot.machine, host)


def test_a_taken_address_is_named(robot):
    with pytest.raises(InputError, match="End the other simulator"):
        Simulator(robot.machine, robot.host)


@pytest.mark.parametrize("line", ["", "explode", "slider", "slider fast", "slider nan", "jog 1 2"])
def test_a_bad_event_is_explained(robot, line):
    with pytest.raises(InputError, match=r"Choose from|Write it as"):
        parse_event(robot, line)
