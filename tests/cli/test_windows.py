"""What differs on Windows. `make test-windows` runs this."""

import json
import socket
import subprocess
import sys

import pytest

from depowder_addon.core.controller.simulator import Simulator
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.runtime.machine import memory_size
from tests.made_robots import own_address

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="for Windows")

# Ctrl-C reaches all that share a console, so this runs in one of its own.
PRESS_CTRL_C = """
import ctypes, json, os, signal, subprocess, sys
ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
signal.signal(signal.SIGINT, lambda *_: None)
stage, *arguments = sys.argv[1:]
command = [sys.executable, "-m", "depowder_addon", *arguments]
process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
next(line for line in process.stderr if stage in line)
os.kill(0, signal.CTRL_C_EVENT)
print(json.dumps([process.stderr.read(), process.wait()]))
"""


@pytest.mark.parametrize(("command", "stage"), [("plan", "Reading the part"), ("batch", "Planning 1 part")])
def test_ctrl_c_ends_a_command_without_a_traceback(command, stage, small_part_file, tmp_path):
    words = [sys.executable, "-c", PRESS_CTRL_C, stage, command, small_part_file, "--out", tmp_path]
    output = subprocess.check_output(words, creationflags=subprocess.CREATE_NO_WINDOW)
    printed, code = json.loads(output)
    assert code == 130 and printed.endswith("depowder: interrupted.\n") and "Traceback" not in printed
    assert not list(tmp_path.rglob("plan.json"))


def test_the_memory_is_known():
    assert 2**29 < memory_size() < 2**44


def test_a_busy_port_is_explained():
    host = own_address()
    with socket.create_server((host, 29999)), pytest.raises(InputError, match="Can't listen") as caught:
        Simulator(None, host)
    assert "Unknown error" not in str(caught.value) and "None" not in str(caught.value)
