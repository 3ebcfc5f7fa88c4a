"""The arm, what stands round it, the part's place and the part's marks."""

from bpy.types import Context

from ..core.outputs.review import palette
from ..operators import marks
from ..operators.cell import AddObstacles, SelectArm, SetUpCell
from ..operators.importing import ImportArm, ImportNozzle
from ..operators.planning import FindPlacement
from ..scene.stored import lookup
from .swatches import swatch
from .widgets import SidebarPanel, button, draw_settings, draw_tables, hint, pair, paragraph

CELL = "DEPOWDER_PT_cell"
_GAINS = {"in_reach_before_placement_pct": "In reach before", "in_reach_after_placement_pct": "In reach now"}


class CellPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = CELL, "Cell", 20, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.was_set_up(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        draw_settings(layout, context, ["cell.arm"])
        row = layout.row(align=True)
        row.operator(ImportArm.bl_idname, text="Other Arm…", icon="IMPORT")
        row.operator(ImportNozzle.bl_idname, text="Nozzle…", icon="IMPORT")
        row = layout.row(align=True)
        row.operator(SelectArm.bl_idname, icon="RESTRICT_SELECT_OFF")
        row.operator(SetUpCell.bl_idname, text="Put Back", icon="LOOP_BACK")
        layout.separator()
        layout.label(text=f"Obstacles ({len(lookup.obstacles_of(context.scene))})")
        layout.prop(context.scene.depowder, "obstacles", text="")
        layout.operator(AddObstacles.bl_idname, text="Add Selected", icon="ADD")


class PlacementPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = "DEPOWDER_PT_placement", "Placement", 30, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.was_set_up(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        button(layout, context, FindPlacement, 1.3, icon="VIEWZOOM")
        figures = lookup.summary_of(context.scene).figures
        if gains := [(label, figures[name][1]) for name, label in _GAINS.items() if name in figures]:
            box = layout.box().column(align=True)
            for label, text in gains:
                pair(box, label, text, 0.72)
        draw_tables(layout, context, "placement", without=["placement.mode"])


class MarksPanel(SidebarPanel):
    bl_idname, bl_label, bl_order = "DEPOWDER_PT_marks", "Faces to Leave Alone", 40
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.was_set_up(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if reason := marks.MarksOperator.why_not(context):
            paragraph(layout, context, f"{reason}.", "INFO")
            return
        mode = context.scene.depowder.part.mode
        if mode in ("EDIT", "VERTEX_PAINT"):
            operator = marks.MarkFaces if mode == "EDIT" else marks.PaintFaces
            hint(
                layout,
                context,
                "Select faces, then mark them:" if mode == "EDIT" else "Choose a mark, then paint:",
            )
            column = layout.column(align=True)
            for role, label, _ in marks.ROLES:
                column.operator(
                    operator.bl_idname, text=label, icon_value=swatch(palette.MARKS[role])
                ).role = role
            layout.operator("object.mode_set", text="Done", icon="CHECKMARK").mode = "OBJECT"
            return
        row = layout.row(align=True)
        row.operator(marks.PickFaces.bl_idname, text="Pick", icon="FACESEL")
        row.operator(marks.PaintFaces.bl_idname, text="Paint", icon="BRUSH_DATA").role = "SKIP"
        layout.operator(marks.ClearMarks.bl_idname, icon="X")
