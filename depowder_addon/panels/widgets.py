"""What the panels are drawn with."""

from collections.abc import Iterable
from typing import Any

import blf
import bpy
from bpy.types import Context, UILayout

from ..operators.base import DepowderOperator
from ..operators.running import CancelJob, JobOperator, activity
from ..scene.stored import settings
from .swatches import swatch

_MARGINS, _ICON = 64, 38  # pixels that a label can't use, even in a box, at a scale of 1


class SidebarPanel(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Depowder"


def paragraph(layout: UILayout, context: Context, text: str, icon: str = "NONE", alert: bool = False) -> None:
    """A label would cut the text off, so break it to the sidebar's width."""
    preferences = context.preferences
    scale = preferences.system.ui_scale or 1.0
    width = (context.region.width if context.region else 300) - (_MARGINS + _ICON * (icon != "NONE")) * scale
    blf.size(0, preferences.ui_styles[0].widget.points * scale)
    lines: list[str] = []
    for word in text.split():
        if lines and blf.dimensions(0, f"{lines[-1]} {word}")[0] <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    column = layout.column(align=True)
    column.scale_y, column.alert = 0.8, alert
    for number, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if number and icon != "NONE" else icon)


def hint(layout: UILayout, context: Context, text: str) -> None:
    """A word of guidance. It is not dimmed, for Blender's dimmed text is hard to read."""
    paragraph(layout, context, text)


def button(
    layout: UILayout,
    context: Context,
    operator: type[DepowderOperator],
    height: float = 1.0,
    *,
    also: Iterable[type[JobOperator]] = (),
    explain: bool = True,
    **looks: Any,
) -> None:
    """With the reason under it while it is disabled. A job's button gives way to its progress.

    It shows that of the operators in `also` too, whose own buttons may be out of sight.
    """
    mine = (
        activity.operator in [each.bl_idname for each in (operator, *also)]
        and activity.scene == context.scene.session_uid
    )
    row = layout.row(align=True)
    row.scale_y = height
    if mine and activity.job:
        job = activity.job
        row.progress(factor=job.fraction, text=f"{job.stage}…")
        row.operator(CancelJob.bl_idname, text="", icon="X")
        hint(layout, context, f"{job.seconds:.0f} s. Esc cancels. {job.remark}")
        return
    row.operator(operator.bl_idname, **looks)
    if reason := operator.why_not(context):
        if explain and not (activity.job and issubclass(operator, JobOperator)):
            hint(layout, context, f"{reason}.")
    elif mine and activity.failure:
        paragraph(layout.box(), context, activity.failure, "CANCEL", alert=True)


def pair(layout: UILayout, label: str, value: str, share: float = 0.62, **looks: Any) -> None:
    """A label at the left and its value at the right."""
    split = layout.split(factor=share)
    split.label(text=label, **looks)
    right = split.row()
    right.alignment = "RIGHT"
    right.label(text=value)


def draw_legend(layout: UILayout, entries: Iterable[dict[str, Any]]) -> None:
    column = layout.column(align=True)
    for entry in entries:
        share = entry["share"]
        text = "" if share is None else "<0.1 %" if share < 0.0005 else f"{share * 100:.1f} %"
        pair(column, entry["label"], text, 0.76 if text else 0.99, icon_value=swatch(*entry["colours"]))


def draw_settings(layout: UILayout, context: Context, keys: Iterable[str]) -> None:
    """These settings, each with its label and unit."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate = True, False
    for key in keys:
        group, name = settings.locate(context.scene, key)
        column.prop(group, name)
        if getattr(group, name) == settings.FROM_FILE and hasattr(group, f"{name}_file"):
            column.prop(group, f"{name}_file")


def draw_tables(layout: UILayout, context: Context, *tables: str, without: Iterable[str] = ()) -> None:
    """All the settings of these tables, the advanced ones folded away."""
    declared = {
        key: declaration
        for table in tables
        for key, declaration in settings.declarations().items()
        if key.rpartition(".")[0] == table and key not in without
    }
    draw_settings(layout, context, [key for key in declared if not declared[key].advanced])
    if advanced := [key for key in declared if declared[key].advanced]:
        header, body = layout.panel(f"depowder_advanced_{tables[0]}", default_closed=True)
        header.label(text="Advanced")
        if body:
            draw_settings(body, context, advanced)
