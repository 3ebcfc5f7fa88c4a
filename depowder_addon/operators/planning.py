"""Plan the part, where it is or at the best place for it."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bpy import props
from bpy.types import Context, OperatorProperties

from ..core.runtime.errors import InputError
from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from ..scene.stored.settings import write_values
from .base import DepowderOperator
from .cell import set_up, why_no_set_up
from .running import JobOperator

if TYPE_CHECKING:
    from ..jobs.planning import Order, Planned


# By the `Cure`'s name. Placement has an operator of its own.
CURES = {
    "PATIENCE": ("More Patience", "Plan again, and let the arm spend three times as long on hard spots"),
    "SET_UP": ("Another Set-up", "Plan again with one more set-up, in which the part is held elsewhere"),
}


class PlanningOperator(JobOperator):
    """Its job gives a `Planned`."""

    _fingerprint = ""

    def finish(self, context: Context, result: "Planned") -> None:
        from ..scene.drawing import results

        if reason := lookup.why_no_cell(context.scene):
            raise InputError(f"{reason}.")
        results.show_set_ups(context.scene, result, self._fingerprint)
        context.scene.depowder.check.shown = False
        watcher.look(context.scene)
        figures = lookup.headline_figures(context.scene)
        self.report({"INFO"}, ", ".join(f"{label} {text}" for label, text in figures) or "Planned")
        hits = watcher.status_of(context.scene).hits
        for warning in (
            *lookup.summary_of(context.scene).warnings,
            *([lookup.describe_hits(hits)] if hits else ()),
        ):
            self.report({"WARNING"}, warning)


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

    def finish(self, context: Context, result: "Planned") -> None:
        first = not lookup.has_plan(context.scene) or not lookup.is_on_a_post(context.scene)
        PlanningOperator.finish(self, context, result)
        if first:
            view.frame_objects(lookup.part_on_show(context.scene), margin=1.7)


class FindPlacement(PlanningOperator):
    """Search for the height, place and turn that clean most, move the part there, and plan it"""

    bl_idname, bl_label = "depowder.find_placement", "Find Best Placement"

    @classmethod
    def why_not(cls, context: Context) -> str:
        no_arm = "" if context.scene.depowder.settings.robot else "Turn the Robot setting on first"
        mounted = "" if lookup.is_on_a_post(context.scene) else "It needs a plain post and one set-up"
        return PlanPart.why_not(context) or no_arm or mounted

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.planning import plan_order
        from ..scene.reading.staleness import fingerprint

        order = take_order(context)
        self._fingerprint = fingerprint(context.scene)
        return plan_order, replace(order, settings=order.settings.changed({"placement.mode": "auto"}))

    def finish(self, context: Context, result: "Planned") -> None:
        from ..scene.drawing import cell
        from ..scene.reading import staleness

        scene = context.scene
        if change := staleness.change_since(scene, self._fingerprint).text:
            raise InputError(
                f"{change.removesuffix('.')} during the search, so the part was left alone. Search again."
            )
        cell.move_part(scene, result[0][0].part.matrix)
        self._fingerprint = staleness.fingerprint(scene)
        PlanningOperator.finish(self, context, result)
        view.frame_objects([scene.depowder.part], margin=1.7)


class ApplyCure(PlanningOperator):
    bl_idname, bl_label = "depowder.apply_cure", "Plan Again with a Cure"

    cure: props.EnumProperty(name="Cure", items=[(name, *words) for name, words in CURES.items()])

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return CURES[properties.cure][1]

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_no_plan(context.scene) or PlanPart.why_not(context)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..core.outputs.review.cures import cured_values
        from ..core.outputs.review.reasons import Cure
        from ..jobs.planning import plan_order
        from ..scene.reading.staleness import fingerprint

        order = take_order(context)
        self._fingerprint, self._values = (
            fingerprint(context.scene),
            cured_values(Cure[self.cure], order.settings),
        )
        if not self._values:
            raise InputError(f"“{CURES[self.cure][0]}” has nothing to give with these settings.")
        return plan_order, replace(order, settings=order.settings.changed(self._values))

    def finish(self, context: Context, result: "Planned") -> None:
        """The settings change only now, so that a cancelled try leaves the last plan current."""
        from ..scene.reading.staleness import with_values

        write_values(context.scene, self._values)
        self._fingerprint = with_values(self._fingerprint, self._values)
        PlanningOperator.finish(self, context, result)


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
    cell.restore_bodies(context.scene)
    return orders.read_order(context.scene)
