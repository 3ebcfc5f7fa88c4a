"""Bring a run to rest by every means there is, and find out whether that worked."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ..settings.controller import ControllerSettings
from .dashboard import ask
from .link import GO, InputsInUse, Link, RobotError, State
from .protocol import Runtime
from .socket_link import SocketLink

_BRAKING = 0.5  # seconds on the controller's clock in which the program may stop by itself, on its path


@dataclass(frozen=True)
class Rest:
    """True only where the controller itself has reported it."""

    arm_stopped: bool = False
    valve_shut: bool = False

    def __bool__(self) -> bool:
        return self.arm_stopped and self.valve_shut

    def __str__(self) -> str:
        if self:
            return "The controller confirms that the arm has stopped and the valve's output is off."
        doubts = [
            *([] if self.arm_stopped else ["the arm has stopped"]),
            *([] if self.valve_shut else ["the valve is shut"]),
        ]
        return (
            f"NOT CONFIRMED that {' and that '.join(doubts)}. The controller's watchdog and "
            '"Low when not running" should see to it. Press the emergency stop and shut off the air '
            "before anyone goes near."
        )


def bring_to_rest(
    host: str, link: Link | None, settings: ControllerSettings, observe: Callable[[State], None]
) -> Rest:
    """Through `link` while it works, else through a new one. It closes the link."""
    deadline = time.monotonic() + 2 + settings.timeout
    # On a thread, so that a dashboard that doesn't answer can't hold up the valve.
    stopper = threading.Thread(target=_stop_program, args=(host, settings.timeout), daemon=True)
    rest, began, control = Rest(), None, True
    heard = time.monotonic()
    while not rest and time.monotonic() < deadline:
        try:
            if link is None:
                _start(stopper)
                patience = min(settings.timeout * 2, max(deadline - time.monotonic(), 0.1))
                link, control = _reconnect(host, patience)
                heard = time.monotonic()
            if control:
                link.write({GO: 0})
                link.shut(settings.output)
            for state in link.read(0.02):
                observe(state)
                began, heard = state.time if began is None else began, time.monotonic()
                braking = state.runtime == Runtime.PLAYING and state.time - began < _BRAKING
                if state.runtime != Runtime.STOPPED and not braking:
                    _start(stopper)
                # A state from before our orders arrived proves nothing.
                if state.time - began > 0.05:
                    rest = Rest(state.idle, not state.is_on(settings.output))
            if time.monotonic() - heard > settings.timeout:
                raise RobotError("silence")
        except RobotError:
            if link is not None:
                link.close()
            link, rest, began = None, Rest(), None
            time.sleep(0.05)
    if link is not None:
        link.close()
    return rest


def _reconnect(host: str, patience: float) -> tuple[Link, bool]:
    """A new link, and whether it may give orders. If not, it can still see the dashboard's stop work."""
    try:
        return SocketLink(host, patience), True
    except InputsInUse:
        return SocketLink(host, patience, control=False), False


def _start(thread: threading.Thread) -> None:
    if thread.ident is None:
        thread.start()


def _stop_program(host: str, timeout: float) -> None:
    with suppress(RobotError):
        ask(host, 4 * timeout, "stop")
