"""A whole build: a row for each part."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..operators.checking import BackToBuild, OpenBuildPart, PlanBuild, selected_parts
from ..operators.running import activity
from ..scene.stored import lookup
from .widgets import SidebarPanel, button, hint, pair, paragraph


class BuildList(bpy.types.UIList):
    """Two lines to a part, for the sidebar is narrow."""

    bl_idname = "DEPOWDER_UL_build"

    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        data: Any,
        row: Any,
        icon: int,
        owner: Any,
        name: str,
        index: int,
    ) -> None:
        column = layout.column(align=True)
        column.scale_y, column.active = 0.85, not row.stale
        sign = (
            "CANCEL" if row.failure else "CHECKMARK" if row.cleanable else "ERROR" if row.headline else "TIME"
        )
        for left, right, looks in (row.name, row.cleaned, sign), (_verdict(row), _cycle_time(row), "BLANK1"):
            split = column.split(factor=0.7, align=True)
            for text, side, shown in (left, "LEFT", looks), (right, "RIGHT", "NONE"):
                cell = split.row()
                cell.alignment = side
                cell.operator(
                    OpenBuildPart.bl_idname, text=text or " ", icon=shown, emboss=False
                ).index = index
        column.separator()


class BuildPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = "DEPOWDER_PT_build", "Whole Build", 3

    @classmethod
    def poll(cls, context: Context) -> bool:
        if lookup.why_too_new(context.scene):
            return False
        return bool(lookup.build_scene_of(context.scene).depowder.build) or len(selected_parts(context)) > 1

    def draw(self, context: Context) -> None:
        layout, home = self.layout, lookup.build_scene_of(context.scene)
        if home == context.scene:
            count = len(selected_parts(context))
            button(
                layout,
                context,
                PlanBuild,
                1.3,
                text=f"Plan All {count}" if count > 1 else "Plan All",
                icon="SHADERFX",
            )
        else:
            layout.operator(BackToBuild.bl_idname, icon="BACK")
        if home == context.scene and not activity.job:
            hint(
                layout,
                context,
                "Each in the shop cell." if lookup.carries_part(home) else "Each in the paper's cell.",
            )
        if not (rows := home.depowder.build):
            return
        shown = min(len(rows), 6 if home == context.scene else 2)
        layout.template_list(
            BuildList.bl_idname,
            "",
            home.depowder,
            "build",
            home.depowder,
            "build_index",
            rows=shown,
            maxrows=shown,
        )
        if home != context.scene:
            return
        if planned := [row for row in rows if row.cycle_time and not row.stale]:
            pair(
                layout,
                "Time in all",
                f"{sum(row.cycle_time for row in planned) / 60:.1f} min",
            )
            hint(layout, context, "Click a row to open its plan.")
        if failed := next((row for row in rows if row.failure and not row.stale), None):
            paragraph(layout, context, f"{failed.name}: {failed.failure}", "CANCEL", alert=True)


def _verdict(row: Any) -> str:
    if row.stale:
        return "Out of date"
    waiting = "Waiting" if activity.job and activity.operator == PlanBuild.bl_idname else "Not planned"
    return row.headline or ("Failed" if row.failure else waiting)


def _cycle_time(row: Any) -> str:
    return f"{row.cycle_time:.1f} s" if row.cycle_time else "No plan" if row.failure else ""
