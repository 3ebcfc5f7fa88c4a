"""A design's verdict, and the lists of spots that a check or a plan has found."""

from typing import Any

import bpy
from bpy.types import Context, PropertyGroup, UILayout

from ..core.outputs.review.reasons import reason_for
from ..operators.cell import part_in_hand
from ..operators.checking import CheckDesign
from ..operators.planning import CURES, ApplyCure, FindPlacement
from ..operators.review import SelectProblemFaces
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .swatches import swatch
from .widgets import button, draw_legend, hint, pair, paragraph

_ROWS = 3


class ProblemList(bpy.types.UIList):
    bl_idname = "DEPOWDER_UL_problems"

    def draw_item(
        self, context: Context, layout: UILayout, data: Any, item: Any, icon: int, owner: Any, name: str
    ) -> None:
        area = f"{item.area * 1e4:.{1 if item.area >= 1e-5 else 2}f} cm²"
        pair(layout, item.name, area, 0.72, icon_value=swatch(reason_for(item.name).colour))


def draw_check(layout: UILayout, context: Context) -> None:
    scene = context.scene
    check, summary = scene.depowder.check, lookup.check_of(scene)
    current = summary is not None and not watcher.status_of(scene).check_stale
    if summary is None or not current:
        height = 1.0 if lookup.was_set_up(scene) else 1.5
        text = "Check Design Again" if summary else "Check Design"
        button(layout, context, CheckDesign, height, explain=False, text=text, icon="VIEWZOOM")
        return
    box = layout.box()
    row = box.row(align=True)
    name = "Design" if check.part == part_in_hand(context) else check.part.name
    row.label(
        text=name if check.shown else f"{name}: {summary.headline}",
        icon="CHECKMARK" if summary.cleanable else "ERROR",
    )
    row.prop(check, "shown", text="", icon="HIDE_OFF" if check.shown else "HIDE_ON", emboss=False)
    if check.shown:
        paragraph(box, context, summary.verdict, alert=not summary.cleanable)
        draw_legend(box, summary.legend)
        if check.problems:
            draw_problems(box, context, check, "check")
    if check.part != part_in_hand(context):
        button(layout, context, CheckDesign, explain=False, icon="VIEWZOOM")


def draw_problems(layout: UILayout, context: Context, listing: PropertyGroup, name: str) -> None:
    """`listing` is `scene.depowder` or its check."""
    rows, of_check = min(len(listing.problems), _ROWS), listing != context.scene.depowder
    layout.template_list(
        ProblemList.bl_idname, name, listing, "problems", listing, "problem_index", rows=rows, maxrows=rows
    )
    if not 0 <= listing.problem_index < len(listing.problems):
        hint(layout, context, "Click one to see it and its cure.")
        return
    reason = listing.problems[listing.problem_index].name
    later = not of_check and lookup.summary_of(context.scene).set_up < len(listing.set_ups)
    paragraph(layout, context, reason_for(reason).advice + " A later set-up may clean it." * later)
    column = layout.column(align=True)
    for cure in () if of_check else lookup.summary_of(context.scene).cures.get(reason.lower(), ()):
        if cure in CURES:
            column.operator(ApplyCure.bl_idname, text=CURES[cure][0], icon="SHADERFX").cure = cure
        else:
            column.operator(FindPlacement.bl_idname, icon="SHADERFX")
    column.operator(SelectProblemFaces.bl_idname, icon="FACESEL").of_check = of_check
