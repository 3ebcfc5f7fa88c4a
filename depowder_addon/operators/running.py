"""Operators whose work is done in a child process, one at a time."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bpy.types import Context, Event

from ..core.runtime.errors import DepowderError
from ..scene.drawing import view
from ..scene.reacting import copies, watcher
from ..scene.stored import lookup
from .base import DepowderOperator, census, push_undo_if_changed

if TYPE_CHECKING:
    from ..jobs.job import Job
    from ..jobs.pool import Pool

_TICK = 0.1  # seconds


@dataclass
class Activity:
    job: "Job | Pool | None" = None
    operator: str = ""  # the `bl_idname` of the one that started the last job
    scene: int = 0  # the `session_uid` of its scene
    failure: str = ""
    cancelled: bool = False


activity = Activity()


def why_busy() -> str:
    return "Wait for the running job, or cancel it" if activity.job else ""


class JobOperator(DepowderOperator):
    """Override `start` and `finish`. From a button it runs beside the user; from a script it blocks."""

    _status: tuple[Any, ...] = ()

    def start(self, context: Context) -> tuple[Any, ...]:
        """A function that needs no bpy, and its arguments but for the last, which is a `Progress`."""
        raise NotImplementedError

    def launch(self, context: Context) -> "Job | Pool":
        from ..jobs.job import Job

        return Job(*self.start(context))

    def finish(self, context: Context, result: Any) -> None:
        """Write the result. There may have been an undo since `start`, so keep no Blender data from it."""
        raise NotImplementedError

    @classmethod
    def why_not(cls, context: Context) -> str:
        return why_busy() or lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        try:
            self.finish(context, self._launch(context).result())
        finally:
            _close_job()

    def invoke(self, context: Context, event: Event) -> set[str]:
        before = census()
        try:
            self._launch(context)
        except DepowderError as error:
            return self.fail(context, error)
        finally:
            push_undo_if_changed(before, "Set Up Cell")
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        job = activity.job
        if job is None or activity.cancelled or (event.type == "ESC" and event.value == "PRESS"):
            self.cancel(context)
            self.report({"INFO"}, "Cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        ended = job.poll()
        if (status := (job.stage, round(job.fraction, 2), round(job.seconds))) != self._status:
            self._status = status
            view.redraw("UI")
        if not ended or watcher.is_busy(context.window):
            return {"PASS_THROUGH"}
        if context.mode != "OBJECT" or context.scene.session_uid != activity.scene:
            job.stage, job.fraction, job.remark = (
                "Done",
                1.0,
                "Go back to Object Mode in its scene to see it.",
            )
            return {"PASS_THROUGH"}
        before = census()
        try:
            copies.separate(context.scene)  # it may have been copied meanwhile
            self.finish(context, job.result())
            watcher.rebuild(context.scene)
        except DepowderError as error:
            push_undo_if_changed(before, self.bl_label)
            return self.fail(context, error)
        finally:
            self.cancel(context)
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        """Blender calls this too, when another file is opened or the window closes."""
        context.window_manager.event_timer_remove(self._timer)
        _close_job()
        watcher.look_soon()
        view.redraw()

    def fail(self, context: Context, error: DepowderError) -> set[str]:
        activity.failure = str(error)
        return DepowderOperator.fail(self, context, error)

    def _launch(self, context: Context) -> "Job | Pool":
        copies.separate(context.scene)
        activity.operator, activity.scene = type(self).bl_idname, context.scene.session_uid
        activity.failure, activity.cancelled = "", False
        activity.job = self.launch(context)
        return activity.job


class CancelJob(DepowderOperator):
    """Stop this job and keep things as they were (Esc)"""

    bl_idname, bl_label, bl_options = "depowder.cancel", "Cancel", {"INTERNAL"}

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "" if activity.job else "Nothing is running"

    def run(self, context: Context) -> None:
        activity.cancelled = True


def _close_job() -> None:
    if activity.job is not None:
        activity.job.close()
        activity.job = None


def unregister() -> None:
    _close_job()
