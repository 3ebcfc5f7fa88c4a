"""Start a program, keep its watchdog fed, and judge each state that the controller reports."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..outputs.urscript import LARGEST_PROGRAM, Program
from ..outputs.urscript.curve import STEP
from ..outputs.urscript.handshake import COMPLAINTS, LARGEST_TOKEN, Status, offer
from .link import GO, Link, RobotError, State
from .preflight import machine_fault
from .protocol import Runtime
from .straying import LAG, LEAD

_HEARTBEAT = 0.02  # seconds
_COMPILED = 60_000  # bytes of program a second; a guess, on top of a fixed wait
_STALL = 3.0  # seconds, on the controller's clock, that a playing program's clock may stand still
_UNSCALED = 0.99  # of speed_scaling
_NOTICEABLE = 0.1  # seconds


@dataclass(frozen=True)
class Slowing:
    """What the controller's safety limits did to the speed, which the slider doesn't show."""

    seconds: float = 0.0
    least: float = 1.0  # share of the speed

    def __str__(self) -> str:
        if self.seconds < _NOTICEABLE:
            return ""
        return (
            f"The robot's safety limits slowed it for {self.seconds:.1f} s, down to {self.least * 100:.0f} % "
            "of the speed, so the tool stayed longer than planned there. Plan within those limits."
        )


class Supervisor:
    def __init__(self, program: Program, fed: bool) -> None:
        self._program, self._settings = program, program.settings
        self._token = 1 + secrets.randbelow(LARGEST_TOKEN)
        whole = program.for_sending(self._token, fed=False)
        self.fed = fed or len(whole) > LARGEST_PROGRAM
        self._script = program.for_sending(self._token, fed=True) if self.fed else whole
        self._pieces = program.pieces().tolist() if self.fed else []
        self._path = program.curve.joints_at(np.arange(-LAG, program.curve.steps.sum() + LEAD + 1) * STEP)
        self._limits = np.repeat(program.stray_limits, program.curve.steps)
        self.started = self.finished = False
        self.clock = 0.0  # how far along the curve the work is known to be done
        self.error = self.worst_error = 0.0
        self.slowed = Slowing()
        self._state: State | None = None
        self._advanced: tuple[object, float] = (None, 0.0)  # the latest progress, and when it was made
        self._offered, self._beat = -1, 0.0

    def follow(self, link: Link, observe: Callable[[State], None], stop_asked: Callable[[], bool]) -> None:
        """Until the program has finished or a stop is asked for. A fault is a `RobotError`."""
        timeout = self._settings.timeout
        patience = 2.5 + timeout + len(self._script) / _COMPILED
        link.write({GO: -self._token})
        link.upload(self._script)
        waited = age = 0.0
        last = time.monotonic()
        while not (self.finished or stop_asked()):
            self._speak(link)
            states = link.read(_HEARTBEAT)
            # Time in which this process was not running says nothing about the controller.
            listened, last = min(time.monotonic() - last, 0.1), time.monotonic()
            waited, age = waited + listened, age + listened
            for state in states:
                if self._state is None or state.time > self._state.time:
                    age = 0.0
                self._note_scaling(state)
                self._state = state
                try:
                    self._judge(state)
                finally:
                    observe(state)
            # A controller may fall silent while it compiles, and until we answer its token nothing moves.
            if age > (timeout if self.started else patience):
                raise RobotError(f"The controller has sent no fresh data for {timeout:g} s.")
            if not self.started and waited > patience and age <= timeout:
                raise RobotError("The controller never started the program. See the pendant's log.")

    def _speak(self, link: Link) -> None:
        state, due = self._state, time.monotonic() - self._beat >= _HEARTBEAT
        if due:
            self._beat = time.monotonic()
            link.write({GO: self._token if self.started else -self._token})
        if state is None or not self.started:
            return
        if state.runtime == Runtime.PAUSED and state.is_on(self._settings.output) and due:
            link.shut(self._settings.output)
        if state.received < len(self._pieces) and state.received != self._offered:
            self._offered = state.received
            link.write(offer(self._token, state.received + 1, self._pieces[state.received]))

    def _note_scaling(self, state: State) -> None:
        # It reads 0 while no program plays, and rises from there.
        playing = state.runtime == Runtime.PLAYING and state.token == self._token and state.clock > 0
        if playing and self._state and 0 < state.scaling < _UNSCALED:
            seconds = self.slowed.seconds + state.time - self._state.time
            self.slowed = Slowing(seconds, min(self.slowed.least, state.scaling))

    def _judge(self, state: State) -> None:
        if fault := machine_fault(state):
            raise RobotError(fault)
        if state.token != self._token:
            if self.started:
                raise RobotError("Another program has taken the robot over.")
            return
        if (state.clock, state.received) != self._advanced[0] or state.runtime != Runtime.PLAYING:
            self._advanced = (state.clock, state.received), state.time
        if state.status in COMPLAINTS:
            raise RobotError(COMPLAINTS[Status(state.status)])
        self.started |= state.runtime == Runtime.PLAYING
        if not self.started:
            return
        if state.status == Status.FINISHED:
            self.clock, self.finished = self._program.curve.duration, True
            return
        if state.runtime in (Runtime.STOPPING, Runtime.STOPPED):
            raise RobotError(
                "The program was stopped on the controller: by the pendant, the watchdog or an error."
            )
        self.clock = state.clock
        if state.time - self._advanced[1] > _STALL + self._settings.timeout:
            raise RobotError("The program is running but the arm gets no further along its path.")
        if state.status == Status.MOVING:
            self._track(state)

    def _track(self, state: State) -> None:
        """The distance from the path near the clock. Being late along it does no harm."""
        first = int(np.clip(round(state.clock / STEP), 0, len(self._path) - LAG - LEAD - 1))
        near = self._path[first : first + LAG + LEAD + 1]
        offsets, moves = state.joints - near[:-1], near[1:] - near[:-1]
        shares = ((offsets * moves).sum(axis=1) / ((moves * moves).sum(axis=1) + 1e-18)).clip(0, 1)
        errors = np.abs(offsets - shares[:, None] * moves)
        nearest = errors[np.linalg.norm(errors, axis=1).argmin()]
        self.error = float(np.linalg.norm(nearest))
        self.worst_error = max(self.worst_error, self.error)
        limit = self._limits[min(first, len(self._limits) - 1)]
        if self.error > limit:
            reason = (
                f"there is room for only {np.degrees(limit):.2f}°. Check the tool's mass and the hose, "
                "or plan with a larger cell.clearance"
                if limit < self._settings.tracking_limit
                else "that is more than controller.tracking_limit"
            )
            raise RobotError(
                f"Joint {nearest.argmax() + 1} left the verified path by {np.degrees(self.error):.2f}°, "
                f"and {reason}."
            )
