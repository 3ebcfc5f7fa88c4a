"""A stand-in for the script that ur-rtde's `RTDEControlInterface` uploads, so that it can connect and jog.

It knows moveJ, stopJ, the watchdog and stopScript. Any other command ends it with an error.
"""

import numpy as np

from ..protocol import turns_without_end
from .interpreter import Running, ScriptError
from .machine import Machine

FIRST_LINE = "def rtde_control():"
_COMMAND, _ANSWER = "input_int_register_0", "output_int_register_0"
_NONE, _MOVE, _STOP, _WATCHDOG, _END = 0, 1, 34, 35, 255
_READY, _DONE = 1, 2


def serve_commands(machine: Machine) -> Running:
    registers = machine.registers
    while True:
        registers[_ANSWER] = _READY
        while (command := registers[_COMMAND]) == _NONE:
            yield
        numbers = [float(registers[f"input_double_register_{k}"]) for k in range(8)]
        if command == _END:
            return
        if command == _MOVE:
            yield from _move(machine, np.array(numbers[:6]), numbers[6], numbers[7])
        elif command == _WATCHDOG and numbers[0] > 0:
            machine.watchdogs[_COMMAND] = 1 / numbers[0]
        elif command != _STOP:
            raise ScriptError(f"ur-rtde's command {command} is not simulated")
        registers[_ANSWER] = _DONE
        while registers[_COMMAND] != _NONE:
            yield


def _move(machine: Machine, goal: np.ndarray, speed: float, acceleration: float) -> Running:
    within = (machine.arm.lower <= goal) & (goal <= machine.arm.upper)
    within[-1] |= turns_without_end(machine.arm)
    if not (within.all() and speed > 0 < acceleration):
        raise ScriptError("runtime error: the goal, speed or acceleration of movej is out of range")
    way = goal - machine.target
    if distance := float(np.abs(way).max()):
        speed = min(speed, (distance * acceleration) ** 0.5)
        yield from machine.accelerate(way / distance * speed, acceleration, distance / speed)
        yield from machine.accelerate(np.zeros(6), acceleration, None)
