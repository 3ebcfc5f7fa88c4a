"""The controller's own interfaces, spoken to directly. This needs no library, so it works everywhere."""

import struct
from collections.abc import Mapping, Sequence
from typing import Any

from ..outputs.urscript.handshake import offer
from . import protocol
from .connection import Connection
from .link import FREQUENCY, GO, OUTPUT_FIELDS, InputsInUse, RobotError, State
from .protocol import Recipe

_E_SERIES = 5  # its software's first number
_VALVE = ("standard_digital_output_mask", "standard_digital_output")
_INPUT_RECIPES = ((GO,), _VALVE, tuple(offer(0, 0, [0] * 7)))


class SocketLink:
    """Without `control` it only listens, and so claims no input that another client may hold."""

    def __init__(self, host: str, patience: float, control: bool = True) -> None:
        self._host, self._patience = host, patience
        self._script: Connection | None = None
        self._rtde = Connection(host, protocol.RTDE_PORT, patience)
        try:
            if self._request(protocol.PROTOCOL, struct.pack(">H", 2)) != b"\1":
                raise RobotError("The controller's software is too old. Update PolyScope to 5.10 or later.")
            self.version: tuple[int, ...] = struct.unpack(">4I", self._request(protocol.VERSION))
            if self.version[0] < _E_SERIES:  # before it is asked for more than its 125 Hz
                raise RobotError(
                    f"The controller is a CB3, with version {self.version[0]}.{self.version[1]}. "
                    "Depowder needs an e-Series arm with PolyScope 5, from 5.10 on."
                )
            self._outputs = self._recipe(protocol.OUTPUTS, OUTPUT_FIELDS, struct.pack(">d", FREQUENCY))
            self._inputs = {
                names: self._recipe(protocol.INPUTS, names) for names in _INPUT_RECIPES if control
            }
            if self._request(protocol.START) != b"\1":
                raise RobotError("The controller refuses to send its state. Restart it.")
        except (ValueError, LookupError, struct.error) as error:
            self.close()
            raise self._garbled() from error
        except BaseException:
            self.close()
            raise

    def upload(self, script: str) -> None:
        # It stays open and is read: closed with unread data, the controller may discard the script.
        self._script = Connection(self._host, protocol.SCRIPT_PORT, self._patience)
        self._script.send(script.encode("ascii"))

    def write(self, registers: Mapping[str, float]) -> None:
        self._rtde.send(self._inputs[tuple(registers)].pack(registers))

    def shut(self, output: int) -> None:
        self.write(dict(zip(_VALVE, (1 << output, 0), strict=True)))

    def read(self, wait: float) -> list[State]:
        if self._script and self._script.receive(0):
            self._script.buffer.clear()
        self._rtde.receive(wait)
        try:
            frames = protocol.take_frames(self._rtde.buffer)
            return [State.of(self._outputs.unpack(data)) for kind, data in frames if kind == protocol.DATA]
        except (ValueError, struct.error) as error:
            raise self._garbled() from error

    def first_state(self) -> State:
        while not (states := self.read(0)):
            self._rtde.await_more()
        return states[-1]

    def close(self) -> None:
        self._rtde.close()
        if self._script:
            self._script.close()

    def _request(self, kind: int, payload: bytes = b"") -> bytes:
        self._rtde.send(protocol.frame(kind, payload))
        while True:
            for answered, answer in protocol.take_frames(self._rtde.buffer):
                if answered == kind:  # the others are the controller's text messages
                    return answer
            self._rtde.await_more()

    def _recipe(self, kind: int, names: Sequence[str], head: bytes = b"") -> Recipe:
        answer = self._request(kind, head + ",".join(names).encode())
        types: dict[str, Any] = dict(zip(names, answer[1:].decode().split(","), strict=True))
        for name, answered in types.items():
            if answered == "IN_USE":
                raise InputsInUse(
                    f"Another client holds the controller's {name}. End any other sender, or wait a "
                    "minute if one has just died, and disable EtherNet/IP and PROFINET in the installation."
                )
            if answered == "NOT_FOUND":
                raise RobotError(f"The controller doesn't know {name}. Update PolyScope to 5.10 or later.")
        return Recipe(answer[0], names, list(types.values()))

    def _garbled(self) -> RobotError:
        return RobotError(f"{self._rtde.name}, doesn't speak RTDE. Check that this is the robot's address.")
