"""The work with a robot, as child processes do it. No socket is ever opened in Blender's own process."""

import json
import os
import pickle
import shutil
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.model.plan import Plan
from ..core.runtime.arrays import Floats
from ..core.runtime.errors import InputError
from ..core.runtime.progress import Progress
from ..core.settings.controller import ControllerSettings
from .planning import Order, remarking_on_compilation

if TYPE_CHECKING:
    from ..core.controller.simulator import Simulator

_LONGEST_FRAME = 30.0  # seconds for which Blender may be busy; compiling a viewport's shaders takes many
_LONGEST_SUSPENSION = 2.5  # seconds


@dataclass(frozen=True)
class Mailbox:
    """A folder through which Blender and the sender talk while the arm moves."""

    folder: Path
    owner: int = field(default_factory=os.getpid)

    def orphaned(self) -> bool:
        if sys.platform == "win32":  # where an orphan keeps its parent's number
            import _winapi

            try:
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, self.owner)
            except OSError:
                return True
            ended = _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_OBJECT_0
            _winapi.CloseHandle(handle)
            return ended
        return os.getppid() != self.owner

    def hung(self, silence: float) -> bool:
        """Silence alone may be a busy screen, so it counts only if it lasts or Blender is not running."""
        return silence > _LONGEST_FRAME or (silence > _LONGEST_SUSPENSION and self._suspended())

    def _suspended(self) -> bool:
        """Only Linux tells."""
        try:
            return Path(f"/proc/{self.owner}/stat").read_bytes().rpartition(b")")[2].split()[0] in b"Tt"
        except (OSError, IndexError):
            return False

    def beat(self) -> None:
        with suppress(OSError):
            (self.folder / "alive").touch()

    def ask_to_stop(self) -> None:
        """By removing a file, which works on a full disk too."""
        (self.folder / "alive").unlink(missing_ok=True)

    def silence(self) -> float | None:
        """Seconds since the last beat; None once a stop is asked for."""
        try:
            return time.time() - (self.folder / "alive").stat().st_mtime
        except OSError:
            return None

    def post(self, reading: dict[str, Any]) -> None:
        with suppress(OSError):
            (self.folder / "next").write_text(json.dumps(reading))
            (self.folder / "next").replace(self.folder / "reading")

    def latest(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / "reading").read_text()))
        except (OSError, ValueError):
            return {}


@dataclass(frozen=True)
class Ending:
    text: str
    succeeded: bool = False
    resume_at: float | None = None
    log: str = ""


def prepare(plan: Plan, request: dict[str, Any], progress: Progress) -> tuple[list[str], bytes]:
    """The briefing, and the run sealed, so that Blender need not load what it is made of."""
    from ..core.controller.sending import Request, prepare_run

    with remarking_on_compilation(progress) as stages:
        run = prepare_run(plan, Request(**request), stages)
    return run.briefing(), pickle.dumps(run)


def move_arm(sealed: bytes, mailbox: Mailbox, progress: Progress) -> Ending:
    from ..core.controller.link import RobotError
    from ..core.controller.sending import execute

    run = pickle.loads(sealed)

    def stop_asked() -> bool:
        if mailbox.orphaned():
            raise RobotError("Blender has ended.")
        if (silence := mailbox.silence()) is None:
            return True
        if mailbox.hung(silence):
            raise RobotError("Blender stopped responding, so its Stop button was out of reach.")
        return False

    outcome = execute(run, lambda reading: mailbox.post(asdict(reading)), stop_asked)
    if mailbox.orphaned():
        shutil.rmtree(mailbox.folder, ignore_errors=True)
    progress("Done", 1.0)  # which clears up after an orphan
    return Ending(
        str(outcome), outcome.succeeded, outcome.plan_time if outcome.resumable else None, str(outcome.log)
    )


def rehearse(plan: Plan, settings: ControllerSettings, mailbox: Mailbox, progress: Progress) -> Ending:
    """It sends only to an address on which its own simulator has just begun to listen."""
    progress("Starting the simulator", 0.0)
    simulator = _start_simulator(plan)
    threading.Thread(target=simulator.serve, daemon=True).start()
    try:
        request = {"host": simulator.host, "settings": settings, "logs": mailbox.folder / "logs"}
        ending = move_arm(prepare(plan, request, progress)[1], mailbox, progress)
    finally:
        simulator.shut_down()
    return Ending(f"Rehearsed on the simulator. {ending.text}", ending.succeeded)


def _start_simulator(plan: Plan) -> "Simulator":
    from ..core.controller.simulator import Simulator
    from ..core.controller.simulator.compliance import planned_surface
    from ..core.controller.simulator.machine import Machine

    assert plan.cell is not None and plan.trajectory is not None
    machine = Machine(plan.cell.arm, plan.cell.home)
    machine.compliance.surface = planned_surface(plan.trajectory, plan.cell)
    # An address of its own leaves 127.0.0.1 to the user's simulator, but macOS has only that one.
    with suppress(InputError):
        return Simulator(machine, f"127.200.{os.getpid() // 254 % 256}.{os.getpid() % 254 + 1}", patient=True)
    return Simulator(machine, "127.0.0.1", patient=True)


def export(
    plan: Plan, path: Path, kind: str, settings: ControllerSettings, dry_run: bool, progress: Progress
) -> list[str]:
    from ..core.controller.programming import export_program

    return export_program(plan, path, kind, settings, dry_run)


def touch(order: Order, host: str, probe: float, progress: Progress) -> Floats:
    progress("Reading the robot", 0.0)
    from ..core.controller.locating import read_touch
    from ..core.model.part import Part

    part = Part(order.name, order.matrix, order.mesh.transformed(order.matrix), order.roles)
    return read_touch(host, part, order.settings, probe)
