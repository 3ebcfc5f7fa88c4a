"""The answer, and the next step: a part, its check, its cell, a plan."""

from bpy.types import Context, Object, UILayout

from ..operators.cell import AvoidBystanders, FixUnits, IgnoreBystanders, RestoreCell, SetUpCell, part_in_hand
from ..operators.holding import ShowSetUp
from ..operators.importing import ImportPart
from ..operators.planning import ApplyCure, FindPlacement, PlanPart
from ..operators.polish import ImportScan
from ..operators.review import Frame
from ..scene.reacting import watcher
from ..scene.stored import lookup
from ..scene.stored.routing_state import shows_routing
from .cell import draw_cell_choice
from .problems import draw_check
from .widgets import SidebarPanel, button, draw_settings, hint, pair, paragraph

_UNIT_NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches"}


class MainPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = "DEPOWDER_PT_main", "Depowder", 0

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        if reason := lookup.why_too_new(scene):
            paragraph(layout, context, f"{reason}.", "ERROR", alert=True)
            return
        if not _draw_part(layout, context):
            return
        if (board := scene.depowder.routing.board) and board == lookup.part_of(scene):
            hint(layout, context, "This is a routing board. Its button is under Routing.")
        else:
            if scene.depowder.settings.strategy != "polish":
                draw_check(layout, context)
            _draw_next_step(layout, context)
        _draw_alerts(layout, context)
        _draw_answer(layout, context)


def _draw_next_step(layout: UILayout, context: Context) -> None:
    scene = context.scene
    if lookup.why_no_cell(scene):
        if (
            lookup.was_set_up(scene)
            or scene.depowder.settings.strategy == "polish"
            or SetUpCell.why_not(context)
        ):
            button(layout, context, SetUpCell, 1.5, icon="CON_KINEMATIC")
        else:
            layout.label(text="Set Up Cell", icon="CON_KINEMATIC")
            draw_cell_choice(layout, context, 1.5)
        return
    if (part := _chosen_part(context)) and part != scene.depowder.part:
        layout.operator(SetUpCell.bl_idname, text=f"Set Up Cell for “{part.name}”", icon="CON_KINEMATIC")
    if not (again := lookup.has_plan(scene) and not shows_routing(scene)):
        draw_settings(layout, context, ["strategy"])
    height = 1.0 if again and not watcher.status_of(scene).stale else 1.5
    text = "Plan Again" if again else "Plan"
    button(layout, context, PlanPart, height, also=(ApplyCure, FindPlacement), text=text, icon="SHADERFX")


def _draw_alerts(layout: UILayout, context: Context) -> None:
    status, planned = watcher.status_of(context.scene), lookup.has_plan(context.scene)
    if status.fault:
        paragraph(layout.box(), context, status.fault, "ERROR", alert=True)
    elif planned and status.stale:
        box = layout.box()
        paragraph(box, context, f"Out of date. {status.stale.removesuffix('.')}.", "ERROR", alert=True)
        if status.altered:
            box.operator(RestoreCell.bl_idname, icon="LOOP_BACK")
    elif planned:
        if status.hits:
            box = layout.box()
            paragraph(
                box,
                context,
                f"{lookup.describe_hits(status.hits)} It can't be sent yet.",
                "ERROR",
                alert=True,
            )
            row = box.row(align=True)
            row.operator(AvoidBystanders.bl_idname, icon="MOD_PHYSICS")
            row.operator(IgnoreBystanders.bl_idname, icon="GHOST_DISABLED")
        for warning in lookup.summary_of(context.scene).warnings:
            paragraph(layout.box(), context, warning, "ERROR", alert=True)


def _draw_answer(layout: UILayout, context: Context) -> None:
    scene = context.scene
    if not (figures := lookup.headline_figures(scene)):
        return
    status, summary, box = watcher.status_of(scene), lookup.summary_of(scene), layout.box().column(align=True)
    box.active = not status.stale
    for figure in figures:
        if figure != summary.figures.get("least_clearance_m"):
            pair(box, figure[0], figure[1])
    if "set_ups" in summary.figures:
        box.separator()
        row, count = box.row(align=True), len(scene.depowder.set_ups)
        for number in range(1, count + 1):
            text = f"Set-up {number}" if count <= 3 else str(number)
            row.operator(ShowSetUp.bl_idname, text=text, depress=number == summary.set_up).number = number
        pair(box, f"Time of set-up {summary.set_up}", summary.figures["cycle_time_s"][1])
    if clearance := summary.figures.get("least_clearance_m"):
        pair(box, clearance[0], "none" if status.hits else clearance[1])  # the plan's is from what it knew of


def _chosen_part(context: Context) -> Object | None:
    """Blender's start-up cube is selected, but nobody chose it."""
    part = part_in_hand(context)
    return lookup.part_of(context.scene) if part is not None and lookup.is_startup_cube(part) else part


def _draw_part(layout: UILayout, context: Context) -> bool:
    """False if there is none, and so nothing else to show."""
    scene = context.scene
    part = lookup.part_of(scene) or _chosen_part(context)
    if part is None:
        row = layout.row(align=True).split(factor=0.62, align=True)
        row.scale_y = 1.5
        row.operator(ImportPart.bl_idname, text="Import Part…", icon="IMPORT")
        row.operator(ImportScan.bl_idname, text="Scan…", icon="POINTCLOUD_DATA")
        hint(layout, context, "Or select a mesh in the scene.")
        return lookup.was_set_up(scene)
    from ..scene.reading import sizes

    row = layout.row(align=True)
    row.label(text=f"{part.name}, {sizes.length_text(sizes.size_of(scene, part))}", icon="MESH_DATA")
    row.operator(ImportPart.bl_idname, text="", icon="IMPORT")
    if not lookup.why_no_cell(scene):
        row.operator(Frame.bl_idname, text="", icon="ZOOM_IN").what = "PART"
        row.operator(Frame.bl_idname, text="", icon="ZOOM_OUT").what = "CELL"
    if (part := _chosen_part(context)) and (likelier := sizes.likelier_units(scene, part)):
        size, box = sizes.size_of(scene, part), layout.box()
        paragraph(
            box, context, f"The size of “{part.name}” looks wrong. Which units was it drawn in?", "ERROR"
        )
        for units in likelier[:2]:
            fixed = sizes.length_text(size * sizes.factor_for(scene, units))
            box.operator(
                FixUnits.bl_idname, text=f"{_UNIT_NAMES[units].title()}: make it {fixed}"
            ).units = units
    return True
