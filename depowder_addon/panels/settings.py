"""The settings, a panel for each table that the chosen strategy uses."""

import bpy
from bpy.types import Context

from ..operators import settings_files as files
from ..scene.stored import lookup
from ..scene.stored.settings import choice_label
from .widgets import SidebarPanel, draw_settings, draw_tables, hint

SETTINGS = "DEPOWDER_PT_settings"
_DRAWN_ELSEWHERE = ("polish.crop_low", "polish.crop_high", "polish.regions")


class PresetsPanel(bpy.types.Panel):
    bl_idname, bl_label = "DEPOWDER_PT_presets", "Presets"
    bl_space_type, bl_region_type = "VIEW_3D", "HEADER"

    def draw(self, context: Context) -> None:
        column, saved = self.layout.column(align=True), files.saved_presets()
        for name in (*files.BUILT_IN, *saved):
            row = column.row(align=True)
            row.operator(files.ApplyPreset.bl_idname, text=name, translate=False).name = name
            if name in saved:
                row.operator(files.RemovePreset.bl_idname, text="", icon="REMOVE").name = name
        self.layout.operator(files.SavePreset.bl_idname, text="Save as Preset…", icon="ADD")


class SettingsPanel(SidebarPanel):
    bl_idname, bl_label, bl_order, bl_options = SETTINGS, "Settings", 50, {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.popover(PresetsPanel.bl_idname, icon="PRESET")
        row.operator(files.ImportSettings.bl_idname, text="", icon="IMPORT")
        row.operator(files.ExportSettings.bl_idname, text="", icon="EXPORT")
        draw_settings(
            self.layout, context, ["strategy"] + ["cell.arm"] * (not lookup.was_set_up(context.scene))
        )


class SettingsTable(SidebarPanel):
    bl_parent_id, bl_options = SETTINGS, {"DEFAULT_CLOSED"}


class JetTable(SettingsTable):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.scene.depowder.settings.strategy != "polish")


class StrategySettings(SettingsTable):
    bl_idname, bl_label, bl_options = "DEPOWDER_PT_strategy", "", set()

    def draw_header(self, context: Context) -> None:
        self.layout.label(text=choice_label(context.scene.depowder.settings.strategy))

    def draw(self, context: Context) -> None:
        strategy = context.scene.depowder.settings.strategy
        if strategy == "polish":
            draw_settings(self.layout, context, ["controller.force"])
        draw_tables(self.layout, context, strategy, without=_DRAWN_ELSEWHERE)


class JetSettings(JetTable):
    bl_idname, bl_label = "DEPOWDER_PT_jet", "Jet"

    def draw(self, context: Context) -> None:
        draw_tables(self.layout, context, "jet")


class NozzleSettings(JetTable):
    bl_idname, bl_label = "DEPOWDER_PT_nozzle", "Nozzle"

    def draw(self, context: Context) -> None:
        draw_tables(self.layout, context, "nozzle")


class MotionSettings(SettingsTable):
    bl_idname, bl_label = "DEPOWDER_PT_motion", "Motion"

    def draw(self, context: Context) -> None:
        draw_tables(self.layout, context, "", "motion", without=["strategy"])


class CellSettings(SettingsTable):
    bl_idname, bl_label = "DEPOWDER_PT_cell_settings", "Arm and Cabinet"

    def draw(self, context: Context) -> None:
        # Obstacles are objects here. Files for them show only if imported settings named some.
        unused = [] if context.scene.depowder.settings.cell.obstacles else ["cell.obstacles"]
        draw_tables(self.layout, context, "cell", without=["cell.arm", *unused])


class HolderSettings(JetTable):
    bl_idname, bl_label = "DEPOWDER_PT_holder_settings", "Holder"

    def draw(self, context: Context) -> None:
        draw_tables(self.layout, context, "holder")


class PartSettings(SettingsTable):
    bl_idname, bl_label = "DEPOWDER_PT_part", "Part"

    def draw(self, context: Context) -> None:
        hint(self.layout, context, "How imports are read, and where Set Up Cell has the part stand.")
        draw_tables(self.layout, context, "part")
