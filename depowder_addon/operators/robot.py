"""Send a plan: check, confirm, watch, stop, resume. And export it for PolyScope."""

import ipaddress
import time
from pathlib import Path
from typing import Any

import bpy
from bpy import props
from bpy.app import handlers
from bpy.types import Context, Event, Menu, Scene

from ..core.runtime.errors import DepowderError, InputError
from ..scene.stored import lookup
from ..scene.stored.settings import read_settings
from .base import DepowderOperator, ExportOperator, file_filter
from .plan_files import why_no_clear_plan, why_no_current_plan
from .review import Play
from .robot_session import TICK, Offer, session
from .running import JobOperator


def why_no_host(context: Context) -> str:
    if not (host := context.scene.depowder.robot.host.strip()):
        return "Enter the robot's address first"
    if bpy.app.online_access or _is_local(host):
        return ""
    if bpy.app.online_access_override:
        return "That address may be on the internet. Start Blender without --offline-mode"
    return "That address may be on the internet. Allow Online Access in Preferences > System"


def _is_local(host: str) -> bool:
    """Blender's switch is about the internet, so it doesn't bar the shop's own network."""
    try:
        return not ipaddress.ip_address(host).is_global
    except ValueError:
        return "." not in host or host.lower().endswith(".local")


def logs_folder() -> Path:
    return Path(bpy.utils.user_resource("CONFIG", path="depowder/runs"))


def _terms(scene: Scene) -> tuple[object, ...]:
    """All that an offer holds for. An `InputError` if the plan is out of date, or hits something."""
    from ..scene.reading.bystanders import cleared_plan

    cleared_plan(scene)
    state = scene.depowder.robot
    return scene.depowder.plan_text, state.host.strip(), state.via, read_settings(scene).controller


class Send(JobOperator):
    """Verify the plan again, check the robot and plan its approach. The arm moves only once you confirm"""

    bl_idname, bl_label, bl_options = "depowder.send", "Send", set()

    dry_run: props.BoolProperty(
        name="Dry Run", description="A quarter of the speed, with the valve shut", options={"SKIP_SAVE"}
    )
    resume: props.BoolProperty(
        name="Resume", description="Go on from where the last run ended", options={"SKIP_SAVE"}
    )

    @classmethod
    def why_not(cls, context: Context) -> str:
        if session.job:
            return "The arm is running"
        return JobOperator.why_not(context) or why_no_clear_plan(context) or why_no_host(context)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.robot import prepare
        from ..scene.reading.plans import current_plan

        session.offer, self._terms = None, _terms(context.scene)
        _, host, via, settings = self._terms
        request = {"host": host, "settings": settings, "logs": logs_folder(), "via": via}
        request |= {"dry_run": self.dry_run, "resume": self.resume}
        return prepare, current_plan(context.scene), request

    def finish(self, context: Context, result: tuple[list[str], bytes]) -> None:
        session.offer = Offer(*result, self._terms, context.scene.session_uid, self.dry_run)
        for line in session.offer.briefing:
            if line.startswith("WARNING"):
                self.report({"WARNING"}, line)
        self.report({"INFO"}, "Ready. Confirm in the Robot panel to move the arm")


class RunOperator(DepowderOperator):
    """Override `_begin`, which starts the session's run."""

    def _begin(self, context: Context) -> None:
        raise NotImplementedError

    def run(self, context: Context) -> None:
        """From a script, it returns when the run has ended."""
        self._begin(context)
        try:
            while session.tick():
                time.sleep(TICK)
        finally:
            session.end()
        assert session.ending is not None
        if not session.ending.succeeded:
            raise DepowderError(session.ending.text)
        self.report({"INFO"}, session.ending.text)

    def invoke(self, context: Context, event: Event) -> set[str]:
        try:
            self._begin(context)
        except DepowderError as error:
            return self.fail(context, error)
        if context.screen.is_animation_playing:
            bpy.ops.screen.animation_cancel(restore_frame=False)
        context.scene.frame_set(1)  # where no powder or path shows, which the live arm would not match
        # Not this operator's own timer, whose events a drag or a menu would swallow.
        bpy.app.timers.register(_tick, persistent=True)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if session.job is None:
            return {"FINISHED", "PASS_THROUGH"}
        if event.type == "ESC":
            session.stop()
        return {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        session.stop()


class Rehearse(RunOperator):
    """Start the simulator, and run the plan on it as it would be sent. No real arm moves"""

    bl_idname, bl_label, bl_options = "depowder.rehearse", "Rehearse", set()

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "The arm is running" if session.job else why_no_current_plan(context) or Play.why_not(context)

    def _begin(self, context: Context) -> None:
        from ..scene.reading.plans import current_plan

        scene = context.scene
        session.rehearse(current_plan(scene), read_settings(scene).controller, scene.session_uid)


class ConfirmSend(RunOperator):
    """The cell is clear: move the real arm now"""

    bl_idname, bl_label, bl_options = "depowder.confirm_send", "Move the Arm", {"INTERNAL"}

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "" if session.offer_for(context.scene) else "Click Send first"

    def _begin(self, context: Context) -> None:
        offer, session.offer = session.offer, None
        if offer is None or offer.terms != _terms(context.scene):
            raise InputError("The plan, the address or a setting has changed since the check. Send again.")
        session.begin(offer)


class CancelSend(DepowderOperator):
    """Leave the arm where it is"""

    bl_idname, bl_label, bl_options = "depowder.cancel_send", "Cancel", {"INTERNAL"}

    def run(self, context: Context) -> None:
        session.offer = None


class StopRobot(bpy.types.Operator):
    """Shut the valve and stop the arm (Esc). This is no emergency stop: that is the pendant's red button"""

    # It has no `poll`: nothing about the scene may stand in its way.
    bl_idname, bl_label = "depowder.stop_robot", "Stop Robot"

    def execute(self, context: Context) -> set[str]:
        session.stop()
        return {"FINISHED"}


class ExportProgram(ExportOperator):
    @classmethod
    def why_not(cls, context: Context) -> str:
        return "The arm is running" if session.job else why_no_clear_plan(context)

    def _export(self, context: Context, kind: str, dry_run: bool = False) -> None:
        from contextlib import closing

        from ..jobs.job import Job
        from ..jobs.robot import export
        from ..scene.reading.bystanders import cleared_plan

        plan, settings = cleared_plan(context.scene), read_settings(context.scene).controller
        with closing(Job(export, plan, self.path.absolute(), kind, settings, dry_run)) as job:
            notes = job.result()
        level = "WARNING" if any(note.startswith("WARNING") for note in notes) else "INFO"
        self.report({level}, " ".join([f"Wrote {self.path.name}.", *notes]))


class ExportScript(ExportProgram):
    """Verify the plan again, and write it as a program for PolyScope"""

    bl_idname, bl_label, bl_options = "depowder.export_urscript", "Export URScript", set()

    filter_glob: file_filter(".script")
    dry_run: props.BoolProperty(
        name="Dry Run", description="A quarter of the speed, with the valve shut", options={"SKIP_SAVE"}
    )
    file_name = "plan.script"

    def run(self, context: Context) -> None:
        self._export(context, "urscript", self.dry_run)


class ExportTable(ExportProgram):
    """Verify the plan again, and write its joint angles and tool poses as a table"""

    bl_idname, bl_label, bl_options = "depowder.export_csv", "Export CSV", set()

    filter_glob: file_filter(".csv")
    file_name = "plan.csv"

    def run(self, context: Context) -> None:
        self._export(context, "csv")


def _tick() -> float | None:
    return TICK if session.tick() else None


@handlers.persistent
def _before_another_file(*_: Any) -> None:
    session.offer = None
    session.end()


def _draw_menu(menu: Menu, context: Context) -> None:
    if lookup.has_plan(context.scene):
        menu.layout.operator(ExportScript.bl_idname, text="Depowder URScript (.script)")
        menu.layout.operator(ExportTable.bl_idname, text="Depowder Trajectory (.csv)")


def register() -> None:
    handlers.load_pre.append(_before_another_file)
    bpy.types.TOPBAR_MT_file_export.append(_draw_menu)


def unregister() -> None:
    _before_another_file()
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    bpy.types.TOPBAR_MT_file_export.remove(_draw_menu)
    handlers.load_pre.remove(_before_another_file)
