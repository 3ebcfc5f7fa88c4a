"""Routing a hose or cable: its layout, the button, and the steps."""

from bpy.types import Context

from ..operators import routing
from ..scene.reacting import watcher
from ..scene.stored import lookup, routing_state
from .widgets import SidebarPanel, button, draw_tables, pair, paragraph

ROUTING = "DEPOWDER_PT_routing"


class RoutingPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = ROUTING, "Routing", 70, {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        layout.operator(routing.ImportLayout.bl_idname, text="Import Layout…", icon="IMPORT")
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        for name in ("board", "fixtures", "tunnels", "present", "wanted", "diameter", "anchored"):
            column.prop(scene.depowder.routing, name)
        button(layout, context, routing.RouteCable, 1.5, icon="CURVE_PATH")
        if routing_state.shows_routing(scene):
            summary, stale = lookup.summary_of(scene), watcher.status_of(scene).stale
            if stale:
                paragraph(
                    layout.box(), context, f"Out of date. {stale.removesuffix('.')}.", "ERROR", alert=True
                )
            box = layout.box()
            box.active = not stale
            pair(box, "Moves", str(len(summary.steps or ())))
            for step in summary.steps or ():
                paragraph(box, context, step)
            layout.operator(routing.TakeFinalRoute.bl_idname, icon="CHECKMARK")
        button(layout, context, routing.AddHose, icon="MOD_CURVE")


class RoutingSettings(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_routing_settings", "Moves and Gripper", ROUTING
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        draw_tables(self.layout, context, "routing")
