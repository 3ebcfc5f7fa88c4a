"""The gripper's tool path for a list of moves."""

from collections.abc import Sequence

import numpy as np

from ..model.toolpath import Stroke, ToolPath
from .encoding import Course
from .search import Made
from .task import Task
from .workspace import tip_heights

_CARRY_POINTS = 7  # so that the gripper turns by at most 30° from one to the next
_CORNER_REST = 0.02  # seconds: a rounded corner would draw the cable sideways while it is low
_PUSH_SPEED = 0.5  # share of the top speed, for a move that feeds a tunnel


def gripper_path(task: Task, moves: Sequence[Made]) -> ToolPath:
    strokes = tuple(_stroke(task, made) for made in moves)
    return ToolPath(strokes=strokes, lead=task.workspace.lift, ordered=True, complete=True)


def headings(task: Task, made: Made) -> tuple[complex, float]:
    """The cable's unit direction in the fingers as they close, and how far they turn before they open."""

    def direction(cable: Course) -> complex:
        chord = cable.at(made.move.arc + task.layout.diameter) - cable.at(
            made.move.arc - task.layout.diameter
        )
        return complex(np.exp(1j * np.angle(chord)))

    feed, first = made.move.feed, direction(made.before)
    last = direction(made.after) if feed is None else feed.push * (-1 if feed.head else 1)
    return first, float(np.angle(last / first))


def _stroke(task: Task, made: Made) -> Stroke:
    """Close, rise, carry, come down, push if it feeds a tunnel, and open."""
    board, move, gripper = task.layout.board, made.move, task.settings.routing
    shares = np.r_[0, np.linspace(0, 1, _CARRY_POINTS), [1, 1] if move.feed else 1]
    points = made.pick + shares * (move.place - made.pick)
    points[-1] = made.release
    heights = tip_heights(board, task.settings, points)
    heights[1 : _CARRY_POINTS + 1] = task.workspace.lift

    first, turn = headings(task, made)
    across = board.in_base(1j * first * np.exp(1j * turn * shares)) - board.matrix[:3, 3]
    pauses = np.full(len(points), _CORNER_REST)
    pauses[2:_CARRY_POINTS], pauses[[0, -1]] = 0, max(gripper.grip_time, _CORNER_REST)
    return Stroke(
        board.in_base(points, heights),
        np.tile([0.0, 0.0, 1.0], (len(points), 1)),
        gripper.speed * (_PUSH_SPEED if move.feed else 1),
        across=across,
        output=np.arange(len(points)) < len(points) - 1,
        pauses=pauses,
    )
