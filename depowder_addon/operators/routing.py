"""Route a hose or cable."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from bpy.types import Context, Object

from ..scene.drawing import view
from ..scene.stored import lookup, routing_state
from .base import DepowderOperator, FileOperator, file_filter
from .planning import PlanningOperator
from .running import JobOperator

if TYPE_CHECKING:
    from ..jobs.planning import Planned


class ImportLayout(FileOperator):
    """Make objects of a layout file's board, fixtures, tunnels and routes"""

    bl_idname, bl_label = "depowder.import_layout", "Import Layout"

    filter_glob: file_filter(".json")

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..core.routing.checks import check_board
        from ..core.routing.layout_file import read_layout
        from ..scene.drawing.routing_objects import add_layout, ensure_cell

        layout = read_layout(self.path)
        check_board(layout.board)  # a faulty route is easier to mend here than in the file
        add_layout(context.scene, layout)
        ensure_cell(context.scene)
        view.frame_objects([context.scene.depowder.routing.board])


class RouteCable(PlanningOperator):
    """Plan the arm's moves from the present route to the wanted one, in place of the last plan"""

    bl_idname, bl_label = "depowder.route", "Route"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return JobOperator.why_not(context) or routing_state.why_no_layout(context.scene)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.routing import route_layout
        from ..scene.drawing import routing_objects
        from ..scene.reading import routing_layout, staleness
        from ..scene.stored import settings

        scene = context.scene
        routing_objects.ensure_cell(scene)
        layout, surroundings = routing_layout.read_layout(scene), routing_layout.read_surroundings(scene)
        ours = {"layout": routing_layout.layout_digest(scene)}
        self._fingerprint = json.dumps(json.loads(staleness.fingerprint(scene)) | ours)
        self._shown = len(surroundings)
        return route_layout, layout, settings.read_settings(scene), surroundings

    def finish(self, context: Context, result: "Planned") -> None:
        from ..scene.drawing.cell import show_cell

        plan = result[0][0]
        if plan.cell is not None and not lookup.why_no_cell(context.scene):
            files = len(plan.cell.obstacles) - self._shown  # the rest are objects already, but for the holder
            holder = next((body for body in plan.cell.obstacles[files:] if body.name == "holder"), None)
            cell = replace(plan.cell, holder=holder, obstacles=plan.cell.obstacles[:files])
            show_cell(context.scene, cell, plan.settings)
        PlanningOperator.finish(self, context, result)


class TakeFinalRoute(DepowderOperator):
    """Once the moves are made: replace the present route's curve with the way the cable lies after them"""

    bl_idname, bl_label = "depowder.take_final_route", "Use Result as Present Route"

    @classmethod
    def why_not(cls, context: Context) -> str:
        no_plan = "" if routing_state.shows_routing(context.scene) else "Route the cable first"
        return lookup.why_not_object_mode(context) or routing_state.why_no_layout(context.scene) or no_plan

    def run(self, context: Context) -> None:
        from ..scene.drawing.routing_objects import take_final_route
        from ..scene.reading.plans import current_plan

        take_final_route(context.scene, current_plan(context.scene))


class AddHose(DepowderOperator):
    """Have plans keep clear of the selected curves, or else the present route, at the hose's thickness"""

    bl_idname, bl_label = "depowder.add_hose", "Make Hose an Obstacle"

    @classmethod
    def why_not(cls, context: Context) -> str:
        no_hose = "" if _hoses(context) else "Select the hose's curve first"
        return lookup.why_not_object_mode(context) or lookup.why_no_cell(context.scene) or no_hose

    def run(self, context: Context) -> None:
        from ..scene.drawing.routing_objects import make_obstacle

        for hose in _hoses(context):
            make_obstacle(context.scene, hose)
            self.report({"INFO"}, f"“{hose.name}” is now an obstacle")


def _hoses(context: Context) -> list[Object]:
    selected, present = context.view_layer.objects.selected, context.scene.depowder.routing.present
    curves = [
        item for item in selected if item.type == "CURVE" and lookup.could_obstruct(context.scene, item)
    ]
    return curves or ([] if present is None else [present])
