"""Plans to and from files."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Menu, Scene

from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .base import ExportOperator, FileOperator, file_filter
from .cell import hide_startup_cube

if TYPE_CHECKING:
    from ..core.model.plan import Plan


def why_no_current_plan(context: Context) -> str:
    """Quick, for a button. `plans.current_plan` decides."""
    stale = watcher.status_of(context.scene).stale
    return lookup.why_no_plan(context.scene) or ("The plan is out of date. Plan again first" if stale else "")


def why_no_clear_plan(context: Context) -> str:
    """The same for what goes to a robot. `bystanders.cleared_plan` decides."""
    hits = watcher.status_of(context.scene).hits
    return why_no_current_plan(context) or (
        f"{lookup.describe_hits(hits)} {lookup.HITS_CURE}" if hits else ""
    )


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
        from ..scene.reading.bystanders import cleared_plan, hit_bystanders
        from ..scene.reading.plans import current_plan

        # A script has nobody to ask, so it gets its file and a warning.
        (cleared_plan if self.options.is_invoke else current_plan)(context.scene)
        write_atomically(self.path, context.scene.depowder.plan_text)
        if hits := [item.name for item in hit_bystanders(context.scene)]:
            self.report({"WARNING"}, f"Wrote {self.path.name}. {lookup.describe_hits(hits)}")
        else:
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
        from ..scene.reading.plans import current_plan, stored_set_ups

        write_report(self.path, current_plan(context.scene), stored_set_ups(context.scene))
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
        from ..core.outputs.plan_folder import PLAN, set_up_folder
        from ..core.outputs.review.cures import set_up_count

        plan, scene = read_plan(self.path), context.scene
        numbers = range(2, set_up_count(plan) + 1) if plan.set_up and plan.set_up.number == 1 else ()
        files = [set_up_folder(self.path.parent, number) / PLAN for number in numbers]
        further = [read_plan(file) for file in files] if all(file.is_file() for file in files) else []
        if any(each.sources != plan.sources or each.settings != plan.settings for each in further):
            further = []  # they are another run's
        if lookup.was_set_up(scene):
            scene = bpy.data.scenes.new(plan.part.name)
            self.report({"INFO"}, f"The plan is in a new scene, “{scene.name}”")
        open_plan(context, scene, [plan, *further])


def open_plan(context: Context, scene: Scene, set_ups: list["Plan"]) -> None:
    """In a scene that has no cell, which the window then shows."""
    from ..scene.drawing import adoption, cell

    layer = context.view_layer if scene == context.scene else scene.view_layers[0]
    go_to(context, scene)
    with context.temp_override(scene=scene, view_layer=layer):
        adoption.adopt_plan(scene, set_ups[0], set_ups[1:])
        hide_startup_cube(context)
        view.clear_clutter()
        cell.frame_cell(scene)


def go_to(context: Context, scene: Scene) -> None:
    if scene != context.scene:
        (context.window or context.window_manager.windows[0]).scene = scene


def _draw_menu(menu: Menu, context: Context) -> None:
    menu.layout.operator(ExportPlan.bl_idname, text="Depowder Plan (.json)")
    menu.layout.operator(ExportReport.bl_idname, text="Depowder Report (.html)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_export.append(_draw_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_draw_menu)
