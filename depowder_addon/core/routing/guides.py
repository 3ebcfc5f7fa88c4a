"""Shapes of a few straight legs that have the goal's sequence and the cable's length.

A taut cable is laid one leg at a time, so such a shape tells the search how the length may be shared out.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.compiled import inner, kernel
from .cable import AT_THE_MOUTH
from .encoding import Course, encode, visits, without_slack
from .matching import distance
from .polylines import Points, arcs_of
from .space import Borders
from .task import Task
from .walls import is_clear
from .workspace import Grid, gap_at

FREE, PINNED, INTO_TUNNEL = range(3)
_MOST_ADDED = 24
_TRIES = 2500
_LENGTH_TOLERANCE = 3e-4
_FAULT = 0.03  # metres of misfit for each wrong vertex or blocked leg


class Guide(NamedTuple):
    course: Course
    roles: Ints  # of its points: `FREE` ones are laid by the gripper


class _Demands(NamedTuple):
    borders: Borders
    sequence: Ints
    remove_slack: bool
    segments: Points
    grips: Grid
    length: float


def find_guides(task: Task, rng: np.random.Generator) -> list[Guide]:
    """One shape, in each direction in which the cable may lie."""
    goal = task.goal.courses[0]
    segments, grips = task.model.from_above.segments, task.workspace.grips
    demands = _Demands(
        task.space.borders, goal.sequence, task.goal.remove_slack, segments, grips, task.start.length
    )

    def fitted(points: Points, roles: Ints) -> float:
        sizes = task.start.length * 0.2 * 10 ** rng.uniform(-2, 0, _TRIES)
        nudges = sizes * (rng.normal(size=_TRIES) + 1j * rng.normal(size=_TRIES))
        return _climb(demands, points, roles, rng.integers(len(points), size=_TRIES), nudges)

    points, roles = _thinned(demands, *_knots(task, goal), rng)
    for _ in range(_MOST_ADDED):
        if fitted(points, roles) == 0:
            break
        legs = np.diff(arcs_of(points)) * (roles[:-1] != INTO_TUNNEL)
        leg = rng.choice(len(legs), p=legs / legs.sum())
        points = np.insert(points, leg + 1, points[leg : leg + 2].mean())
        roles = np.insert(roles, leg + 1, FREE)
    for point in rng.permutation(points[1:-1][roles[1:-1] == FREE].size):
        inner_free = np.flatnonzero(roles[1:-1] == FREE) + 1
        dropped = inner_free[point % len(inner_free)]
        if fitted(fewer := np.delete(points, dropped), np.delete(roles, dropped)) == 0:
            points, roles = fewer, np.delete(roles, dropped)

    shapes = [(points, roles), (points[::-1], roles[::-1].copy())][: len(task.goal.courses)]
    return [Guide(encode(task.space, line), line_roles) for line, line_roles in shapes]


def _knots(task: Task, goal: Course) -> tuple[Points, Ints]:
    """Points along the goal, with each tunnel passed along its axis."""
    arcs = np.union1d(goal.arcs, goal.middles)
    knots = [(arc, point, FREE) for arc, point in zip(arcs, goal.along(arcs), strict=True)]
    for passage in goal.passages:
        knots = [knot for knot in knots if not passage.start <= knot[0] <= passage.end]
        if passage.through:
            tunnel, (mouth, inward) = (
                task.space.tunnel_at(passage.entrance),
                task.space.entrance(passage.entrance),
            )
            beyond = tunnel.start + tunnel.end - mouth + inward * AT_THE_MOUTH
            knots += [
                (passage.start, mouth - inward * AT_THE_MOUTH, INTO_TUNNEL),
                (passage.end, beyond, PINNED),
            ]
    knots.sort(key=lambda knot: knot[0])
    if task.layout.anchored:
        knots[0] = 0.0, task.start.points[0], PINNED
    return np.array([knot[1] for knot in knots]), np.array([knot[2] for knot in knots], np.int64)


def _thinned(demands: _Demands, points: Points, roles: Ints, rng: np.random.Generator) -> tuple[Points, Ints]:
    """Without every point that the sequence and the fixtures can do without."""
    kept, faults = np.ones(len(points), bool), _faults(demands, points, roles)
    for point in [*rng.permutation(np.flatnonzero(roles[1:-1] == FREE) + 1)] * 2:
        if kept[point]:
            kept[point] = False
            remaining = _faults(demands, points[kept], roles[kept])
            kept[point], faults = remaining > faults, min(remaining, faults)
    return points[kept], roles[kept]


@kernel
def _faults(demands: _Demands, points: Points, roles: Ints) -> int:
    sequence = visits(demands.borders, points)[0]
    if demands.remove_slack:
        kept = without_slack(sequence)
        for slot in range(len(kept)):
            sequence[slot] = sequence[kept[slot]]
        sequence = sequence[: len(kept)]
    if len(sequence):
        faults = distance(sequence, demands.sequence, demands.borders.first_entrance)
    else:  # it has stayed within one vertex
        faults = len(demands.sequence) - 1
    for k in range(len(points) - 1):
        faults += roles[k] != INTO_TUNNEL and not is_clear(demands.segments, points[k], points[k + 1])
    return faults


@inner
def _strain(demands: _Demands, points: Points, roles: Ints) -> float:
    """How far the length is out, and how far the corners are from where the gripper can put them."""
    length, gaps = 0.0, 0.0
    for k in range(len(points)):
        length += abs(points[k] - points[max(k - 1, 0)])
        gaps += gap_at(demands.grips, points[k]) if roles[k] == FREE else 0.0
    return 2 * gaps + max(abs(length - demands.length) - _LENGTH_TOLERANCE, 0.0)


@kernel
def _climb(demands: _Demands, points: Points, roles: Ints, chosen: Ints, nudges: Points) -> float:
    """Nudge one point at a time, in place, and keep whatever does no harm. Returns the misfit left."""
    misfit = _strain(demands, points, roles) + _FAULT * _faults(demands, points, roles)
    for k in range(len(chosen)):
        if misfit > 0 and roles[chosen[k]] == FREE:
            before = points[chosen[k]]
            points[chosen[k]] += nudges[k]
            trial = _strain(demands, points, roles)
            if trial <= misfit:
                trial += _FAULT * _faults(demands, points, roles)
            if trial <= misfit:
                misfit = trial
            else:
                points[chosen[k]] = before
    return misfit
