"""How one side of a cable gives way when it is pulled. Friction holds whatever need not move."""

import numpy as np

from ..runtime.arrays import Floats
from ..runtime.compiled import kernel, leaf
from .encoding import cross
from .polylines import Points
from .walls import Walls, is_clear, shortest_way, spread

_HALVINGS = 30


@kernel
def peel(walls: Walls, side: Points, arcs: Floats, place: complex, limit: float) -> tuple[float, Points]:
    """Lift the side's first point to `place`: the arc up to which it leaves the board, and how it lands.

    That arc is the first whose length spans the shortest way from `place`, and at most `limit`.
    The span grows no faster than the arc, so halving finds it. The way is empty if there is none.
    """
    reached, first = np.empty(len(walls.corners)), np.empty(len(walls.corners), np.int64)
    spread(walls, place, reached, first)
    low, high = 0.0, limit
    if shortest_way(walls, place, reached, _point_at(side, arcs, limit))[0] < limit:
        for _ in range(_HALVINGS):
            arc = (low + high) / 2
            point = _point_at(side, arcs, arc)
            if abs(point - place) <= arc and shortest_way(walls, place, reached, point)[0] <= arc:
                high = arc
            else:
                low = arc

    way = np.empty(len(walls.corners) + 2, np.complex128)
    slot = len(way) - 1
    way[slot] = _point_at(side, arcs, high)
    length, last = shortest_way(walls, place, reached, way[slot])
    corner = last
    while corner >= 0:
        slot -= 1
        way[slot], corner = walls.corners[corner], walls.previous[first[last], corner]
    way[slot - 1] = place
    return high, way[slot - 1 if length < np.inf else len(way) :]


@kernel
def take_up(segments: Points, track: Points, wanted: float) -> Points:
    """Straighten a finely divided track from its start, never across a wall, to gain the `wanted` length."""
    taut, count = np.empty(len(track), np.complex128), 0
    for point in track:
        while wanted > 0 and count > 1 and _is_empty(segments, taut[count - 2], taut[count - 1], point):
            before, bend = taut[count - 2], taut[count - 1]
            length = abs(bend - before) + abs(point - bend)
            if length - abs(point - before) > wanted:
                taut[count - 1], wanted = _flattened(before, bend, point, length - wanted), 0.0
            else:
                count, wanted = count - 1, wanted - (length - abs(point - before))
        taut[count] = point
        count += 1
    return taut[:count]


@leaf
def _point_at(line: Points, arcs: Floats, arc: float) -> complex:
    k = 1
    while k < len(line) - 1 and arcs[k] < arc:
        k += 1
    return line[k - 1] + (line[k] - line[k - 1]) * ((arc - arcs[k - 1]) / max(arcs[k] - arcs[k - 1], 1e-300))


@leaf
def _is_empty(segments: Points, a: complex, b: complex, c: complex) -> bool:
    area = cross(b - a, c - a)
    for k in range(len(segments)):
        p = segments[k, 1]
        if (
            cross(b - a, p - a) * area > 0
            and cross(c - b, p - b) * area > 0
            and cross(a - c, p - c) * area > 0
        ):
            return False
    return is_clear(segments, a, c)


@leaf
def _flattened(before: complex, bend: complex, after: complex, length: float) -> complex:
    """The bend, moved toward its chord until the two legs have this length."""
    flat = (before + after) / 2
    for _ in range(_HALVINGS):
        middle = (bend + flat) / 2
        if abs(middle - before) + abs(after - middle) < length:
            flat = middle
        else:
            bend = middle
    return bend
