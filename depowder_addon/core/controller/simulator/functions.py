"""The URScript functions that the simulator knows, with the argument ranges of UR's script manual."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ...runtime.arrays import Floats
from .interpreter import Pose, Running
from .machine import Machine


def script_functions(machine: Machine) -> dict[str, Callable[..., Any]]:
    registers, compliance = machine.registers, machine.compliance

    def sync() -> Running:
        yield

    def set_standard_digital_out(output: int, level: bool) -> None:
        _require(output in range(8) and isinstance(level, bool), "an output from 0 to 7, and True or False")
        machine.outputs = machine.outputs & ~(1 << output) | level << output

    def set_runstate_standard_digital_output_to_value(output: int, state: int) -> None:
        _require(output in range(8) and state in (0, 1), "an output from 0 to 7, and the state 0 or 1")
        machine.low_when_not_running = machine.low_when_not_running & ~(1 << output) | state << output

    def rtde_set_watchdog(name: str, frequency: float, action: str) -> None:
        _require(action == "stop" and frequency > 0, 'a frequency, and the action "stop"')
        machine.watchdogs[name], machine.updated[name] = 1 / frequency, machine.time

    def set_tcp(pose: Pose) -> None:
        compliance.tcp = _matrix(pose)

    def set_target_payload(mass: float, centre: Floats) -> None:
        _require(mass >= 0 and centre.shape == (3,), "a mass and three coordinates")
        machine.payload = mass, centre

    def force_mode(frame: Pose, selection: Floats, wrench: Floats, kind: int, limits: Floats) -> None:
        _require(selection.tolist() == [0, 0, 1, 0, 0, 0] and kind == 2, "compliance along z, of type 2")
        compliance.press(machine.joints, _matrix(frame)[:3, 2], float(wrench[2]), float(limits[2]))

    def end_force_mode() -> None:
        machine.target = machine.target + compliance.release()

    def popup(text: str, title: str, warning: bool, error: bool, blocking: bool) -> None:
        machine.say(f"{title}: {text}")

    def write_register(kind: str, number: int, value: float) -> None:
        _require(kind == "double" or type(value) is int, "a whole number")
        registers[_register("output", kind, number)] = value

    named = (
        *(sync, set_standard_digital_out, rtde_set_watchdog, set_tcp, set_target_payload),
        *(force_mode, end_force_mode, popup, set_runstate_standard_digital_output_to_value),
    )
    return {function.__name__: function for function in named} | {
        "speedj": machine.accelerate,
        "stopj": lambda acceleration: machine.accelerate(np.zeros(6), acceleration, None),
        "get_actual_joint_positions": lambda: machine.joints,
        "get_target_joint_positions": lambda: machine.target,
        "get_actual_tcp_pose": lambda: pose_of(compliance.tip(machine.joints)),
        "get_forward_kin": lambda joints: pose_of(compliance.tip(joints)),
        "read_input_integer_register": lambda number: registers[_register("input", "int", number)],
        "read_input_float_register": lambda number: float(registers[_register("input", "double", number)]),
        "write_output_integer_register": lambda number, value: write_register("int", number, value),
        "write_output_float_register": lambda number, value: write_register("double", number, value),
        "zero_ftsensor": lambda: None,
        "force_mode_set_damping": lambda share: _require(0 <= share <= 1, "a damping from 0 to 1"),
        "force_mode_set_gain_scaling": lambda share: _require(0 <= share <= 2, "a scaling from 0 to 2"),
        "point_dist": lambda first, second: math.dist(first.values[:3], second.values[:3]),
        "norm": lambda value: math.hypot(*value.tolist()) if isinstance(value, np.ndarray) else abs(value),
        "floor": math.floor,
        "length": len,
    }


def _require(holds: bool, wanted: str) -> None:
    if not holds:
        raise ValueError(f"the call needs {wanted}")


def _register(side: str, kind: str, number: int) -> str:
    _require(number in range(48), "a register from 0 to 47")
    return f"{side}_{kind}_register_{number}"


def _matrix(pose: Pose) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_rotvec(pose.values[3:]).as_matrix(), pose.values[:3]
    return matrix


def pose_of(matrix: Floats) -> Pose:
    return Pose(np.r_[matrix[:3, 3], Rotation.from_matrix(matrix[:3, :3]).as_rotvec()])
