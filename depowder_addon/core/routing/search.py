"""Act, encode the cable again and plan again, until its sequence is the goal's."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..runtime.progress import Progress, silent
from .actions import routing_step
from .cable import Move, Side, whole
from .encoding import Course
from .estimates import moves_left
from .guides import Guide, find_guides
from .polylines import Points
from .proposals import propose
from .reasons import require_possible, stalled
from .task import Task

STAGE = "Routing the cable"
_ATTEMPTS = 4
_SHAPES = 3
_RIVALS = 3  # cables kept by each of the two rankings, at the first attempt
_PATIENCE = 5  # moves without progress before an attempt is given up
_SLIP = 0.05  # moves' worth for each corner that the cable slips off: a real one may not


@dataclass(frozen=True, eq=False)
class Made:
    """A move, and what it does to the cable."""

    move: Move
    before: Course
    after: Course
    sides: tuple[Side, Side]

    @property
    def pick(self) -> complex:
        return self.before.at(self.move.arc)

    @property
    def release(self) -> complex:
        return self.move.place + (self.move.feed.push if self.move.feed else 0)


@dataclass(frozen=True, eq=False)
class State:
    """The cable after some moves."""

    cable: Course
    distance: int  # from the goal's sequence
    moves: tuple[Made, ...] = ()
    slips: int = 0


def find_moves(task: Task, progress: Progress = silent) -> tuple[Made, ...]:
    """The moves from the present route to the wanted one, or a `PlanningError` that says why not."""
    start = State(task.start, task.goal.nearest(task.start)[0])
    if start.distance == 0:
        return ()
    require_possible(task)
    rng, best = np.random.default_rng(task.settings.seed), start
    for attempt in range(_ATTEMPTS):
        progress(STAGE, attempt / _ATTEMPTS)
        guides = [guide for _ in range(_SHAPES) for guide in find_guides(task, rng)]
        best = min(best, _search(task, start, guides, _RIVALS + attempt, rng), key=_by_distance)
        if best.distance == 0:
            return best.moves
    raise stalled(task, best.cable)


def _search(task: Task, start: State, guides: list[Guide], rivals: int, rng: np.random.Generator) -> State:
    """A beam search. It keeps the cables nearest to the goal's sequence, and those nearest to a guide."""
    beam, best, fewest, idle = [start], start, np.inf, 0
    for _ in range(task.settings.routing.max_moves):
        states: list[State] = []
        for old in beam:
            states += _after_a_move(task, old, guides, rng)
            if arrived := [state for state in states if state.distance == 0]:
                return min(arrived, key=lambda state: (state.slips, _deviation(task, state.cable)))
        states.sort(key=_by_distance)
        if not states:
            break
        left = {state: min(moves_left(state.cable, guide) for guide in guides) for state in states}
        by_guide = sorted(states, key=lambda state: left[state] + _SLIP * state.slips)
        by_sequence = sorted(by_guide, key=lambda state: state.distance)
        beam = list(dict.fromkeys([*_distinct(by_guide, rivals), *_distinct(by_sequence, rivals)]))

        idle = 0 if states[0].distance < best.distance or left[by_guide[0]] < fewest - 0.1 else idle + 1
        best, fewest = min(best, states[0], key=_by_distance), min(fewest, left[by_guide[0]])
        if idle == _PATIENCE:
            break
    return best


def _after_a_move(task: Task, state: State, guides: list[Guide], rng: np.random.Generator) -> Iterator[State]:
    cable = state.cable
    for move in propose(task, cable, routing_step(cable, task.goal), guides, rng):
        if (sides := task.model.sides_after(cable, move)) is None:
            continue
        line = whole(*sides)
        if not task.layout.anchored or abs(line[0] - task.start.points[0]) < task.layout.diameter / 4:
            moved, slips = task.goal.encode(line), state.slips + len(sides[0].bends + sides[1].bends)
            made = Made(move, cable, moved, sides)
            yield State(moved, task.goal.nearest(moved)[0], (*state.moves, made), slips)


def _by_distance(state: State) -> tuple[int, int]:
    return state.distance, state.slips


def _deviation(task: Task, cable: Course) -> float:
    """The mean distance from the wanted route as it was drawn."""
    shares, goal = np.linspace(0, 1, 20), task.goal.nearest(cable)[1]
    return float(np.abs(cable.along(shares * cable.length) - goal.along(shares * goal.length)).mean())


def _distinct(states: list[State], count: int) -> list[State]:
    """The first ones that don't lie alike."""
    arcs, chosen = np.linspace(0, states[0].cable.length, 12), []
    shapes: list[Points] = []
    for state in states:
        shape = state.cable.along(arcs)
        if all(np.abs(shape - other).max() > 0.02 * arcs[-1] for other in shapes):
            chosen.append(state)
            shapes.append(shape)
        if len(chosen) == count:
            break
    return chosen
