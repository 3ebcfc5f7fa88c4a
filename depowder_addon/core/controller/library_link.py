"""The way through ur-rtde, which hangs and crashes when a link fails and so lives in a child process."""

import json
import queue
import subprocess
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

from ..runtime.errors import InputError
from ..runtime.launcher import child_command, child_environment
from . import library_process
from .link import FREQUENCY, OUTPUT_FIELDS, RobotError, State

_LOADING = 60.0  # seconds


def require_library() -> None:
    if find_spec("rtde_receive") is None:
        raise InputError(
            "ur-rtde is not installed; it has no wheel for Python 3.13 or macOS. Send via urscript instead."
        )


class LibraryLink:
    """Threads work the pipes, so that a child that hangs can never block the caller."""

    def __init__(self, host: str, patience: float) -> None:
        arguments = (host, str(FREQUENCY), str(patience + 2), *OUTPUT_FIELDS)
        self._child = subprocess.Popen(
            child_command(library_process.__name__, *arguments),
            env=child_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Ctrl-C must not end it before it has carried the order to stop.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._orders: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        for work in (self._speak, self._listen):
            threading.Thread(target=work, daemon=True).start()
        try:
            # A busy computer is slow to start Python, which says nothing about the controller.
            deadline = time.monotonic() + _LOADING
            while self._lines.empty() and time.monotonic() < deadline:
                time.sleep(0.02)
            deadline = time.monotonic() + patience
            while not self.read(0.05):
                if time.monotonic() > deadline:
                    raise RobotError(f"{host} doesn't answer ur-rtde. Restart the robot's controller.")
        except BaseException:
            self.close()
            raise

    def upload(self, script: str) -> None:
        self._orders.put({"upload": script})

    def write(self, registers: Mapping[str, float]) -> None:
        self._orders.put({"write": dict(registers)})

    def shut(self, output: int) -> None:
        self._orders.put({"shut": output})

    def read(self, wait: float) -> list[State]:
        states: list[State] = []
        with suppress(queue.Empty):
            while True:
                line = self._lines.get(timeout=0 if states else wait)
                if state := self._state_in(line):
                    states.append(state)
        return states

    def close(self) -> None:
        self._orders.put(None)
        self._child.kill()
        self._child.wait()

    def _state_in(self, line: bytes | None) -> State | None:
        if line is None:
            self._lines.put(None)
            self.close()
            raise RobotError(f"ur-rtde's process ended with code {self._child.returncode}.")
        # It reconnects by itself and says so only here. What it dropped meanwhile is unknown.
        if b"Lost connection" in line or b"system Exception" in line:
            raise RobotError("ur-rtde's connection to the controller was lost.")
        try:
            message = json.loads(line)
        except ValueError:
            return None
        match message:
            case {"error": reason}:
                raise RobotError(f"ur-rtde failed: {reason.rstrip('.')}.")
            case {"state": fields}:
                return State.of(fields)
        return None

    def _speak(self) -> None:
        assert self._child.stdin is not None
        with suppress(OSError), self._child.stdin as pipe:
            for order in iter(self._orders.get, None):
                pipe.write(json.dumps(order).encode() + b"\n")
                pipe.flush()

    def _listen(self) -> None:
        assert self._child.stdout is not None
        with self._child.stdout as pipe:
            for line in filter(bytes.strip, pipe):
                self._lines.put(line)
        self._lines.put(None)
