"""What a routing plan shows: the regions, the graph, the routes and the moves."""

from collections.abc import Sequence

import numpy as np

from ..model.findings import Curves, Findings, Layer
from ..runtime.arrays import Floats, Ints
from .actions import routing_step
from .checks import overlapping_fixtures
from .polylines import Points, subdivided
from .search import Made
from .space import OUTSIDE
from .steps import describe_sequence
from .task import Task
from .workspace import surface_heights

_ABOVE = 0.0005  # lines on the board are drawn this far above it


def routing_findings(task: Task, moves: Sequence[Made], regions: Ints) -> Findings:
    """`regions` is that of each face of the board's mesh."""
    space, board, step = task.space, task.layout.board, routing_step(task.start, task.goal)
    final = moves[-1].after if moves else task.start
    figures = {
        "moves": len(moves),
        "edit_distance": step.cost,
        "regions": len(space.regions),
        "cable_length_m": task.start.length,
        "cable_diameter_m": task.layout.diameter,
    }
    curves = (
        Curves("Present route", (_lying(task, task.start.points),)),
        Curves("Moves", tuple(_arrow(task, made) for made in moves), arrows=True),
        Curves("Wanted route", (_lying(task, task.layout.wanted),)),
        Curves("Final route", (_lying(task, final.points),)),
        Curves("Graph", tuple(board.in_base(line, _ABOVE) for line in _graph_lines(task))),
    )
    notes = [
        f"These fixtures overlap, and were merged: {', '.join(group)}."
        for group in overlapping_fixtures(board)
    ]
    notes.append(f"Present sequence: {describe_sequence(task.start.sequence)}.")
    notes.append(f"Wanted sequence: {describe_sequence(step.goal.sequence)}.")
    if not moves:
        notes.append("The cable already lies along the wanted route, so there is nothing for the arm to do.")
    layers = (Layer("Regions", "regions", regions),)
    return Findings(
        {name: float(value) for name, value in figures.items()}, layers, curves, notes=tuple(notes)
    )


def _lying(task: Task, line: Points) -> Floats:
    board = task.layout.board
    if (surface_heights(board, line) < 0).any():
        line = subdivided(line, 0.01)
    return board.in_base(line, surface_heights(board, line) + task.layout.diameter / 2)


def _arrow(task: Task, made: Made) -> Floats:
    """An arch from the pick to the place, and on along the push."""
    shares = np.linspace(0, 1, 17)
    points = np.append(
        made.pick + shares * (made.move.place - made.pick), [made.release] if made.move.feed else []
    )
    heights = np.zeros(len(points))
    heights[: len(shares)] = 4 * shares * (1 - shares) * task.workspace.lift
    return task.layout.board.in_base(points, heights + task.layout.diameter)


def _graph_lines(task: Task) -> list[Points]:
    """Each edge runs through the middle of its border, and an edge to the outside ends there."""
    graph, borders = task.space.graph, task.space.borders
    points = dict(graph.nodes(data="point"))
    lines = [[point] for vertex, point in points.items() if vertex != OUTSIDE]
    for middle, (left, right) in zip(borders.ends.mean(axis=1), borders.sides.tolist(), strict=True):
        lines.append(list(dict.fromkeys(p for p in (points[left], middle, points[right]) if p is not None)))
    return [np.array(line) for line in lines]
