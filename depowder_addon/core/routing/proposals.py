"""The moves that are worth trying on a cable."""

from collections.abc import Iterator

import numpy as np

from ..runtime.arrays import Floats
from .actions import Step
from .cable import Feed, Move
from .encoding import Course
from .estimates import IN_PLACE, shifts_in_tunnels, threaded
from .guides import FREE, Guide
from .polylines import Points
from .task import Task
from .workspace import surface_heights

_GRIP_POINTS = 160
_VARIATIONS = 24
_STRAIGHT = 0.95  # of an end's length, which its chord must span to be fed through a tunnel


def propose(
    task: Task, cable: Course, step: Step, guides: list[Guide], rng: np.random.Generator
) -> list[Move]:
    """Only moves that the gripper can make."""
    arcs = np.linspace(0, cable.length, _GRIP_POINTS)
    grips = arcs[task.workspace.can_grip(cable.along(arcs))]
    if not len(grips):
        return []
    moves = [Move(_nearest(grips, action.arc), action.place) for action in step.actions]
    moves += _variations(cable, step, grips, rng)
    for guide in guides:
        moves += [*_lays(task, cable, guide, grips), *_draws(task, cable, guide, grips, rng)]
    moves += _feeds(task, cable)

    moves = list(dict.fromkeys(moves))
    picks, places = (
        cable.along(np.array([move.arc for move in moves])),
        np.array([move.place for move in moves]),
    )
    possible = task.workspace.can_grip(places) & (np.abs(places - picks) > 1e-3)
    return [
        move
        for move, pick, is_possible in zip(moves, picks.tolist(), possible, strict=True)
        if is_possible and task.workspace.can_carry(pick, move.place)
    ]


def _nearest(grips: Floats, arc: float) -> float:
    return float(grips[np.abs(grips - arc).argmin()])


def _variations(cable: Course, step: Step, grips: Floats, rng: np.random.Generator) -> Iterator[Move]:
    """An action's place, reached with the length that keeps a fixed point still, or with another pick."""
    for _ in range(_VARIATIONS):
        action, other = (step.actions[index] for index in rng.integers(len(step.actions), size=2))
        place = action.place + complex(*rng.normal(size=2)) * cable.length * rng.choice((0.02, 0.08))
        side = int(rng.integers(2))
        if (fixed := action.fixed[side]) is not None and rng.random() < 0.5:
            yield Move(_nearest(grips, fixed + (1 - 2 * side) * abs(place - cable.at(fixed))), place)
        else:
            yield Move(_nearest(grips, rng.choice((other.arc, action.arc, side * cable.length))), place)


def _lays(task: Task, cable: Course, guide: Guide, grips: Floats) -> Iterator[Move]:
    """Each corner of the guide that is not yet in place, or the nearest point that can be gripped."""
    course = guide.course
    arcs = np.minimum(course.arcs[guide.roles == FREE], cable.length)
    picks = cable.along(arcs)
    amiss = np.abs(picks - course.points[guide.roles == FREE]) > IN_PLACE / 3
    for arc, can_grip in zip(arcs[amiss].tolist(), task.workspace.can_grip(picks[amiss]), strict=True):
        for near in [arc] if can_grip else [*grips[grips < arc][-1:], *grips[grips > arc][:1]]:
            yield Move(float(near), course.at(near))


def _draws(
    task: Task, cable: Course, guide: Guide, grips: Floats, rng: np.random.Generator
) -> Iterator[Move]:
    """Pull the cable through a tunnel as far as the guide has it, or out of one where it doesn't belong."""
    shifts = shifts_in_tunnels(cable, guide.course)
    for passage in cable.passages:
        if passage in shifts:
            pulls = [shifts[passage]] if abs(shifts[passage]) > IN_PLACE else []
        else:
            pulls = [cable.length - passage.start + task.workspace.room, -passage.end - task.workspace.room]
        for pull in pulls:
            mouth = passage.start if pull > 0 else passage.end
            beside = grips[grips < mouth][-1:] if pull > 0 else grips[grips > mouth][:1]
            for arc in beside.tolist():
                turns = np.exp(2j * np.pi * (np.arange(12) + rng.random()) / 12)
                yield from _some_places(
                    task, arc, cable.at(mouth), (abs(arc - mouth) + abs(pull)) * turns, rng
                )


def _some_places(
    task: Task, arc: float, mouth: complex, offsets: Points, rng: np.random.Generator
) -> Iterator[Move]:
    """Two of the places round a tunnel's mouth; nearer ones if all are out of reach."""
    for share in (1, 0.6, 0.3):
        places = mouth + share * rng.permutation(offsets)
        if len(places := places[task.workspace.can_grip(places)]):
            yield from (Move(arc, place) for place in places[:2].tolist())
            return


def _feeds(task: Task, cable: Course) -> Iterator[Move]:
    """Either end, into either entrance of a tunnel on the wanted route."""
    space, room = task.space, task.workspace.room
    wanted = [space.tunnel_at(entrance) for entrance in threaded(task.goal.courses[0])]
    done = [space.tunnel_at(entrance) for entrance in threaded(cable)]
    for entrance in range(len(space.regions), len(space.cells)):
        tunnel = space.tunnel_at(entrance)
        if wanted.count(tunnel) <= done.count(tunnel) or (run := run_up(task, entrance)) is None:
            continue
        place, push = run
        overhang = abs(push) + room
        for head in (False,) if task.layout.anchored else (True, False):
            arc, end = (overhang, 0.0) if head else (cable.length - overhang, cable.length)
            is_free = all(p.start > arc if head else p.end < arc for p in cable.passages)
            is_straight = abs(cable.at(arc) - cable.at(end)) >= _STRAIGHT * overhang
            if is_free and is_straight and task.workspace.can_grip(np.array([cable.at(arc)]))[0]:
                yield Move(arc, place, Feed(entrance, push, head))


def run_up(task: Task, entrance: int) -> tuple[complex, complex] | None:
    """Where the gripper comes down to feed an end in, and its push. None if there is no room for that.

    The tip starts at the mouth, and ends far enough beyond the tunnel to be gripped there.
    """
    tunnel, room = task.space.tunnel_at(entrance), task.workspace.room
    mouth, inward = task.space.entrance(entrance)
    push = inward * (abs(tunnel.end - tunnel.start) + room + task.layout.diameter)
    start, stop, tip = mouth - inward * room - push, mouth - inward * room, mouth + push
    is_level = np.ptp(surface_heights(task.layout.board, np.array([start, stop, tip]))) == 0
    is_short = abs(push) + room <= min(task.settings.routing.max_overhang, task.start.length / 2)
    slide = task.workspace.can_slide
    return (start, push) if is_short and is_level and slide(start, stop) and slide(tip, tip) else None
