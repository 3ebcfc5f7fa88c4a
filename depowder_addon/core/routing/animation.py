"""The cable's shape over time, as the gripper makes the moves."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from ..model.findings import Curves
from ..model.plan import Plan
from ..robot.kinematics import tip_frames
from ..runtime.arrays import Floats
from .cable import CableModel, Move, Side, liftable
from .gripping import headings
from .outlines import polygon
from .polylines import Points, arcs_of, coordinates_of, points_at, points_of
from .search import Made
from .task import Task
from .walls import walls_round
from .workspace import surface_heights

NAME = "Moving cable"
POINTS = 160
_FRAME_TIME = 0.06
_MOST_FRAMES = 120  # of one move
_REST = 1.0  # seconds between moves, where there is no arm to time them


def moving_cable(task: Task, moves: Sequence[Made], plan: Plan) -> Curves:
    """Its centre line in the Base frame. Each of its points is the same bit of cable throughout."""
    board, lines, times = task.layout.board, [], []
    open_board = CableModel(walls_round(shapely.Polygon(), 0), task.model.on_board)
    for made, (moments, tips) in zip(moves, _grips(plan), strict=True):
        count = int(np.clip(np.ptp(moments) / _FRAME_TIME, 20, _MOST_FRAMES))
        frames = np.linspace(moments[0], moments[-1], count)
        local = (
            np.array([np.interp(frames, moments, axis) for axis in tips.T]).T - board.matrix[:3, 3]
        ) @ board.matrix[:3, :3]
        for points, heights in _shapes(task, open_board, made, points_of(local), local[:, 2]):
            floor = surface_heights(board, points)
            lines.append(board.in_base(points, floor + heights + task.layout.diameter / 2))
        times.append(frames)
    return Curves(NAME, tuple(lines), times=np.concatenate(times))


def _grips(plan: Plan) -> Iterator[tuple[Floats, Floats]]:
    """For each move, the times and the tip's places while the gripper is closed."""
    if plan.cell is None or plan.trajectory is None:
        now = 0.0
        for stroke in plan.toolpath.strokes:
            times = (
                now
                + _REST
                + np.r_[0, np.linalg.norm(np.diff(stroke.points, axis=0), axis=1).cumsum()] / stroke.feed
            )
            yield times, stroke.points
            now = times[-1]
        return
    trajectory = plan.trajectory
    switches = np.flatnonzero(np.diff(trajectory.valve, prepend=False))
    for closes, opens in list(pairwise(switches))[::2]:
        rows = slice(closes, opens + 1)
        yield trajectory.time[rows], tip_frames(plan.cell, trajectory.joints[rows])[:, :3, 3]


def _shapes(
    task: Task, open_board: CableModel, made: Made, tips: Points, heights: Floats
) -> Iterator[tuple[Points, Floats]]:
    """For each place of the tip, the cable's points and how far each is off the surface.

    While it is up, nothing is in its way. As it comes down, it slips to where the model lands it.
    """
    cable, move, lift = made.before, made.move, task.workspace.lift
    arcs = np.linspace(0, cable.length, POINTS)
    first, turn = headings(task, made)
    for frame, (tip, height) in enumerate(zip(tips.tolist(), heights, strict=True)):
        rising = frame <= heights.argmax()
        low = heights[0 if rising else -1]
        up = float(np.clip((height - low) / (lift - low), 0, 1))
        if move.feed and not rising and up < 0.01:
            pushed = max(abs(tip - move.place) / abs(move.feed.push), 1e-6) * move.feed.push
            sides = task.model.sides_after(cable, move._replace(feed=move.feed._replace(push=pushed)))
            yield _nodes(sides, move, arcs), np.zeros(POINTS)
            continue

        carried = open_board.sides_after(cable, Move(move.arc, tip))
        landed = None if rising else task.model.sides_after(cable, Move(move.arc, move.place))
        points = _nodes(carried, move, arcs)
        if landed:
            points += (1 - up) * (_nodes(landed, move, arcs) - points)
        raised = _raised(
            task,
            made,
            points,
            arcs,
            [*zip(carried or (), landed or carried or (), strict=True)],
            height - low,
        )
        if move.feed:
            stiff = (arcs < move.arc) == move.feed.head
            share = min(abs(tip - made.pick) / abs(move.place - made.pick), 1)
            straight = tip + (arcs - move.arc) * first * np.exp(1j * turn * share)
            points = np.where(stiff, straight + (1 - up) * rising * (cable.along(arcs) - straight), points)
            raised[stiff] = height - low
        yield points, raised


def _nodes(sides: tuple[Side, Side] | None, move: Move, arcs: Floats) -> Points:
    assert sides is not None  # the search made this move
    head, tail = (points_at(side.points, arcs_of(side.points), np.abs(arcs - move.arc)) for side in sides)
    return np.where(arcs < move.arc, head, tail)


def _raised(
    task: Task, made: Made, points: Points, arcs: Floats, sides: list[tuple[Side, Side]], height: float
) -> Floats:
    """A slope from the gripper to where the cable rests, and over each fixture that it crosses."""
    cable, arc = made.before, made.move.arc
    head, tail = (
        max(min(max(2 * height, *(side.lifted for side in pair)), liftable(cable, arc, end)), 1e-9)
        for pair, end in zip(sides, (0.0, cable.length), strict=True)
    )
    span = np.where(arcs < arc, head, tail)
    left = span - np.abs(arcs - arc)  # to where it rests
    raised, ramp = height * np.maximum(left / span, 0), 0.4 * task.layout.diameter + height / 3
    nodes = shapely.points(coordinates_of(points))
    for each in task.layout.board.footprints:
        gaps = shapely.distance(polygon(each.outline), nodes)
        over = np.where(gaps > 0, np.minimum(each.height * (1 - gaps / ramp), left), each.height)
        raised = np.maximum(raised, np.where(left > -1e-9, over, 0))
    return raised
