"""Editing viewpoints."""

from bpy.types import Context

from ..operators import viewpoints
from ..scene.stored import lookup
from .review import REVIEW
from .widgets import SidebarPanel, button, hint


class ViewpointsPanel(SidebarPanel):
    bl_idname, bl_label, bl_parent_id = "DEPOWDER_PT_viewpoints", "Viewpoints", REVIEW
    bl_options, bl_order = {"DEFAULT_CLOSED"}, 50

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(lookup.summary_of(context.scene).viewpoints)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if not viewpoints.handles(context):
            button(layout, context, viewpoints.EditViewpoints, icon="GREASEPENCIL")
        else:
            hint(layout, context, "Click a pin. G moves it, R tilts it and X deletes it.")
            selected, row = viewpoints.selected_handles(context), layout.row(align=True)
            enabling = bool(selected) and not any(handle["enabled"] for handle in selected)
            row.operator(viewpoints.AddViewpoint.bl_idname, text="Add", icon="ADD")
            row.operator(
                viewpoints.ToggleViewpoints.bl_idname,
                text="Enable" if enabling else "Disable",
                icon="HIDE_ON",
            )
            button(layout, context, viewpoints.ReplanMotion, 1.3, icon="FILE_REFRESH")
            layout.operator(viewpoints.DiscardEdits.bl_idname, icon="LOOP_BACK")
        row = layout.row(align=True)
        row.operator(viewpoints.MakeCameras.bl_idname, icon="CAMERA_DATA")
        if lookup.generated(context.scene, "camera"):
            row.operator(viewpoints.RemoveCameras.bl_idname, text="", icon="X")
