"""The holder, and how to mount the part in each set-up."""

from typing import Any

import blf
import bpy
from bpy.types import Context
from mathutils import Vector

from ..operators.holding import ExportPrints, PickGrip
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .swatches import picture
from .widgets import SidebarPanel, draw_settings, paragraph

_handlers: list[Any] = []


class HolderPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = "DEPOWDER_PT_holder", "Holder", 15, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        state = context.scene.depowder
        blasts = state.settings.strategy != "polish" and not (
            state.part and state.part == state.routing.board
        )
        return lookup.was_set_up(context.scene) and blasts

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        summary, holder = lookup.summary_of(scene), scene.depowder.settings.holder
        if summary.set_up and not watcher.status_of(scene).stale:
            box = layout.box()
            box.template_icon(picture(summary.picture), scale=6)
            paragraph(box, context, summary.instruction)
        if summary.prints:
            layout.operator(ExportPrints.bl_idname, text="Export for Printing…", icon="EXPORT")
        draw_settings(layout, context, ["holder.kind", "holder.set_ups"])
        row = layout.row(align=True)
        row.operator(
            PickGrip.bl_idname, text=f"Move the {'Stem' if holder.kind == 'stem' else 'Grip'}", icon="PINNED"
        )
        if holder.pick:
            row.prop(holder, "pick", text="", icon="X")


def _draw_pick() -> None:
    """Mark the user's own place for the grip, until a plan has its holder there."""
    context = bpy.context
    scene, holder = context.scene, context.scene.depowder.settings.holder
    if (
        not holder.pick
        or lookup.why_no_cell(scene)
        or (lookup.has_plan(scene) and not watcher.status_of(scene).stale)
    ):
        return
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    from ..scene.reading.plans import world_from_part

    point = Vector((world_from_part(scene) @ (*holder.point, 1))[:3])
    if pixel := location_3d_to_region_2d(context.region, context.region_data, point):
        blf.size(0, 16 * (context.preferences.system.ui_scale or 1))
        blf.color(0, 1, 1, 1, 1)
        blf.enable(0, blf.SHADOW)
        blf.shadow(0, 6, 0, 0, 0, 1)
        width, height = blf.dimensions(0, "●")
        blf.position(0, pixel.x - width / 2, pixel.y - height / 2, 0)
        blf.draw(0, "● Held here")
        blf.disable(0, blf.SHADOW)


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_pick, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
