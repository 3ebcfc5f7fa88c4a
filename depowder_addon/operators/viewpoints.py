"""Add, move and disable viewpoints, and plan the motion through them again."""

from typing import Any

from bpy.types import Context, Object

from ..core.runtime.errors import InputError
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .base import DepowderOperator, select_only
from .picking import PickingOperator
from .planning import PlanningOperator


def handles(context: Context) -> list[Object]:
    return lookup.generated(context.scene, "viewpoint")


def selected_handles(context: Context) -> list[Object]:
    return [item for item in context.view_layer.objects.selected if item.get(lookup.KIND) == "viewpoint"]


class ViewpointOperator(DepowderOperator):
    @classmethod
    def why_not(cls, context: Context) -> str:
        scene = context.scene
        if (
            reason := lookup.why_no_plan(scene)
            or lookup.why_no_cell(scene)
            or lookup.why_not_object_mode(context)
        ):
            return reason
        return "" if lookup.summary_of(scene).viewpoints else "This plan has no viewpoints"


class EditViewpoints(ViewpointOperator):
    """Turn the rays into pins that you can select, move (G), turn (R), copy (Shift D) and delete (X)"""

    bl_idname, bl_label = "depowder.edit_viewpoints", "Edit Viewpoints"

    @classmethod
    def why_not(cls, context: Context) -> str:
        stale = "The plan is out of date. Plan again first" if watcher.status_of(context.scene).stale else ""
        several = "One of several set-ups can't be edited alone" if context.scene.depowder.set_ups else ""
        return ViewpointOperator.why_not(context) or stale or several

    def run(self, context: Context) -> None:
        from ..scene.drawing import viewpoints
        from ..scene.reading import plans

        viewpoints.begin_editing(context.scene, plans.current_plan(context.scene))
        context.scene.depowder.part.select_set(False)


class DiscardEdits(ViewpointOperator):
    """Stop editing, and keep the plan's viewpoints as they were"""

    bl_idname, bl_label = "depowder.discard_edits", "Discard Edits"

    def run(self, context: Context) -> None:
        from ..scene.drawing.viewpoints import end_editing

        end_editing(context.scene)


class AddViewpoint(ViewpointOperator, PickingOperator):
    """Click on the part to add a viewpoint there"""

    bl_idname, bl_label = "depowder.add_viewpoint", "Add Viewpoint"

    prompt = "Click on the part to add a viewpoint"

    def run(self, context: Context) -> None:
        from ..scene.drawing import viewpoints
        from ..scene.reading import plans

        plan = plans.current_plan(context.scene)
        select_only(context, viewpoints.add_viewpoint(context.scene, plan, self.location))


class ToggleViewpoints(ViewpointOperator):
    """Disable the selected viewpoints, or enable them if all are disabled"""

    bl_idname, bl_label = "depowder.toggle_viewpoints", "Disable or Enable Viewpoints"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return ViewpointOperator.why_not(context) or (
            "" if selected_handles(context) else "Select some pins first"
        )

    def run(self, context: Context) -> None:
        from ..scene.drawing.viewpoints import set_enabled

        selected = selected_handles(context)
        set_enabled(selected, not any(handle["enabled"] for handle in selected))


class ReplanMotion(PlanningOperator):
    """Plan the arm's motion through the viewpoints as they now are"""

    bl_idname, bl_label = "depowder.replan_motion", "Plan Motion Again"

    @classmethod
    def why_not(cls, context: Context) -> str:
        reason = PlanningOperator.why_not(context) or EditViewpoints.why_not(context)
        return reason or ("" if handles(context) else "Click Edit Viewpoints first")

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.planning import replan_edits
        from ..scene.drawing import viewpoints
        from ..scene.reading import plans

        plan = plans.current_plan(context.scene)
        self._fingerprint = context.scene.depowder.fingerprint
        return replan_edits, plan, viewpoints.read_edits(context.scene, handles(context))


class MakeCameras(ViewpointOperator):
    """Put a camera at each viewpoint, or at the selected ones, for inspection or scanning"""

    bl_idname, bl_label = "depowder.make_cameras", "Make Cameras"

    def run(self, context: Context) -> None:
        from ..core.outputs.review.edits import edited_viewpoints
        from ..scene.drawing import cameras, viewpoints
        from ..scene.reading import plans

        plan = plans.stored_plan(context.scene)
        chosen = plan.toolpath.viewpoints
        if pins := selected_handles(context) or handles(context):
            chosen = edited_viewpoints(plan, viewpoints.read_edits(context.scene, pins))
        usable = [viewpoint for viewpoint in chosen if viewpoint.usable]
        if not usable:
            raise InputError("None of these viewpoints can be reached. Select others.")
        cameras.make_cameras(context.scene, plan, usable)
        self.report({"INFO"}, f"Cameras made: {len(usable)}")


class RemoveCameras(DepowderOperator):
    """Remove the viewpoints' cameras"""

    bl_idname, bl_label = "depowder.remove_cameras", "Remove Cameras"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "" if lookup.generated(context.scene, "camera") else "There are none"

    def run(self, context: Context) -> None:
        from ..scene.drawing.objects import remove

        remove(context.scene, "camera")
