"""The real robot: send, confirm, watch and stop; export; locate the part."""

import math
from pathlib import Path

import bpy
from bpy.types import Context, Header, UILayout

from ..operators import robot, robot_locating
from ..operators.robot_session import Offer, session
from ..operators.running import activity
from ..scene.stored import lookup
from .widgets import SidebarPanel, button, draw_tables, hint, pair, paragraph

ROBOT = "DEPOWDER_PT_robot"


class RobotPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = ROBOT, "Robot", 60, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(session.job) or lookup.was_set_up(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if session.job:
            _draw_run(layout)
        elif offer := session.offer_for(context.scene):
            _draw_offer(layout, context, offer)
        else:
            _draw_ending(layout, context)
            _draw_start(layout, context)


class RobotSection(SidebarPanel):
    bl_parent_id, bl_options = ROBOT, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return not session.job


class LocatePanel(RobotSection):
    bl_idname, bl_label = "DEPOWDER_PT_locate", "Locate the Part"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return not session.job and lookup.is_on_a_post(context.scene)

    def draw(self, context: Context) -> None:
        layout, state = self.layout, context.scene.depowder.robot
        hint(
            layout, context, "Shift-right-click a point of the part, touch it with the real tool, and record."
        )
        layout.prop(state, "probe")
        button(layout, context, robot_locating.RecordTouch, icon="CURSOR")
        column = layout.column(align=True)
        for index, touch in enumerate(state.touches):
            row = column.row(align=True)
            pair(row, f"Point {index + 1}", f"{touch.miss * 1e3:.2f} mm off" if touch.miss else "", 0.4)
            row.operator(robot_locating.RemoveTouch.bl_idname, text="", icon="X", emboss=False).index = index
        if state.fit:
            paragraph(layout.box(), context, state.fit)
        button(layout, context, robot_locating.LocatePart, icon="OBJECT_ORIGIN")


class ControllerPanel(RobotSection):
    bl_idname, bl_label = "DEPOWDER_PT_controller", "Controller"

    def draw(self, context: Context) -> None:
        polishing = context.scene.depowder.settings.strategy == "polish"
        forces = ("controller.force", "controller.force_travel", "controller.force_speed")
        draw_tables(self.layout, context, "controller", without=() if polishing else forces)


def _draw_start(layout: UILayout, context: Context) -> None:
    layout.operator(robot.Rehearse.bl_idname, text="Rehearse on the Simulator", icon="PLAY")
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    column.prop(context.scene.depowder.robot, "host")
    column.prop(context.scene.depowder.robot, "via")
    if not activity.job:
        layout.operator(robot.Send.bl_idname, text="Dry Run…", icon="PLAY").dry_run = True
    button(layout, context, robot.Send, 1.5, text="Send…", icon="EXPORT")
    row = layout.row(align=True)
    row.operator(robot.ExportScript.bl_idname, text="URScript…", icon="FILE_SCRIPT")
    row.operator(robot.ExportTable.bl_idname, text="CSV…", icon="SPREADSHEET")


def _draw_ending(layout: UILayout, context: Context) -> None:
    if (ending := session.ending) is None or session.scene != context.scene.session_uid:
        return
    paragraph(
        layout, context, ending.text, "CHECKMARK" if ending.succeeded else "ERROR", not ending.succeeded
    )
    if ending.resume_at is not None and not session.rehearsal:
        resume = layout.operator(
            robot.Send.bl_idname, text=f"Resume at {ending.resume_at:.1f} s…", icon="PLAY"
        )
        resume.resume, resume.dry_run = True, session.dry_run
    if ending.log:
        layout.operator("wm.path_open", text="Open the Logs", icon="FILE_FOLDER").filepath = str(
            Path(ending.log).parent
        )


def _draw_offer(layout: UILayout, context: Context, offer: Offer) -> None:
    for line in offer.briefing:
        paragraph(layout, context, line, alert=line.startswith(("LIVE", "WARNING")))
    paragraph(layout, context, "The real arm will move. Is the cell clear?", "ERROR")
    layout.operator(robot.CancelSend.bl_idname, icon="X")
    row = layout.row()
    row.scale_y, row.alert = 1.5, not offer.dry_run
    row.operator(robot.ConfirmSend.bl_idname, icon="PLAY")


def _draw_run(layout: UILayout) -> None:
    reading, row = session.reading, layout.row()
    row.scale_y, row.alert = 2.5, not session.rehearsal
    row.operator(robot.StopRobot.bl_idname, text="STOP (Esc)", icon="CANCEL")
    layout.progress(factor=reading.get("fraction", 0.0), text=_stage())
    if session.rehearsal:
        layout.label(text="Simulated. No real arm moves.", icon="INFO")
    if reading:
        box = layout.box().column(align=True)
        pair(box, "Plan time", f"{reading['plan_time']:.1f} s")
        pair(box, "Valve", "open" if reading["valve"] else "shut")
        pair(box, "Off the path", f"{math.degrees(reading['error']):.2f}°")


def _stage() -> str:
    if session.stopping_since is not None:
        return "Stopping…"
    if not session.reading:
        return f"{session.job.stage}…" if session.rehearsal and session.job else "About to move…"
    going = "Rehearsing" if session.rehearsal else "Dry run" if session.dry_run else "Running"
    stage = "Paused" if session.reading["paused"] else going
    return f"{stage}: {session.reading['fraction'] * 100:.0f} %"


def _draw_header(header: Header, context: Context) -> None:
    """Stop stays in sight when the sidebar is closed."""
    if session.job:
        row = header.layout.row()
        row.alert = not session.rehearsal
        row.operator(
            robot.StopRobot.bl_idname,
            text="Stop Rehearsal" if session.rehearsal else "Stop Robot",
            icon="CANCEL",
        )


def register() -> None:
    bpy.types.VIEW3D_HT_header.prepend(_draw_header)


def unregister() -> None:
    bpy.types.VIEW3D_HT_header.remove(_draw_header)
