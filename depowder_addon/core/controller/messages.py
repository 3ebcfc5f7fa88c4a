"""The controller's own words: its error codes and exceptions on the primary interface, for both ends."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from .protocol import Safety

_HEAD = struct.Struct(">iB")  # a package's length and type
_MESSAGE = 20  # the type of package; the others hold state that RTDE gives too
_ENVELOPE = struct.Struct(">QbB")  # the time, the source and the kind
_LARGEST = 1 << 20  # bytes
_WARNING, _CRITICAL_FAULT = 2, 5  # report levels; a protective stop is a warning


class Kind(IntEnum):
    TEXT = 0
    SAFETY_MODE = 5
    ERROR_CODE = 6
    EXCEPTION = 10  # at compile time or at run time


class Code(IntEnum):
    WATCHDOG = 207
    CLAMPING = 403


_FIELDS = {  # between the envelope and the text
    Kind.TEXT: struct.Struct(""),
    Kind.SAFETY_MODE: struct.Struct(">iiBII"),  # code, argument, mode, and a typed datum
    Kind.ERROR_CODE: struct.Struct(">iiiII"),  # code, argument, report level, and a typed datum
    Kind.EXCEPTION: struct.Struct(">II"),  # line and column
}
_ADVICE: dict[int, str] = {
    Code.WATCHDOG: "Its watchdog heard nothing from this computer. Check the cable.",
    Code.CLAMPING: "The flange came too near the forearm. Move it clear with the pendant, and plan again.",
}


@dataclass(frozen=True)
class Message:
    kind: Kind
    text: str = ""  # a code often comes with none
    code: int = 0
    argument: int = 0
    line: int = 0

    def __str__(self) -> str:
        words = [f"C{self.code}A{self.argument}"] if self.code else []
        words += [f'"{self.text}"'] if self.text else []
        words += [f"in line {self.line}"] if self.line else []
        return f"The controller says: {' '.join(words)}. {_ADVICE.get(self.code, '')}".strip()

    def pack(self) -> bytes:
        fields = {
            Kind.TEXT: (),
            Kind.SAFETY_MODE: (self.code, self.argument, Safety.PROTECTIVE_STOP, 0, 0),
            Kind.ERROR_CODE: (self.code, self.argument, _WARNING, 0, 0),
            Kind.EXCEPTION: (self.line, 0),
        }[self.kind]
        return package(self.kind, _FIELDS[self.kind].pack(*fields) + self.text.encode())


def package(kind: int, body: bytes) -> bytes:
    payload = _ENVELOPE.pack(0, -2, kind) + body  # -2: from the controller
    return _HEAD.pack(_HEAD.size + len(payload), _MESSAGE) + payload


def take_messages(buffer: bytearray) -> Iterator[Message]:
    """Remove each whole package, and yield those that may explain a fault. `ValueError` if garbled."""
    while len(buffer) >= _HEAD.size:
        size, kind = _HEAD.unpack_from(buffer)
        if not _HEAD.size <= size <= _LARGEST:
            raise ValueError("a package has an impossible length")
        if len(buffer) < size:
            return
        payload = bytes(buffer[_HEAD.size : size])
        del buffer[:size]
        if kind == _MESSAGE and len(payload) >= _ENVELOPE.size:
            message = _message(_ENVELOPE.unpack_from(payload)[2], payload[_ENVELOPE.size :])
            if message:
                yield message


def _message(number: int, body: bytes) -> Message | None:
    if number not in _FIELDS or len(body) < _FIELDS[Kind(number)].size:
        return None
    kind = Kind(number)
    fields, rest = _FIELDS[kind].unpack_from(body), body[_FIELDS[kind].size :]
    text = "".join(filter(str.isprintable, " ".join(rest.decode(errors="replace").split())))[:300]
    if kind == Kind.EXCEPTION:
        return Message(kind, text, line=fields[0])
    if kind == Kind.TEXT:
        return Message(kind, text) if text else None
    code, argument, level = fields[:3]
    grave = level > Safety.REDUCED if kind == Kind.SAFETY_MODE else _WARNING <= level <= _CRITICAL_FAULT
    return Message(kind, text, code, argument) if grave and code > 0 else None
