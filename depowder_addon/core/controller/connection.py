"""A TCP connection on which nothing waits past its deadline, and every failure names its cause."""

import select
import socket
import time

from ..runtime.errors import InputError
from .link import RobotError


def check_host(host: str) -> str:
    host = host.strip()
    if not host:
        raise InputError("No robot is named. Give its IP address, which the pendant shows under About.")
    if not host.isascii() or not all(part.replace("-", "").isalnum() for part in host.split(".")):
        raise InputError(f"{host!r} is not an address. Give one such as 192.168.1.10, without a port.")
    return host


def is_this_computer(host: str) -> bool:
    """Then it is most likely the simulator that the user means."""
    return host.lower() == "localhost" or host.startswith("127.")


class Connection:
    def __init__(self, host: str, port: int, patience: float) -> None:
        self.name, self.buffer = f"{host}, port {port}", bytearray()
        self._patience = patience
        self._deadline = time.monotonic() + patience
        try:
            self._socket = socket.create_connection((host, port), patience)
        except ConnectionRefusedError as error:
            cure = (
                f"That is this computer: start `depowder simulate --host {host}`, or give the robot's address"
                if is_this_computer(host)
                else "Check the address, that the controller has started, "
                "and that its services are enabled under Settings, Security"
            )
            raise RobotError(f"{self.name}, refused the connection. {cure}.") from error
        except (OSError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise RobotError(f"Can't reach {self.name}: {reason}. Check the address and cable.") from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except OSError as error:
            raise self._lost() from error
        self._deadline = time.monotonic() + self._patience

    def receive(self, wait: float) -> bool:
        """Add what has come to the buffer."""
        try:
            if not select.select([self._socket], [], [], wait)[0]:
                return False
            data = self._socket.recv(1 << 20)
        except OSError as error:
            raise self._lost() from error
        if not data:
            raise self._lost()
        self.buffer += data
        return True

    def await_more(self) -> None:
        """Wait for more of the answer to what was last sent."""
        left = self._deadline - time.monotonic()
        if not self.receive(max(left, 0)) or left < -self._patience:
            raise RobotError(
                f"{self.name}, accepted the connection but doesn't answer. "
                "Check that this is the robot's address, and restart its controller."
            )

    def close(self) -> None:
        self._socket.close()

    def _lost(self) -> RobotError:
        return RobotError(f"The connection to {self.name}, was lost.")
