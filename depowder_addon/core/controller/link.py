"""What both ways to the controller offer, and what they report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..outputs.urscript import handshake
from ..runtime.arrays import Floats
from ..runtime.errors import DepowderError
from .protocol import Runtime

FREQUENCY = 250.0  # states a second
GO = f"input_int_register_{handshake.GO}"

_FIELDS = {
    "time": "timestamp",
    "joints": "actual_q",
    "speeds": "actual_qd",
    "outputs": "actual_digital_output_bits",
    "robot_mode": "robot_mode",
    "safety": "safety_mode",
    "runtime": "runtime_state",
    "slider": "target_speed_fraction",
    "scaling": "speed_scaling",
    "token": f"output_int_register_{handshake.TOKEN}",
    "status": f"output_int_register_{handshake.STATUS}",
    "received": f"output_int_register_{handshake.RECEIVED}",
    "clock": f"output_double_register_{handshake.CLOCK}",
}
OUTPUT_FIELDS = tuple(_FIELDS.values())
_STILL = 0.01  # rad/s; the encoders' speeds are never quite zero


class RobotError(DepowderError):
    """The robot can't be reached, isn't ready, or failed in a run."""


class InputsInUse(RobotError):
    """Another connection holds the inputs. A dead one may, for a while."""


@dataclass(frozen=True, eq=False)
class State:
    time: float  # on the controller's clock
    joints: Floats
    speeds: Floats
    outputs: int
    robot_mode: int
    safety: int
    runtime: int
    slider: float
    scaling: float  # the share of the slider's speed that the safety limits leave
    token: int
    status: int
    received: int
    clock: float

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "State":
        values = {name: fields[field] for name, field in _FIELDS.items()}
        vectors: dict[str, Any] = {name: np.array(values[name], float) for name in ("joints", "speeds")}
        if not np.isfinite([*vectors["joints"], *vectors["speeds"], values["time"], values["clock"]]).all():
            raise RobotError("The controller reports a state that is not a number. Restart it.")
        return cls(**(values | vectors))

    def is_on(self, output: int) -> bool:
        return bool(self.outputs >> output & 1)

    @property
    def still(self) -> bool:
        return bool(np.abs(self.speeds).max() < _STILL)

    @property
    def idle(self) -> bool:
        """At rest, with no program that could move it again."""
        return self.still and self.runtime == Runtime.STOPPED


class Link(Protocol):
    """No call blocks for long; each raises `RobotError` once the link has failed."""

    def upload(self, script: str) -> None: ...

    def write(self, registers: Mapping[str, float]) -> None: ...

    def shut(self, output: int) -> None: ...

    def read(self, wait: float) -> list[State]:
        """What has come since the last call, oldest first."""

    def close(self) -> None: ...
