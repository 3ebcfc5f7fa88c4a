"""What can be done to the simulated robot: the pendant's controls, and faults."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...runtime.errors import InputError
from ..protocol import RobotMode, Runtime, Safety
from . import Simulator
from .fields import state_of


@dataclass(frozen=True)
class Event:
    help: str
    apply: Callable[..., None]  # to the simulator and the numbers
    numbers: tuple[str, ...] = ()


def _setting(name: str, value: object) -> Callable[[Simulator], None]:
    return lambda simulator: setattr(simulator.machine, name, value)


def _safety_stop(mode: Safety) -> Callable[[Simulator], None]:
    def apply(simulator: Simulator) -> None:
        simulator.machine.safety = mode
        simulator.machine.pause()

    return apply


def _reset(simulator: Simulator) -> None:
    machine = simulator.machine
    guarded, machine.safety = machine.safety == Safety.SAFEGUARD_STOP, Safety.NORMAL
    machine.robot_mode, machine.remote, machine.ignores_scripts = RobotMode.RUNNING, True, False
    simulator.unplugged, simulator.frozen, machine.held_inputs = False, None, set()
    if guarded:
        machine.play()  # as a real controller does, by itself


def _slide(simulator: Simulator, percent: float) -> None:
    simulator.machine.slider = min(max(percent, 2), 100) / 100


def _jog(simulator: Simulator, *degrees: float) -> None:
    machine = simulator.machine
    if machine.runtime == Runtime.STOPPED:
        machine.target = machine.joints = np.radians(degrees)
        machine.disturbance = np.zeros(6)


def _push(simulator: Simulator, degrees: float) -> None:
    simulator.machine.disturbance = np.array([0, math.radians(degrees), 0, 0, 0, 0])


EVENTS = {
    "pause": Event("Pause the program", lambda s: s.machine.pause()),
    "play": Event("Go on after a pause", lambda s: s.machine.play()),
    "stop": Event("Stop the program", lambda s: s.machine.stop("The pendant has stopped the program.")),
    "slider": Event("Set the speed slider", _slide, ("PERCENT",)),
    "jog": Event("Put the idle arm at six angles", _jog, ("DEG",) * 6),
    "local": Event("Leave remote control", _setting("remote", False)),
    "power-off": Event("Report the arm as powered off", _setting("robot_mode", RobotMode.POWER_OFF)),
    "protective-stop": Event("A protective stop", _safety_stop(Safety.PROTECTIVE_STOP)),
    "safeguard-stop": Event("A safeguard stop", _safety_stop(Safety.SAFEGUARD_STOP)),
    "emergency-stop": Event("An emergency stop", _safety_stop(Safety.ROBOT_EMERGENCY_STOP)),
    "speed-limit": Event(
        "Limit the tool's speed, as the safety configuration does",
        lambda s, speed: setattr(s.machine, "tool_speed_limit", max(speed, 1) / 1e3),
        ("MM/S",),
    ),
    "cb3": Event("Report the software of a CB3", _setting("version", (3, 15, 8, 0))),
    "push": Event("Force the shoulder off its target", _push, ("DEG",)),
    "surface": Event(
        "Raise the work above where the plan has it",
        lambda s, height: setattr(s.machine.compliance, "rise", height / 1e3),
        ("MM",),
    ),
    "drop": Event("Close every connection", lambda s: s.drop()),
    "drop-io": Event("Close the connection that writes inputs", lambda s: s.drop(only_writers=True)),
    "drop-held": Event("Close every connection, and keep its inputs in use", lambda s: s.drop_and_hold()),
    "unplug": Event("Let nothing in or out", lambda s: setattr(s, "unplugged", True)),
    "freeze": Event("Repeat the last state for ever", lambda s: setattr(s, "frozen", state_of(s.machine))),
    "ignore-scripts": Event("Start no program", _setting("ignores_scripts", True)),
    "keep-outputs": Event('Ignore "Low when not running"', _setting("keeps_outputs", True)),
    "reset": Event("Clear safety stops and link faults; return to remote control", _reset),
}


def parse_event(simulator: Simulator, line: str) -> Callable[[], None]:
    """A line such as "slider 30", ready for `Simulator.soon`."""
    name, *words = line.lower().split() or [""]
    if name not in EVENTS:
        raise InputError(f"There is no event {name!r}. Choose from: {', '.join(EVENTS)}.")
    event = EVENTS[name]
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) != len(event.numbers) or not all(map(math.isfinite, numbers)):
        raise InputError(f"Write it as: {' '.join((name, *event.numbers))}")
    return lambda: event.apply(simulator, *numbers)


def schedule(simulator: Simulator, delay: float, action: Callable[[], None]) -> None:
    """Once, this many of the simulator's seconds after a program has next started."""
    machine, due = simulator.machine, math.inf

    def check() -> None:
        nonlocal due
        if machine.runtime == Runtime.PLAYING:
            due = min(due, machine.time + delay)
        if machine.time >= due:
            simulator.after_frame.remove(check)
            action()

    simulator.after_frame.append(check)
