"""What the plan does, and what it leaves."""

from bpy.types import Context, UILayout

from ..operators.plan_files import ExportPlan, ExportReport, why_no_clear_plan
from ..operators.planning import ClearPlan
from ..operators.review import MakeVideo, Play
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .problems import draw_problems
from .swatches import swatch
from .widgets import SidebarPanel, draw_legend, hint, pair, paragraph

REVIEW = "DEPOWDER_PT_review"


class ReviewPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = REVIEW, "Review", 10

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.has_plan(context.scene)

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        summary = lookup.summary_of(scene)
        layout.active = not watcher.status_of(scene).stale
        if summary.moves:
            _draw_player(layout, context)
        columns = len(summary.legends) + 1 if len(summary.legends) <= 3 else 3
        layout.grid_flow(row_major=True, columns=columns, align=True).prop(
            scene.depowder, "layer", expand=True
        )
        draw_legend(layout, summary.legends.get(scene.depowder.layer, ()))


class ProblemsPanel(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_problems", "", REVIEW

    def draw_header(self, context: Context) -> None:
        self.layout.label(text=f"Problem Spots ({lookup.summary_of(context.scene).problems})")

    def draw(self, context: Context) -> None:
        state = context.scene.depowder
        if not state.problems:
            self.layout.label(text="None", icon="CHECKMARK")
            return
        draw_problems(self.layout, context, state, "plan")


class DrawingsPanel(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_drawings", "Paths and Rays", REVIEW
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        for drawing in context.scene.depowder.drawings:
            row = column.row()
            row.active = drawing.shown
            row.label(text=drawing.name, icon_value=swatch(drawing.colour))
            row.prop(drawing, "shown", text="", icon="HIDE_OFF" if drawing.shown else "HIDE_ON", emboss=False)


class DetailsPanel(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_details", "", REVIEW
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Context) -> None:
        notes = len(lookup.summary_of(context.scene).notes)
        self.layout.label(text=f"Figures and Notes ({notes})" if notes else "Figures")

    def draw(self, context: Context) -> None:
        summary, column = lookup.summary_of(context.scene), self.layout.column(align=True)
        for label, text in summary.figures.values():
            pair(column, label, text, 0.68)
        for note in summary.notes:
            paragraph(self.layout, context, note, "INFO")


class ExportPanel(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_export", "Export", REVIEW
    bl_options, bl_order = {"DEFAULT_CLOSED"}, 90

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        reason, plan = why_no_clear_plan(context), row.row(align=True)
        plan.enabled = not reason
        plan.operator(ExportPlan.bl_idname, text="Plan…", icon="EXPORT")
        row.operator(ExportReport.bl_idname, text="Report…", icon="URL")
        self.layout.operator(MakeVideo.bl_idname, text="Make Video…", icon="RENDER_ANIMATION")
        if reason:
            hint(self.layout, context, f"{reason}.")
        self.layout.operator(ClearPlan.bl_idname, icon="TRASH")


def _draw_player(layout: UILayout, context: Context) -> None:
    scene, playing = context.scene, context.screen is not None and context.screen.is_animation_playing
    rate = scene.render.fps / scene.render.fps_base
    now, end = (max(frame - 1, 0) / rate for frame in (scene.frame_current, scene.frame_end))
    row = layout.row(align=True)
    row.operator("screen.frame_jump", text="", icon="REW").end = False
    row.operator(Play.bl_idname, text="Pause" if playing else "Play", icon="PAUSE" if playing else "PLAY")
    row.progress(factor=now / max(end, 1e-9), text=f"{now:.0f} of {end:.0f} s")
