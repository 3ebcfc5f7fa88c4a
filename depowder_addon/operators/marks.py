"""Pick or paint faces to skip, and faces to keep the jet off."""

import bpy
from bpy import props
from bpy.types import Context

from ..core.runtime.errors import InputError
from ..scene.drawing import view
from ..scene.stored import lookup
from .base import DepowderOperator, select_only

ROLES = [
    ("SKIP", "Skip", "Don't aim at these faces, and don't count them. The jet may still strike them"),
    ("PROTECT", "Keep Off", "Keep the jet off these faces altogether"),
    ("WORK", "Unmark", "Work on these faces as on any other"),
]


class MarksOperator(DepowderOperator):
    @classmethod
    def why_not(cls, context: Context) -> str:
        if (part := lookup.part_of(context.scene)) is None:
            return lookup.why_no_cell(context.scene)
        if part.type != "MESH":
            return "A point cloud has no faces"
        return (
            "" if part.data.library is None else "The part's mesh is linked from another file. Make it local"
        )

    @classmethod
    def description(cls, context: Context, properties: bpy.types.OperatorProperties) -> str:
        role = getattr(properties, "role", "")
        return next((text for name, _, text in ROLES if name == role), cls.__doc__ or "")


class PickFaces(MarksOperator):
    """Select faces of the part in Edit Mode, and then mark them"""

    bl_idname, bl_label = "depowder.pick_faces", "Pick Faces"

    def run(self, context: Context) -> None:
        _enter(context, "EDIT")
        bpy.ops.mesh.select_mode(type="FACE")
        bpy.ops.mesh.select_all(action="DESELECT")


class MarkFaces(MarksOperator):
    """Mark the selected faces"""

    bl_idname, bl_label = "depowder.mark_faces", "Mark Selected Faces"

    role: props.EnumProperty(name="Mark", items=ROLES)

    @classmethod
    def why_not(cls, context: Context) -> str:
        if reason := MarksOperator.why_not(context):
            return reason
        return "" if context.scene.depowder.part.mode == "EDIT" else "Click Pick Faces first"

    def run(self, context: Context) -> None:
        from ..core.model.part import FaceRole
        from ..scene.reading import marks

        if not marks.mark_selected(context.scene.depowder.part.data, FaceRole[self.role]):
            raise InputError("No face is selected. Select some, and mark them again.")
        view.show_colour_attributes()


class PaintFaces(MarksOperator):
    """Paint marks on the part with a brush"""

    bl_idname, bl_label = "depowder.paint_faces", "Paint Faces"

    role: props.EnumProperty(name="Mark", items=ROLES)

    def run(self, context: Context) -> None:
        from ..core.model.part import FaceRole
        from ..scene.reading import marks

        _enter(context, "VERTEX_PAINT")
        marks.load_brush(context.tool_settings, FaceRole[self.role])


class ClearMarks(MarksOperator):
    """Take every mark off the part"""

    bl_idname, bl_label = "depowder.clear_marks", "Clear Marks"

    @classmethod
    def why_not(cls, context: Context) -> str:
        if reason := MarksOperator.why_not(context) or lookup.why_not_object_mode(context):
            return reason
        return (
            "" if lookup.MARKS in context.scene.depowder.part.data.color_attributes else "No face is marked"
        )

    def run(self, context: Context) -> None:
        colours = context.scene.depowder.part.data.color_attributes
        colours.remove(colours[lookup.MARKS])


def _enter(context: Context, mode: str) -> None:
    from ..scene.reading import marks

    part = context.scene.depowder.part
    if part.mode != mode:
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        select_only(context, part)
        marks.activate(part.data)
        bpy.ops.object.mode_set(mode=mode)
    marks.activate(part.data)
    view.show_colour_attributes()
