"""The moves as sentences, for a person to follow."""

from collections.abc import Sequence

from ..runtime.arrays import Ints
from .polylines import show_point
from .search import Made
from .task import Task


def describe_moves(task: Task, moves: Sequence[Made]) -> list[str]:
    return [f"{number}. {_describe(task, made)}" for number, made in enumerate(moves, 1)]


def describe_sequence(sequence: Ints) -> str:
    return f"({', '.join(map(str, sequence.tolist()))})"


def _describe(task: Task, made: Made) -> str:
    space, move, cable = task.space, made.move, made.before
    head = move.feed.head if move.feed else move.arc <= cable.length / 2
    offset, end = (move.arc, cable.points[0]) if head else (cable.length - move.arc, cable.points[-1])
    if offset < task.layout.diameter / 2:
        grip = f"Grip the cable's end at {show_point(made.pick)}"
    else:
        grip = f"Grip the cable at {show_point(made.pick)}, "
        grip += f"{offset * 1e3:.0f} mm from the end at {show_point(end)}"
    if move.feed:
        tunnel, (mouth, _) = space.tunnel_at(move.feed.entrance), space.entrance(move.feed.entrance)
        action = (
            f"Point that end into {tunnel.name} at {show_point(mouth)}, and push it "
            f"{abs(move.feed.push) * 1e3:.0f} mm, until it sticks out on the other side."
        )
    else:
        where = space.describe(space.vertex_at(move.place)).replace(
            "the outside", "the space beside the board"
        )
        action = f"Lift it, and put it down at {show_point(move.place)} in {where}."
    return " ".join([f"{grip}.", action, *_effects(task, made)])


def _effects(task: Task, made: Made) -> list[str]:
    cable, arc, effects = made.before, made.move.arc, []
    held, still_held = (
        {task.space.describe(p.entrance) for p in each.passages} for each in (cable, made.after)
    )
    if freed := sorted(held - still_held):
        effects.append(f"That draws it out of {' and '.join(freed)}.")
    for side, limit, sense in zip(made.sides, (arc, cable.length - arc), (-1, 1), strict=True):
        effects += [f"It must come down beside the corner at {show_point(bend)}." for bend in side.bends[:1]]
        pivot = arc + sense * side.lifted
        if side.lifted < limit - task.layout.diameter and abs(cable.at(pivot) - made.after.at(pivot)) < 1e-4:
            effects.append(f"Beyond {show_point(cable.at(pivot))} it must not move.")
    return effects
