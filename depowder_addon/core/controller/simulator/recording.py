"""What the simulated arm really did."""

import io
from collections.abc import Callable

import numpy as np

from ...runtime.arrays import Floats
from ..protocol import Runtime
from .machine import Machine


class Recording:
    """Call it after each frame. It holds the latest program's frames, and the first one after it."""

    def __init__(self, machine: Machine, ended: Callable[["Recording"], None] = lambda _: None) -> None:
        self._machine, self._ended, self._running = machine, ended, False
        self._rows: list[tuple[float, ...]] = []

    def __call__(self) -> None:
        machine = self._machine
        was_running, self._running = self._running, machine.runtime != Runtime.STOPPED
        if self._running and not was_running:
            self._rows = []
        if self._running or was_running:
            self._rows.append(
                (machine.time, *machine.joints.tolist(), machine.outputs, machine.compliance.force)
            )
        if was_running and not self._running:
            self._ended(self)

    def table(self) -> Floats:
        """(n, 9): the time, six joints, the outputs' bits and the force."""
        return np.array(self._rows).reshape(-1, 9)

    def csv(self) -> str:
        text, names = (
            io.StringIO(),
            ["time_s", *(f"joint_{k}_rad" for k in range(1, 7)), "outputs", "force_n"],
        )
        formats = ["%.3f"] + ["%.7f"] * 6 + ["%d", "%.2f"]
        np.savetxt(text, self.table(), formats, ",", header=",".join(names), comments="")
        return text.getvalue()
