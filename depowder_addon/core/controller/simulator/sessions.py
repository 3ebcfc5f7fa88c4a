"""What the simulator says on each of its ports."""

import struct
from typing import Any

from .. import protocol
from ..messages import package
from ..protocol import Recipe, model_of
from .fields import INPUT_TYPES, OUTPUT_TYPES, ZEROS, tool_poses, typed
from .loader import Loader
from .machine import FRAME, Machine

_VERSION_MESSAGE = 3
_CB3_FREQUENCY = 125.0


class Session:
    """Bytes come in `inbox` and leave from `outbox`. A `ValueError` closes the connection."""

    def __init__(self, machine: Machine, loader: Loader, others: list["Session"]) -> None:
        self.machine, self.loader, self.others = machine, loader, others
        self.inbox, self.outbox = bytearray(), bytearray()
        self.claimed: set[str] = set()
        self.greet()

    def greet(self) -> None: ...

    def answer(self) -> None: ...

    def publish(self, state: dict[str, Any]) -> None: ...


class DashboardSession(Session):
    def greet(self) -> None:
        self.outbox += b"Connected: Universal Robots Dashboard Server\n"

    def answer(self) -> None:
        *lines, self.inbox = self.inbox.split(b"\n")
        for line in lines:
            self.outbox += self._reply(line.decode(errors="replace").strip().lower()).encode() + b"\n"

    def _reply(self, command: str) -> str:
        machine = self.machine
        actions = {
            "stop": (lambda: machine.stop("The dashboard has stopped the program."), "Stopped"),
            "pause": (machine.pause, "Pausing program"),
            "play": (machine.play, "Starting program"),
        }
        if command in actions:
            if not machine.remote:
                return f"Failed to execute: {command}"
            actions[command][0]()
            return actions[command][1]
        return {
            "polyscopeversion": f"URSoftware {'.'.join(map(str, machine.version))} (simulated)",
            "get serial number": "20000000000",
            "get robot model": model_of(machine.arm.name) or machine.arm.name,
            "is in remote control": str(machine.remote).lower(),
            "robotmode": f"Robotmode: {machine.robot_mode.name}",
            "safetystatus": f"Safetystatus: {machine.safety.name}",
        }.get(command, f"could not understand: '{command}'")


class ScriptSession(Session):
    def greet(self) -> None:
        name, version = b"URControl", struct.pack(">BBii", *self.machine.version)
        # A client reads 79 bytes before it closes.
        self.outbox += package(_VERSION_MESSAGE, bytes([len(name)]) + name + version + b"simulated".ljust(44))

    def answer(self) -> None:
        while (end := self.inbox.find(b"\nend\n")) >= 0:
            text, self.inbox = self.inbox[: end + 5].decode("latin-1"), self.inbox[end + 5 :]
            self.loader.load(text)


class PrimarySession(ScriptSession):
    def publish(self, state: dict[str, Any]) -> None:
        for message in self.machine.messages:
            self.outbox += message.pack()


class RtdeSession(Session):
    def greet(self) -> None:
        self._inputs: list[Recipe] = []
        self._outputs: Recipe | None = None
        self._zeros: dict[str, Any] = {}
        self._every, self._started = 1, False

    def answer(self) -> None:
        for kind, payload in protocol.take_frames(self.inbox):
            try:
                if kind == protocol.DATA:
                    self._accept(self._inputs[payload[0] - 1].unpack(payload))
                elif kind == protocol.TEXT:
                    self._log(payload)
                else:
                    self.outbox += protocol.frame(kind, self._reply(kind, payload))
            except (LookupError, struct.error, ArithmeticError) as error:
                raise ValueError("not RTDE") from error

    def publish(self, state: dict[str, Any]) -> None:
        if self._started and self._outputs and self.machine.frames % self._every == 0:
            poses = tool_poses(self.machine, state, self._zeros)
            self.outbox += self._outputs.pack(self._zeros | state | poses)

    def _log(self, payload: bytes) -> None:
        """A text and its source, each after its length. It gets no answer."""
        text, rest = payload[1 : 1 + payload[0]], payload[1 + payload[0] :]
        line = (rest[1 : 1 + rest[0]] + b": " + text).decode(errors="replace")
        self.machine.say("".join(filter(str.isprintable, line)))

    def _reply(self, kind: int, payload: bytes) -> bytes:
        if kind == protocol.PROTOCOL:
            return bytes([payload == b"\0\2"])
        if kind == protocol.VERSION:
            return struct.pack(">4I", *self.machine.version)
        if kind in (protocol.START, protocol.PAUSE):
            self._started = kind == protocol.START
            return b"\1"
        if kind == protocol.OUTPUTS:
            (frequency,) = struct.unpack_from(">d", payload)
            if self.machine.version < (5,) and frequency > _CB3_FREQUENCY:
                raise ValueError("too fast for a CB3")
            self._every = max(int(1 / FRAME / frequency), 1)
            names, types = typed(payload[8:], OUTPUT_TYPES)
            if "NOT_FOUND" not in types:
                self._outputs = Recipe(1, names, types)
                self._zeros = {name: ZEROS.get(kind, 0) for name, kind in zip(names, types, strict=True)}
            return b"\1" + ",".join(types).encode()
        if kind != protocol.INPUTS:
            raise ValueError("not RTDE")
        names, types = typed(payload, INPUT_TYPES)
        taken = self.machine.held_inputs.union(*(other.claimed for other in self.others if other is not self))
        types = ["IN_USE" if name in taken else kind for name, kind in zip(names, types, strict=True)]
        if {"IN_USE", "NOT_FOUND"} & set(types):
            return b"\0" + ",".join(types).encode()
        self.claimed.update(names)
        self._inputs.append(Recipe(len(self._inputs) + 1, names, types))
        return bytes([len(self._inputs)]) + ",".join(types).encode()

    def _accept(self, values: dict[str, Any]) -> None:
        machine = self.machine
        machine.registers.update(values)
        machine.updated.update(dict.fromkeys(values, machine.time))
        if mask := values.get("standard_digital_output_mask"):
            machine.outputs = machine.outputs & ~mask | values["standard_digital_output"] & mask
        if values.get("speed_slider_mask") and 0 <= values["speed_slider_fraction"] <= 1:
            machine.slider = values["speed_slider_fraction"]
