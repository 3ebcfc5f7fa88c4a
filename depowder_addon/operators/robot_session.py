"""The one run that Blender may have going. It is no ordinary job, since to cancel it is to stop an arm."""

import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.types import Scene

from ..core.runtime.errors import DepowderError
from ..core.settings.controller import ControllerSettings
from ..scene.drawing import view

if TYPE_CHECKING:
    from ..core.model.plan import Plan
    from ..jobs.job import Job
    from ..jobs.robot import Ending, Mailbox

TICK = 0.04  # seconds
_LONGEST_STOP = 15.0  # seconds; after that the sender is killed, and the watchdog takes over


@dataclass(frozen=True)
class Offer:
    """A checked run that waits for the user's word."""

    briefing: list[str]
    sealed: bytes
    terms: tuple[object, ...]
    scene: int  # its `session_uid`
    dry_run: bool


@dataclass
class Session:
    offer: Offer | None = None
    job: "Job | None" = None
    reading: dict[str, Any] = field(default_factory=dict)
    ending: "Ending | None" = None  # of the last run
    dry_run: bool = False
    rehearsal: bool = False  # on a simulator that the job started itself
    scene: int = 0
    stopping_since: float | None = None
    _mailbox: "Mailbox | None" = None
    _posed_at: float | None = None
    _pose_due: float = 0.0

    def offer_for(self, scene: Scene) -> Offer | None:
        return self.offer if self.offer and self.offer.scene == scene.session_uid else None

    def begin(self, offer: Offer) -> None:
        from ..jobs.robot import move_arm

        self.dry_run, self.rehearsal, self.scene = offer.dry_run, False, offer.scene
        self._start(move_arm, offer.sealed)

    def rehearse(self, plan: "Plan", settings: ControllerSettings, scene: int) -> None:
        from ..jobs.robot import rehearse

        self.offer, self.dry_run, self.rehearsal, self.scene = None, False, True, scene
        self._start(rehearse, plan, settings)

    def _start(self, function: Callable[..., "Ending"], *arguments: Any) -> None:
        from ..jobs.job import Job
        from ..jobs.robot import Mailbox

        self._mailbox = Mailbox(Path(tempfile.mkdtemp(prefix="depowder-run-")))
        self._mailbox.beat()
        self.reading, self.ending, self.stopping_since = {}, None, None
        self._posed_at, self._pose_due = None, 0.0
        self.job = Job(function, *arguments, self._mailbox)

    def stop(self) -> None:
        if self.job and self._mailbox and self.stopping_since is None:
            self.stopping_since = time.monotonic()
            self._mailbox.ask_to_stop()

    def tick(self) -> bool:
        """Show the latest reading, and say whether the run goes on."""
        if self.job is None or self._mailbox is None:
            return False
        if self.stopping_since is None:
            self._mailbox.beat()
        elif time.monotonic() - self.stopping_since > _LONGEST_STOP:
            self.job.process.kill()
        ended = self.job.poll()
        self.reading = self._mailbox.latest() or self.reading
        if ended:
            self._collect(self.job, self._mailbox)
        self._show(ended)
        return not ended

    def _show(self, ended: bool) -> None:
        """A slow viewport is posed less often, so that Blender stays free to hear Stop."""
        from ..scene.drawing.rig import show_live

        now = time.monotonic()
        if self._posed_at is not None:
            self._pose_due, self._posed_at = now + 4 * (now - self._posed_at - 2 * TICK), None
        if self.reading and (ended or now >= self._pose_due) and not bpy.app.is_job_running("RENDER"):
            self._posed_at = now
            for scene in bpy.data.scenes:
                if scene.session_uid == self.scene:
                    show_live(scene, self.reading["joints"], self.reading["valve"] and not ended)
        view.redraw("UI", "HEADER")

    def end(self) -> None:
        """Stop, and wait for it."""
        self.stop()
        while self.tick():
            time.sleep(TICK)

    def _collect(self, job: "Job", mailbox: "Mailbox") -> None:
        from ..core.controller.shutdown import Rest
        from ..jobs.robot import Ending

        try:
            self.ending = job.result()
        except DepowderError as error:
            # A sender that ended by itself raises only before it has sent anything.
            killed = job.process.returncode != 0
            text = f"The sender died (code {job.process.returncode}). {Rest()}" if killed else str(error)
            self.ending = Ending(text, resume_at=self.reading.get("plan_time") or None)
        finally:
            job.close()
            shutil.rmtree(mailbox.folder, ignore_errors=True)
            self.job = self._mailbox = None


session = Session()
