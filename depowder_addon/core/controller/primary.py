"""Listen to the controller's primary interface during a run. Nothing is sent, and no run depends on it."""

import time
from contextlib import suppress

from .connection import Connection
from .link import RobotError
from .messages import Kind, Message, take_messages
from .protocol import PRIMARY_PORT

_LAST_WORDS = 0.25  # seconds; this interface runs at 10 Hz, and so trails RTDE
_MOST_QUOTED = 3


class Primary:
    def __init__(self, host: str, patience: float) -> None:
        self._heard: list[Message] = []
        self._connection: Connection | None = None
        with suppress(RobotError):
            self._connection = Connection(host, PRIMARY_PORT, patience)
        self._reached = self._connection is not None

    def read(self, wait: float = 0.0) -> list[Message]:
        """What has come since the last call. Call it often, since the controller keeps sending its state."""
        known = len(self._heard)
        try:
            if self._connection and self._connection.receive(wait):
                self._heard.extend(take_messages(self._connection.buffer))
        except (RobotError, ValueError):
            self.close()
        return self._heard[known:]

    def last_words(self) -> list[Message]:
        known, deadline = len(self._heard), time.monotonic() + _LAST_WORDS
        while self._connection and (left := deadline - time.monotonic()) > 0:
            self.read(left)
        return self._heard[known:]

    def account(self) -> str:
        """The controller's side of a fault: its latest errors, each once, or else its latest remarks."""
        if not self._reached:
            return "To see the controller's own reason here, enable its Primary Client service."
        errors = [message for message in self._heard if message.kind != Kind.TEXT]
        distinct: dict[object, Message] = {}
        for message in errors or self._heard:
            key = (message.code, message.argument) if message.code else message
            if message.text or key not in distinct:
                distinct[key] = message
        return " ".join(map(str, list(distinct.values())[-_MOST_QUOTED:]))

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
