"""A UR controller's ports, and the framing of RTDE (protocol 2), for both ends."""

import math
import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any

from ..model.cell import Arm

DASHBOARD_PORT = 29999
PRIMARY_PORT = 30001
SCRIPT_PORT = 30002
REAL_TIME_PORT = 30003  # takes scripts too
RTDE_PORT = 30004

PROTOCOL, VERSION, OUTPUTS, INPUTS, START, PAUSE, DATA, TEXT = b"VvOISPUM"

_CODES = {
    "BOOL": "?",
    "UINT8": "B",
    "INT32": "i",
    "UINT32": "I",
    "UINT64": "Q",
    "DOUBLE": "d",
    "VECTOR3D": "3d",
    "VECTOR6D": "6d",
    "VECTOR6INT32": "6i",
}


class Runtime(IntEnum):
    STOPPING = 0
    STOPPED = 1
    PLAYING = 2
    PAUSING = 3
    PAUSED = 4
    RESUMING = 5


class RobotMode(IntEnum):
    NO_CONTROLLER = -1
    DISCONNECTED = 0
    CONFIRM_SAFETY = 1
    BOOTING = 2
    POWER_OFF = 3
    POWER_ON = 4
    IDLE = 5
    BACKDRIVE = 6
    RUNNING = 7
    UPDATING_FIRMWARE = 8


class Safety(IntEnum):
    NORMAL = 1
    REDUCED = 2
    PROTECTIVE_STOP = 3
    RECOVERY = 4
    SAFEGUARD_STOP = 5
    SYSTEM_EMERGENCY_STOP = 6
    ROBOT_EMERGENCY_STOP = 7
    VIOLATION = 8
    FAULT = 9


def in_words(kind: type[IntEnum], number: int) -> str:
    return next((item.name.lower().replace("_", " ") for item in kind if item == number), f"state {number}")


def model_of(name: str) -> str:
    """ "UR3" for "ur3e", since the dashboard leaves the series out; "" if the name holds no model."""
    match = re.search(r"(?<![a-z])ur(\d+)", name.lower())
    return f"UR{match[1]}" if match else ""


def turns_without_end(arm: Arm) -> bool:
    """Whether the real arm's last joint does, whatever range the plan keeps it in."""
    return model_of(arm.name) == "UR3" or math.isinf(arm.upper[-1])


def frame(kind: int, payload: bytes = b"") -> bytes:
    return struct.pack(">HB", len(payload) + 3, kind) + payload


def take_frames(buffer: bytearray) -> Iterator[tuple[int, bytes]]:
    """Remove each whole frame from the buffer. `ValueError` if this is not RTDE."""
    while len(buffer) >= 3:
        size, kind = struct.unpack_from(">HB", buffer)
        if size < 3:
            raise ValueError("a frame is shorter than its header")
        if len(buffer) < size:
            return
        payload = bytes(buffer[3:size])
        del buffer[:size]
        yield kind, payload


class Recipe:
    """The fields of a data frame."""

    def __init__(self, number: int, names: Sequence[str], types: Sequence[str]) -> None:
        self.number, self.names = number, tuple(names)
        codes = [_CODES[name] for name in types]
        self._sizes = [int(code[:-1] or 0) for code in codes]
        self._layout = struct.Struct(">B" + "".join(codes))

    def pack(self, values: Mapping[str, Any]) -> bytes:
        flat: list[Any] = []
        for name, size in zip(self.names, self._sizes, strict=True):
            flat.extend(values[name] if size else (values[name],))
        return frame(DATA, self._layout.pack(self.number, *flat))

    def unpack(self, payload: bytes) -> dict[str, Any]:
        flat, values, at = self._layout.unpack(payload), {}, 1
        for name, size in zip(self.names, self._sizes, strict=True):
            values[name] = flat[at : at + size] if size else flat[at]
            at += size or 1
        return values
