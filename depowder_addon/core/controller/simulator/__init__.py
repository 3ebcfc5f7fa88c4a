"""A stand-in for a UR controller on a loopback address, for rehearsals and for injecting faults."""

import ipaddress
import selectors
import socket
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ...runtime.errors import InputError
from .. import protocol
from .fields import state_of
from .loader import Loader
from .machine import FRAME, Machine
from .sessions import DashboardSession, PrimarySession, RtdeSession, ScriptSession, Session

_PORTS = {
    protocol.DASHBOARD_PORT: DashboardSession,
    protocol.PRIMARY_PORT: PrimarySession,
    protocol.SCRIPT_PORT: ScriptSession,
    protocol.REAL_TIME_PORT: ScriptSession,
    protocol.RTDE_PORT: RtdeSession,
}
_BURST = 0.016  # the most wall time that is made up at once; the rest of a delay is simply lost
_MOST_BYTES = 1 << 24  # waiting to be read or sent on one connection


class Simulator:
    """One thread runs `serve`. Others may only call `soon` and `shut_down`.

    With `patient`, its clock crawls while a connected sender is late with its heartbeat, so that a
    busy computer doesn't trip the watchdog.
    """

    def __init__(self, machine: Machine, host: str, speed: float = 1.0, patient: bool = False) -> None:
        self.machine, self.host, self.speed, self.patient = machine, host, speed, patient
        self.unplugged = False  # nothing gets in or out
        self.frozen: dict[str, Any] | None = None  # the state that is sent over and over
        self.after_frame: list[Callable[[], None]] = []
        self._pending: deque[Callable[[], None]] = deque()
        self._sessions: list[Session] = []
        self._sockets: dict[Session, socket.socket] = {}
        self._selector = selectors.DefaultSelector()
        self._loader = Loader(machine)
        self._serving = True
        self._listen()

    def soon(self, action: Callable[[], None]) -> None:
        self._pending.append(action)

    def shut_down(self) -> None:
        self._serving = False

    def serve(self) -> None:
        try:
            last, owed = time.monotonic(), 0.0
            while self._serving:
                self._exchange(0.004 if self.machine.watchdogs or self._sessions else 0.012)
                self._loader.start_what_is_ready()
                while self._pending:
                    self._pending.popleft()()
                elapsed, last = time.monotonic() - last, time.monotonic()
                owed += min(elapsed, _BURST) * (0.05 if self._sender_is_late() else self.speed)
                while owed >= FRAME:
                    owed -= FRAME
                    self._frame()
        finally:
            self._close_all()

    def drop(self, only_writers: bool = False) -> None:
        for session in list(self._sessions):
            if session.claimed or not only_writers:
                self._close(session)

    def drop_and_hold(self) -> None:
        self.machine.held_inputs.update(*(session.claimed for session in self._sessions))
        self.drop()

    def _listen(self) -> None:
        try:
            loopback = ipaddress.IPv4Address(self.host).is_loopback
        except ValueError:
            loopback = False
        if not loopback:
            raise InputError(
                f"The simulator takes only a loopback address such as 127.0.0.1, not {self.host!r}."
            )
        for port, kind in _PORTS.items():
            try:
                self._selector.register(socket.create_server((self.host, port)), selectors.EVENT_READ, kind)
            except OSError as error:
                self._close_all()
                # Python adds the address to the system's words. `os.strerror` doesn't know Windows' numbers.
                reason = str(error.strerror).partition(" (while")[0].rstrip(".")
                raise InputError(
                    f"Can't listen on {self.host}, port {port}: {reason}. "
                    "End the other simulator, or choose another address such as 127.0.0.2."
                ) from error

    def _sender_is_late(self) -> bool:
        machine = self.machine
        late = {name for name in machine.watchdogs if machine.time - machine.updated[name] > 0.1}
        return self.patient and not self.unplugged and any(late & each.claimed for each in self._sessions)

    def _frame(self) -> None:
        self.machine.tick()
        for action in list(self.after_frame):
            action()
        if self._sessions and not self.unplugged:
            state = self.frozen or state_of(self.machine)
            for session in self._sessions:
                session.publish(state)
        self.machine.messages.clear()

    def _exchange(self, wait: float) -> None:
        if self.unplugged:
            time.sleep(wait)
            return
        for session in [session for session in self._sessions if session.outbox]:
            self._send(session)
        for key, _ in self._selector.select(wait):
            if isinstance(key.data, Session):
                self._receive(key.data)
            else:
                with suppress(OSError):
                    self._accept(key.fileobj.accept()[0], key.data)  # type: ignore[union-attr]

    def _accept(self, connection: socket.socket, kind: type[Session]) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        session = kind(self.machine, self._loader, self._sessions)
        self._sessions.append(session)
        self._sockets[session] = connection
        self._selector.register(connection, selectors.EVENT_READ, session)

    def _receive(self, session: Session) -> None:
        with suppress(OSError, ValueError):
            data = self._sockets[session].recv(1 << 20)
            session.inbox += data
            if data and len(session.inbox) < _MOST_BYTES:
                session.answer()
                return
        self._close(session)

    def _send(self, session: Session) -> None:
        try:
            del session.outbox[: self._sockets[session].send(session.outbox)]
        except OSError as error:
            if not isinstance(error, BlockingIOError) or len(session.outbox) > _MOST_BYTES:
                self._close(session)

    def _close(self, session: Session) -> None:
        self._sessions.remove(session)
        self._selector.unregister(self._sockets[session])
        self._sockets.pop(session).close()

    def _close_all(self) -> None:
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()  # type: ignore[union-attr]
        self._selector.close()
        self._loader.close()
