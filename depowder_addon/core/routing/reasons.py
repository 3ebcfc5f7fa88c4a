"""Why a wanted route can't be reached."""

from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.optimize import minimize

from ..runtime.arrays import Floats
from ..runtime.errors import PlanningError
from .actions import routing_step
from .encoding import Course
from .estimates import threaded
from .polylines import arcs_of
from .proposals import run_up
from .task import Task


def require_possible(task: Task) -> None:
    """Raise for what can be told without a search."""
    cable, goal, space = task.start, task.goal.courses[0], task.space
    if (needed := least_length(task)) > cable.length:
        raise PlanningError(
            f"The cable is too short: it is {cable.length * 1e3:.0f} mm long, and the wanted route needs "
            f"more than {needed * 1e3:.0f} mm even when taut. Use a longer cable or a shorter route."
        )
    if not nx.has_path(space.graph, int(cable.sequence[0]), int(goal.sequence[0])):
        raise PlanningError("Fixtures wall the wanted route off from the cable. Leave a gap between them.")
    if not task.workspace.can_grip(cable.along(np.linspace(0, cable.length, 500))).any():
        raise PlanningError(
            "The gripper can't get at the cable anywhere: it is out of the arm's reach, or too near to "
            "fixtures. Move the board, or use slimmer fingers."
        )
    done = [space.tunnel_at(passage.entrance) for passage in cable.passages]
    for tunnel in (space.tunnel_at(entrance) for entrance in threaded(goal)):
        entrances = (v for v in range(len(space.regions), len(space.cells)) if space.tunnel_at(v) is tunnel)
        if tunnel not in done and not any(run_up(task, entrance) for entrance in entrances):
            overhang = abs(tunnel.end - tunnel.start) + 2 * task.workspace.room + task.layout.diameter
            raise PlanningError(
                f"The cable can't be fed through {tunnel.name!r}. That takes a stiff end of "
                f"{overhang * 1e3:.0f} mm (see routing.max_overhang), and as much free board within the "
                "arm's reach before an entrance. Clear the way, or thread it by hand first."
            )


def least_length(task: Task) -> float:
    """Of a line that crosses the goal's borders in order. The problem is convex, so descent solves it."""
    goal, borders = task.goal.courses[0], task.space.borders
    gates = []
    for pair, crossing in zip(pairwise(goal.sequence), goal.along(goal.bounds[1:-1]), strict=True):
        shared = borders.ends[(np.sort(borders.sides) == sorted(pair)).all(axis=1)]
        detours = np.abs(shared - crossing).sum(axis=1) - np.abs(shared[:, 1] - shared[:, 0])
        gates.append(shared[detours.argmin()])
    if task.layout.anchored:
        gates.insert(0, task.start.points[[0, 0]])
    if len(gates) < 2:
        return 0.0
    starts, spans = np.array(gates)[:, 0], np.diff(gates)[:, 0]

    def length(shares: Floats) -> tuple[float, Floats]:
        legs = np.diff(starts + shares * spans)
        sizes = np.hypot(np.abs(legs), 1e-5)  # rounded off where two crossings meet
        pulls = np.diff(legs / sizes, prepend=0, append=0)
        return float(sizes.sum()), -(pulls * spans.conj()).real

    shares = minimize(length, np.full(len(gates), 0.5), jac=True, bounds=[(0, 1)] * len(gates), tol=1e-12).x
    return float(arcs_of(starts + shares * spans)[-1])


def stalled(task: Task, nearest: Course) -> PlanningError:
    """For a search that has ended with this cable as its best."""
    step = routing_step(nearest, task.goal)
    missing = [
        step.goal.sequence[action.edit.goal] for action in step.actions if action.edit.kind != "remove"
    ]
    extra = [nearest.sequence[action.edit.present] for action in step.actions if action.edit.kind == "remove"]
    names = ", ".join(dict.fromkeys(task.space.describe(int(vertex)) for vertex in missing or extra))
    spare = task.start.length - least_length(task)
    if spare < 0.1 * task.start.length:
        cure = f"The cable has only {spare * 1e3:.0f} mm to spare when taut: use a longer one."
    elif not task.workspace.can_grip(step.goal.along(step.goal.middles)).all():
        cure = (
            "The gripper can't get at all of the wanted route: lead it clear of the fixtures, within reach."
        )
    else:
        cure = "Draw the wanted route as long as the cable, or raise routing.max_moves."
    if not task.goal.remove_slack:
        cure += " It may also help to turn on routing.remove_slack."
    return PlanningError(
        f"No moves were found that reach the wanted route. At best the cable still "
        f"{'misses' if missing else 'lies in'} {names}. {cure}"
    )
