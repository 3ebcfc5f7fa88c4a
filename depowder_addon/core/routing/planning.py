"""From a layout to a plan like any other: moves, a tool path, and the arm's verified motion."""

from dataclasses import replace

from ..holding.cells import build_cell
from ..model.cell import Body
from ..model.findings import Findings
from ..model.plan import Plan
from ..motion.workspace import Workspace
from ..planner import plan_motion
from ..runtime.errors import InputError
from ..runtime.progress import Progress, silent
from ..settings import Settings
from .animation import moving_cable
from .checks import check_layout
from .drawing import routing_findings
from .gripping import gripper_path
from .layout import Layout
from .reach import steady_reach
from .search import find_moves
from .solids import board_part, build_gripper
from .space import divide
from .steps import describe_moves
from .task import prepare_task
from .workspace import carry_height, grip_height


def plan_route(
    layout: Layout, settings: Settings, obstacles: tuple[Body, ...] = (), progress: Progress = silent
) -> Plan:
    """The plan's notes end with the steps for a person, each after its number."""
    progress("Dividing the board", 0.0)
    check_layout(layout)
    part, regions = board_part(layout.name, divide(layout.board))
    cell = reach = None
    if settings.robot:
        _require_grippable(layout, settings)
        cell = build_cell(part, settings, build_gripper(settings.routing))
        cell = replace(cell, holder=None, obstacles=cell.obstacles + obstacles)
        arm = Workspace(cell, part, settings, standoff=0.0)
        arm.require_room_at_home()
        reach = steady_reach(arm, layout, carry_height(layout.board, settings))
    task = prepare_task(layout, settings, reach)
    moves = find_moves(task, progress)

    steps = Findings(notes=tuple(describe_moves(task, moves)))
    plan = Plan(settings, part, gripper_path(task, moves), routing_findings(task, moves, regions) + steps)
    if not moves:
        return plan
    if cell is not None:
        plan = plan_motion(plan, cell, progress)
    return replace(plan, coverage=plan.coverage + Findings(curves=(moving_cable(task, moves, plan),)))


def _require_grippable(layout: Layout, settings: Settings) -> None:
    if grip_height(settings) > 0.75 * layout.diameter:
        raise InputError(
            f"The fingers stop {grip_height(settings) * 1e3:g} mm above the board, too high to hold "
            f"a cable of {layout.diameter * 1e3:g} mm. Lower cell.clearance, or use a thicker cable."
        )
