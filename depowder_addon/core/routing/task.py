"""Everything that the search for moves works with."""

from dataclasses import dataclass

from ..model.toolpath import Reach
from ..settings import Settings
from .actions import Goal, goal_of
from .cable import CableModel, cable_model
from .checks import check_layout
from .encoding import Course
from .layout import Layout
from .space import Space, divide
from .workspace import Workspace, find_workspace


@dataclass(frozen=True, eq=False)
class Task:
    layout: Layout
    settings: Settings
    start: Course
    goal: Goal
    model: CableModel
    workspace: Workspace

    @property
    def space(self) -> Space:
        return self.goal.space


def prepare_task(layout: Layout, settings: Settings, reach: Reach | None = None) -> Task:
    """A layout that makes no sense is an `InputError`."""
    check_layout(layout)
    board, wanted, anchor = layout.board, layout.wanted, layout.present[0]
    if layout.anchored and abs(wanted[-1] - anchor) < abs(wanted[0] - anchor):
        wanted = wanted[::-1]
    goal = goal_of(divide(board), wanted, settings.routing.remove_slack, either_way=not layout.anchored)
    model, workspace = cable_model(board, layout.diameter), find_workspace(board, settings, reach)
    return Task(layout, settings, goal.encode(layout.present), goal, model, workspace)
