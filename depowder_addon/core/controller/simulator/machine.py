"""The simulated controller, one frame at a time. It has no wall clock and no sockets.

The arm is ideal: it is wherever its target is.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.cell import Arm
from ...robot.clamp import CLAMP_GAP, clamp_gaps
from ...runtime.arrays import Floats
from ..messages import Code, Kind, Message
from ..protocol import RobotMode, Runtime, Safety
from .compliance import Compliance
from .interpreter import Running, ScriptError

FRAME = 0.002
_CLAMP_CHECK = 8  # frames between two looks at the clamp zone, which are slow
_RAMP = 0.15  # seconds in which a pause, a stop or the slider takes the speed from full to none


class Machine:
    def __init__(self, arm: Arm, joints: Floats, say: Callable[[str], None] = lambda _: None) -> None:
        self.arm, self.say = arm, say
        self.frames = 0
        self.target, self.joints = np.array(joints, float), np.array(joints, float)
        self.speeds = np.zeros(6)
        self.disturbance = np.zeros(6)  # by which the joints miss their target
        self.compliance = Compliance(arm)
        self.outputs = 0
        self.registers: dict[str, Any] = defaultdict(int)
        self.updated: dict[str, float] = {}  # when each input last was
        self.watchdogs: dict[str, float] = {}  # the longest silence on each input
        self.robot_mode, self.safety, self.runtime = RobotMode.RUNNING, Safety.NORMAL, Runtime.STOPPED
        self.version = (5, 19, 0, 0)
        self.remote = True
        self.low_when_not_running = 0  # the outputs' bits; as from the factory, none
        self.keeps_outputs = self.ignores_scripts = False
        self.held_inputs: set[str] = set()  # by a connection that is dead
        self.messages: list[Message] = []  # for the primary interface
        self.slider = 1.0
        self.tool_speed_limit = np.inf  # m/s, as in the safety configuration
        self.scaling = 1.0  # the share of the slider's speed which that leaves
        self.payload: tuple[float, Floats] = (0.0, np.zeros(3))
        self._scale = 1.0
        self._clamp_gap = -np.inf  # at the last look
        self._program: Running | None = None
        # The motion in the program's time, which the slider and a pause stretch.
        self._velocity, self._wanted = np.zeros(6), np.zeros(6)
        self._acceleration = self._left = 0.0

    @property
    def time(self) -> float:
        return self.frames * FRAME

    def start(self, program: Running) -> None:
        self._end()
        self._clamp_gap = -np.inf
        self._program, self.runtime, self._scale = program, Runtime.PLAYING, self.slider
        self.say("The program has started.")

    def stop(self, reason: str) -> None:
        if self.runtime not in (Runtime.STOPPED, Runtime.STOPPING):
            self.runtime = Runtime.STOPPING
            self.say(reason)

    def pause(self) -> None:
        if self.runtime in (Runtime.PLAYING, Runtime.RESUMING):
            self.runtime = Runtime.PAUSING

    def play(self) -> None:
        if self.runtime in (Runtime.PAUSED, Runtime.PAUSING) and self.safety <= Safety.REDUCED:
            self.runtime = Runtime.RESUMING

    def stop_protectively(self, text: str, code: int = 0) -> None:
        """It holds until it is cleared on the pendant."""
        if self.safety > Safety.REDUCED:
            return
        self.safety = Safety.PROTECTIVE_STOP
        self.say(f"Protective stop{f' C{code}A0' if code else ''}: {text}.")
        self.messages.append(Message(Kind.ERROR_CODE if code else Kind.TEXT, text, code))
        self.pause()

    def complain(self, what: str, error: ScriptError) -> None:
        self.say(f"{what}: {error}")
        self.messages.append(Message(Kind.EXCEPTION, str(error)))

    def accelerate(self, wanted: Floats, acceleration: float, duration: float | None) -> Running:
        """`speedj`: the leading joint has this acceleration, and the others keep step with it."""
        if wanted.shape != (6,) or not np.isfinite(wanted).all() or not acceleration > 0:
            raise ScriptError("runtime error: a speed or an acceleration is not valid")
        if duration is None:
            duration = float(np.abs(wanted - self._velocity).max()) / acceleration
        self._wanted, self._acceleration, self._left = wanted, acceleration, duration
        while self._left > 1e-12:
            yield

    def tick(self) -> None:
        self.frames += 1
        if self._program is not None:
            self._watch()
            self._follow_slider()
            self._run()
        joints = self.target + self.disturbance + self.compliance.offset
        self.speeds, self.joints = (joints - self.joints) / FRAME, joints

    def _watch(self) -> None:
        for name, silence in self.watchdogs.items():
            if self.time - self.updated[name] > silence and self.runtime != Runtime.STOPPING:
                self.stop_protectively("Fieldbus input disconnected", Code.WATCHDOG)
                self.stop(f"The watchdog on {name} has stopped the program.")
        if (np.abs(self._velocity) > self.arm.max_speed * 1.1).any():
            self.stop_protectively("A joint is too fast")
        if self.frames % _CLAMP_CHECK == 0:
            before, self._clamp_gap = self._clamp_gap, clamp_gaps(self.arm, self.joints)[0]
            if self._clamp_gap < min(CLAMP_GAP, before):  # an arm that stands in the zone may leave it
                self.stop_protectively("Danger of clamping between the lower arm and the tool", Code.CLAMPING)

    def _follow_slider(self) -> None:
        self.scaling = min(1.0, self.tool_speed_limit / (self._tool_speed() * self.slider + 1e-12))
        goal = self.slider * self.scaling if self.runtime in (Runtime.PLAYING, Runtime.RESUMING) else 0.0
        self._scale = min(max(goal, self._scale - FRAME / _RAMP), self._scale + FRAME / _RAMP)
        if self._scale != goal:
            return
        if self.runtime == Runtime.RESUMING:
            self.runtime = Runtime.PLAYING
        elif self.runtime == Runtime.STOPPING:
            self._end()
        elif self.runtime == Runtime.PAUSING:
            self.runtime = Runtime.PAUSED
            self._lower_outputs()

    def _tool_speed(self) -> float:
        """In the program's time; 0 if there is no limit to compare it with."""
        if np.isinf(self.tool_speed_limit):
            return 0.0
        now, then = (self.compliance.tip(self.target + self._velocity * span) for span in (0, FRAME))
        return float(np.linalg.norm((then - now)[:3, 3])) / FRAME

    def _run(self) -> None:
        budget = self._scale * FRAME
        while budget > 1e-12 and self._program is not None:
            if self._left <= 1e-12:
                self._resume(self._program)
                if self._left <= 1e-12:  # it has synchronised, or ended
                    return
            spent = min(budget, self._left)
            self._move(spent)
            budget, self._left = budget - spent, self._left - spent

    def _resume(self, program: Running) -> None:
        try:
            next(program)  # out of the call that has just run out, and into the next
        except StopIteration:
            self._end()
        except ScriptError as error:
            self.complain("The program has failed", error)
            self._end()

    def _move(self, span: float) -> None:
        change = self._wanted - self._velocity
        ramp = float(np.abs(change).max()) / self._acceleration
        if ramp > span:
            change, ramp = change * (span / ramp), span
        move = self._velocity * span + change * (span - ramp / 2)
        self.target, self._velocity = self.target + move, self._velocity + change
        self.compliance.follow(move, span)

    def _end(self) -> None:
        if self._program is not None:
            self._lower_outputs()
            self.say("The program has ended.")
        self.target = self.target + self.compliance.release()
        self._program, self.runtime, self.watchdogs = None, Runtime.STOPPED, {}
        self._velocity, self._left = np.zeros(6), 0.0

    def _lower_outputs(self) -> None:
        if not self.keeps_outputs:
            self.outputs &= ~self.low_when_not_running
