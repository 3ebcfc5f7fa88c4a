"""RTDE's fields: their types, and the values of those that are simulated. The others read zero."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ..protocol import Runtime
from .functions import pose_of
from .machine import Machine

INPUT_TYPES = {
    "DOUBLE": r"input_double_register_\d+|speed_slider_fraction|standard_analog_output_[01]",
    "VECTOR6D": r"external_force_torque",
    "INT32": r"input_int_register_\d+",
    "UINT32": r"speed_slider_mask|input_bit_registers(0_to_31|32_to_63)",
    "UINT8": r"(standard|configurable|tool)_digital_output(_mask)?|standard_analog_output_(mask|type)",
    "BOOL": r"input_bit_register_\d+",
}
OUTPUT_TYPES = {
    "DOUBLE": r"timestamp|speed_scaling|target_speed_fraction|(in|out)put_double_register_\d+|payload"
    r"|actual_(execution_time|momentum|main_voltage|robot_voltage|robot_current)|io_current|tcp_force_scalar"
    r"|standard_analog_(in|out)put[01]|tool_(analog_input[01]|output_current|temperature)"
    r"|joint_position_deviation_ratio|euromap67_24V_(voltage|current)",
    "VECTOR6D": r"(target|actual)_(q|qd|current|TCP_pose|TCP_speed)|target_(qdd|moment)|actual_TCP_force"
    r"|joint_(control_output|temperatures)|actual_(joint_voltage|current_window)|ft_raw_wrench"
    r"|payload_inertia|tcp_offset",
    "VECTOR3D": r"actual_tool_accelerometer|payload_cog|elbow_(position|velocity)",
    "VECTOR6INT32": r"joint_mode",
    "INT32": r"(robot|safety)_mode|safety_status|(in|out)put_int_register_\d+|tool_output_voltage"
    r"|encoder[01]_raw",
    "UINT32": r"runtime_state|(robot|safety)_status_bits|script_control_line|tool_mode|analog_io_types"
    r"|tool_analog_input_types|euromap67_(in|out)put_bits|(in|out)put_bit_registers(0_to_31|32_to_63)",
    "UINT64": r"actual_(configurable_)?digital_(in|out)put_bits",
    "UINT8": r"tool_(output|digital_output[01])_mode",
    "BOOL": r"(in|out)put_bit_register_\d+",
}
ZEROS = {"VECTOR6D": (0.0,) * 6, "VECTOR3D": (0.0,) * 3, "VECTOR6INT32": (0,) * 6}


def typed(payload: bytes, table: dict[str, str]) -> tuple[list[str], list[str]]:
    """The names in a request for a recipe, and their types."""
    names = payload.decode().strip(",").split(",")
    return names, [next((t for t in table if re.fullmatch(table[t], name)), "NOT_FOUND") for name in names]


def state_of(machine: Machine) -> dict[str, Any]:
    return machine.registers | {
        "timestamp": machine.time,
        "actual_q": machine.joints.tolist(),
        "actual_qd": machine.speeds.tolist(),
        "target_q": machine.target.tolist(),
        "actual_digital_output_bits": machine.outputs,
        "robot_mode": machine.robot_mode,
        "safety_mode": machine.safety,
        "safety_status": machine.safety,
        "runtime_state": machine.runtime,
        "target_speed_fraction": machine.slider,
        "speed_scaling": machine.scaling * (machine.runtime == Runtime.PLAYING),
        "robot_status_bits": 1 | (machine.runtime == Runtime.PLAYING) << 1,
        "safety_status_bits": 1 << machine.safety - 1,
        "payload": machine.payload[0],
        "payload_cog": machine.payload[1],
    }


def tool_poses(machine: Machine, state: dict[str, Any], wanted: Collection[str]) -> dict[str, Any]:
    """They are slow to compute, so only a client that asks for them gets them."""
    return {
        name: pose_of(machine.compliance.tip(np.array(state[joints]))).values
        for name, joints in (("actual_TCP_pose", "actual_q"), ("target_TCP_pose", "target_q"))
        if name in wanted
    }
