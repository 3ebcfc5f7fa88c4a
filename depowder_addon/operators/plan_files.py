"""Plans to and from files."""

import bpy
from bpy.types import Context, Menu

from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .base import ExportOperator, FileOperator, file_filter


def why_no_current_plan(context: Context) -> str:
    """Quick, for a button. `plans.current_plan` decides."""
    stale = watcher.verdict_on(context.scene).stale
    return lookup.why_no_plan(context.scene) or ("The plan is out of date. Plan again first" if stale else "")


class ExportPlan(ExportOperator):
    """Write the plan as plan.json, for the command line or another computer"""

    bl_idname, bl_label, bl_options = "depowder.export_plan", "Export Plan", set()

    filter_glob: file_filter(".json")
    file_name = "plan.json"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return why_no_current_plan(context)

    def run(self, context: Context) -> None:
        from ..core.runtime.atomic import write_atomically
        from ..scene.reading.plans import current_plan

        current_plan(context.scene)
        write_atomically(self.path, context.scene.depowder.plan_text)
        self.report({"INFO"}, f"Wrote {self.path.name}")


class ExportReport(ExportOperator):
    """Write a web page that shows the plan in 3D, for someone without Blender"""

    bl_idname, bl_label, bl_options = "depowder.export_report", "Export Report", set()

    filter_glob: file_filter(".html")
    file_name = "report.html"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return why_no_current_plan(context)

    def run(self, context: Context) -> None:
        from ..core.outputs.report import write_report
        from ..scene.reading.plans import current_plan

        write_report(self.path, current_plan(context.scene))
        self.report({"INFO"}, f"Wrote {self.path.name}")


class ImportPlan(FileOperator):
    """Open a plan.json with its part and cell. If this scene has a cell already, the plan gets a new scene"""

    bl_idname, bl_label = "depowder.import_plan", "Import Plan"

    filter_glob: file_filter(".json")

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..core.outputs.plan_file import read_plan
        from ..scene.drawing import adoption, cell

        plan, scene = read_plan(self.path), context.scene
        if lookup.was_set_up(scene):
            scene = bpy.data.scenes.new(plan.part.name)
            (context.window or context.window_manager.windows[0]).scene = scene
            self.report({"INFO"}, f"The plan is in a new scene, “{scene.name}”")
        with context.temp_override(
            scene=scene, view_layer=scene.view_layers[0] if scene != context.scene else context.view_layer
        ):
            adoption.adopt_plan(scene, plan)
            view.clear_clutter()
            cell.frame_cell(scene)


def _draw_menu(menu: Menu, context: Context) -> None:
    menu.layout.operator(ExportPlan.bl_idname, text="Depowder Plan (.json)")
    menu.layout.operator(ExportReport.bl_idname, text="Depowder Report (.html)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_export.append(_draw_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_draw_menu)
