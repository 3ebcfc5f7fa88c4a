"""The regions of a polish plan: a row for each in the sidebar, and its number on the part."""

from typing import Any

import blf
import bpy
from bpy.types import Context

from ..core.runtime.errors import InputError
from ..operators.polish import EditRegion, ResetRegions, ToggleRegion
from ..scene.stored import lookup, regions
from .widgets import SidebarPanel, hint, paragraph

_handlers: list[Any] = []


class RegionsPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = "DEPOWDER_PT_regions", "Regions", 5

    @classmethod
    def poll(cls, context: Context) -> bool:
        settings = context.scene.depowder.settings
        # Controls that are left from another part stop a plan, so they can be reset without one.
        return settings.strategy == "polish" and bool(
            regions.region_surfaces(context.scene) or settings.polish.regions
        )

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        try:
            controls = regions.read_controls(scene)
        except InputError as error:
            paragraph(layout, context, str(error), "ERROR", alert=True)
            controls = {}
        column = layout.column(align=True)
        for number, surface in regions.region_surfaces(scene).items():
            own, row = controls.get(number, {}), column.row(align=True)
            icon = "CHECKBOX_DEHLT" if "off" in own else "CHECKBOX_HLT"
            row.operator(ToggleRegion.bl_idname, text="", icon=icon, emboss=False).region = number
            row.label(text=surface.name)
            row.operator(
                EditRegion.bl_idname, text="", icon="PREFERENCES", depress=bool(own.keys() - {"off"})
            ).region = number
            row.prop(surface, "shown", text="", icon="SURFACE_NSURFACE")
        if scene.depowder.settings.polish.regions:
            layout.operator(ResetRegions.bl_idname, icon="LOOP_BACK")
        if lookup.has_plan(scene) and scene.depowder.layer != regions.REGIONS_LAYER:
            hint(layout, context, "Colour by Regions, under Review, to see their numbers.")


def _draw_numbers() -> None:
    context = bpy.context
    if not lookup.has_plan(context.scene) or context.scene.depowder.layer != regions.REGIONS_LAYER:
        return
    from bpy_extras.view3d_utils import location_3d_to_region_2d

    view = context.region_data
    blf.size(0, 18 * (context.preferences.system.ui_scale or 1))
    blf.color(0, 1, 1, 1, 1)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 1)
    for number, surface in regions.region_surfaces(context.scene).items():
        if (item := surface.object) is None or not context.space_data.overlay.show_overlays:
            continue
        # A hidden object's own matrix is not kept up to date.
        to_world = (item.parent or item).matrix_world
        point, normal = regions.middle_of(item)
        pixel = location_3d_to_region_2d(context.region, view, to_world @ point)
        if pixel and (view.view_matrix.to_3x3() @ to_world.to_3x3() @ normal).z > 0:
            width, height = blf.dimensions(0, str(number))
            blf.position(0, pixel.x - width / 2, pixel.y - height / 2, 0)
            blf.draw(0, str(number))
    blf.disable(0, blf.SHADOW)


def register() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw_numbers, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
