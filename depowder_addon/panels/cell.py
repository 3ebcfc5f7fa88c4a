"""The arm, what stands round it, the part's place and the part's marks."""

from bpy.types import Context, UILayout

from ..core.outputs.review import palette
from ..operators import marks
from ..operators.cell import CELLS, AddObstacles, HeedBystanders, SelectArm, SetUpCell
from ..operators.importing import ImportArm, ImportNozzle
from ..operators.planning import FindPlacement
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .swatches import swatch
from .widgets import SidebarPanel, button, draw_settings, draw_tables, hint, pair, paragraph

CELL = "DEPOWDER_PT_cell"


def draw_cell_choice(layout: UILayout, context: Context, height: float = 1.0) -> None:
    row, chosen = layout.row(align=True), "SHOP" if lookup.carries_part(context.scene) else "PAPER"
    row.scale_y = height
    for name, label, _ in CELLS[1:]:
        row.operator(
            SetUpCell.bl_idname, text=label, depress=lookup.was_set_up(context.scene) and name == chosen
        ).cell = name


class CellPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = CELL, "Cell", 20, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.was_set_up(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        if context.scene.depowder.settings.strategy != "polish" or lookup.carries_part(context.scene):
            draw_cell_choice(layout, context)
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
        if absent := context.scene.depowder.absent:
            hint(layout, context, f"Ignored, as not in the real cell: {', '.join(absent.keys())}.")
            layout.operator(HeedBystanders.bl_idname, icon="LOOP_BACK")


class PlacementPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = "DEPOWDER_PT_placement", "Placement", 30, {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return lookup.was_set_up(context.scene) and lookup.is_on_a_post(context.scene)

    def draw(self, context: Context) -> None:
        layout = self.layout
        button(layout, context, FindPlacement, 1.3, icon="VIEWZOOM")
        if gain := lookup.summary_of(context.scene).figures.get("placement_gain"):
            pair(layout.box(), "Reach gained", gain[1], 0.45)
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
        mode, labels = context.scene.depowder.part.mode, {role: label for role, label, _ in marks.ROLES}
        for role, area in watcher.status_of(context.scene).marked:
            pair(layout, labels[role], f"{area * 1e4:.1f} cm²", icon_value=swatch(palette.MARKS[role]))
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
