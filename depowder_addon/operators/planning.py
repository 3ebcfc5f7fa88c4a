"""Plan the part, where it is or at the best place for it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bpy.types import Context

from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .base import DepowderOperator
from .cell import set_up, why_no_set_up
from .running import JobOperator

if TYPE_CHECKING:
    from ..core.model.plan import Plan
    from ..jobs.planning import Order


class PlanningOperator(JobOperator):
    """Its job gives a plan and the plan's JSON."""

    _fingerprint = ""

    def finish(self, context: Context, result: "tuple[Plan, str]") -> None:
        from ..core.runtime.errors import InputError
        from ..scene.drawing import results

        if reason := lookup.why_no_cell(context.scene):
            raise InputError(f"{reason}.")
        results.show_plan(context.scene, result[0], self._fingerprint, result[1])
        watcher.look(context.scene)
        figures = lookup.headline_figures(context.scene)
        self.report({"INFO"}, ", ".join(f"{label} {text}" for label, text in figures) or "Planned")


class PlanPart(PlanningOperator):
    """Work out a collision-free program for the part, in place of the last one"""

    bl_idname, bl_label = "depowder.plan", "Plan"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return JobOperator.why_not(context) or why_no_order(context)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.planning import plan_order
        from ..scene.reading.staleness import fingerprint

        order = take_order(context)
        self._fingerprint = fingerprint(context.scene)
        return plan_order, order

    def finish(self, context: Context, result: "tuple[Plan, str]") -> None:
        first = not lookup.has_plan(context.scene)
        PlanningOperator.finish(self, context, result)
        if first:
            view.frame_object(context.scene.depowder.part, margin=1.7)


class FindPlacement(PlanningOperator):
    """Search for the height, place and turn that clean most, move the part there, and plan it"""

    bl_idname, bl_label = "depowder.find_placement", "Find Best Placement"

    @classmethod
    def why_not(cls, context: Context) -> str:
        no_arm = "" if context.scene.depowder.settings.robot else "Turn the Robot setting on first"
        return PlanPart.why_not(context) or no_arm

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.planning import plan_order
        from ..scene.reading.staleness import fingerprint

        order = take_order(context)
        self._fingerprint = fingerprint(context.scene)
        return plan_order, replace(order, settings=order.settings.changed({"placement.mode": "auto"}))

    def finish(self, context: Context, result: "tuple[Plan, str]") -> None:
        from ..core.runtime.errors import InputError
        from ..scene.drawing import cell
        from ..scene.reading import staleness

        scene = context.scene
        if change := staleness.change_since(scene, self._fingerprint):
            raise InputError(
                f"{change.removesuffix('.')} during the search, so the part was left alone. Search again."
            )
        cell.move_part(scene, result[0].part.matrix)
        self._fingerprint = staleness.fingerprint(scene)
        PlanningOperator.finish(self, context, result)
        view.frame_object(scene.depowder.part, margin=1.7)


class ClearPlan(DepowderOperator):
    """Remove the plan and all that shows it. The cell stays"""

    bl_idname, bl_label = "depowder.clear_plan", "Clear Plan"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_no_plan(context.scene) or lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..scene.drawing.results import clear_plan

        clear_plan(context.scene)


def why_no_order(context: Context) -> str:
    if not lookup.was_set_up(context.scene):
        return why_no_set_up(context)
    from ..scene.reading.sizes import why_absurd

    return lookup.why_no_cell(context.scene) or why_absurd(context.scene, context.scene.depowder.part)


def take_order(context: Context) -> "Order":
    """What the scene asks for. A scene without a cell gets one first."""
    from ..scene.drawing import cell
    from ..scene.reading import orders

    if not lookup.was_set_up(context.scene):
        set_up(context)
    cell.refresh_cell(context.scene)
    return orders.read_order(context.scene)
