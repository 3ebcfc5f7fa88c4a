"""The three steps: a part, its cell, a plan."""

from bpy.types import Context, UILayout

from ..operators.cell import FixUnits, SetUpCell, part_in_hand
from ..operators.importing import ImportPart
from ..operators.planning import PlanPart
from ..operators.polish import ImportScan
from ..operators.review import Frame
from ..scene.reacting import watcher
from ..scene.stored import lookup
from ..scene.stored.routing_state import shows_routing
from .widgets import SidebarPanel, button, draw_settings, hint, pair, paragraph

_UNIT_NAMES = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches"}


class MainPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = "DEPOWDER_PT_main", "Depowder", 0

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        if reason := lookup.why_too_new(scene):
            paragraph(layout, context, f"{reason}.", "ERROR", alert=True)
            return
        _draw_part(layout, context)
        if lookup.why_no_cell(scene):
            button(layout, context, SetUpCell, 1.5, icon="CON_KINEMATIC")
            if not lookup.was_set_up(scene):
                return
        elif (part := part_in_hand(context)) and part != scene.depowder.part:
            layout.operator(SetUpCell.bl_idname, text=f"Set Up Cell for “{part.name}”", icon="CON_KINEMATIC")
        verdict, planned = watcher.verdict_on(scene), lookup.has_plan(scene)
        if (board := scene.depowder.routing.board) and board == scene.depowder.part:
            hint(layout, context, "This is a routing board. Its button is under Routing.")
        else:
            draw_settings(layout, context, ["strategy"])
            again = planned and not shows_routing(scene)
            button(layout, context, PlanPart, 1.5, text="Plan Again" if again else "Plan", icon="SHADERFX")
        if verdict.fault:
            paragraph(layout.box(), context, verdict.fault, "ERROR", alert=True)
        elif planned and verdict.stale:
            paragraph(
                layout.box(), context, f"Out of date. {verdict.stale.removesuffix('.')}.", "ERROR", alert=True
            )
        if figures := lookup.headline_figures(scene):
            box = layout.box().column(align=True)
            box.active = not verdict.stale
            for label, text in figures:
                pair(box, label, text)


def _draw_part(layout: UILayout, context: Context) -> None:
    scene = context.scene
    part = lookup.part_of(scene) or part_in_hand(context)
    if part is None:
        row = layout.row(align=True)
        row.operator(ImportPart.bl_idname, text="Import Part…", icon="IMPORT")
        row.operator(ImportScan.bl_idname, text="Scan…", icon="POINTCLOUD_DATA")
        return
    from ..scene.reading import sizes

    row = layout.row(align=True)
    row.label(text=f"{part.name}, {sizes.length_text(sizes.size_of(scene, part))}", icon="MESH_DATA")
    if not lookup.why_no_cell(scene):
        row.operator(Frame.bl_idname, text="", icon="ZOOM_IN").what = "PART"
        row.operator(Frame.bl_idname, text="", icon="ZOOM_OUT").what = "CELL"
    if (part := part_in_hand(context)) and (likelier := sizes.likelier_units(scene, part)):
        size, box = sizes.size_of(scene, part), layout.box()
        paragraph(
            box, context, f"The size of “{part.name}” looks wrong. Which units was it drawn in?", "ERROR"
        )
        for units in likelier[:2]:
            fixed = sizes.length_text(size * sizes.factor_for(scene, units))
            box.operator(
                FixUnits.bl_idname, text=f"{_UNIT_NAMES[units].title()}: make it {fixed}"
            ).units = units
