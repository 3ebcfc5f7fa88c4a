"""A curve as the sequence of vertices that it passes through."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf
from .polylines import Points, arcs_of, points_at
from .space import OUTSIDE, Borders, Space

# People draw through corners and along borders. A shift too small to matter picks one side for good.
_NUDGE = 1e-10 * (np.e + 1j * np.pi / 2)


@dataclass(frozen=True)
class Passage:
    """A stretch of a curve inside a tunnel."""

    start: float  # arcs
    end: float
    entrance: int  # where it goes in
    through: bool  # it comes out at the other entrance


@dataclass(frozen=True, eq=False)
class Course:
    """A curve and its encoding."""

    points: Points
    arcs: Floats
    sequence: Ints  # (n,)
    bounds: Floats  # (n + 1,) the arcs at which it passes from each vertex to the next
    middles: Floats  # (n,) an arc well within each vertex
    passages: tuple[Passage, ...]

    @cached_property
    def length(self) -> float:
        return float(self.arcs[-1])

    def at(self, arc: float) -> complex:
        return complex(np.interp(arc, self.arcs, self.points))

    def along(self, arcs: Floats) -> Points:
        return points_at(self.points, self.arcs, arcs)


def encode(space: Space, line: Points, remove_slack: bool = False) -> Course:
    """The line must not touch a fixture."""
    line = np.ascontiguousarray(line, np.complex128)
    arcs = arcs_of(line)
    sequence, bounds = visits(space.borders, line)
    if not len(sequence):
        sequence, bounds = np.array([space.vertex_at(line[0] + _NUDGE)]), arcs[[0, -1]]
    passages = _passages(sequence.tolist(), bounds.tolist(), len(space.regions))
    middles = (bounds[:-1] + bounds[1:]) / 2
    if remove_slack:
        kept = without_slack(sequence)
        sequence, middles, bounds = sequence[kept], middles[kept], np.append(bounds[kept], bounds[-1])
    return Course(line, arcs, sequence, bounds, middles, passages)


def _passages(sequence: list[int], bounds: list[float], first_entrance: int) -> tuple[Passage, ...]:
    passages, first = [], 0
    for index, vertex in enumerate(sequence):
        is_last = index == len(sequence) - 1
        if vertex < first_entrance:
            first = index + 1
        elif is_last or sequence[index + 1] < first_entrance:
            through = first > 0 and not is_last and vertex != sequence[first]
            passages.append(Passage(bounds[first], bounds[index + 1], sequence[first], through))
    return tuple(passages)


@leaf
def cross(first: complex, second: complex) -> float:
    return first.real * second.imag - first.imag * second.real


@kernel
def visits(borders: Borders, line: Points) -> tuple[Ints, Floats]:
    """The sequence and its bounds. It is empty if the line crosses no border."""
    count = _record_visits(borders, line, np.empty(0, np.int64), np.empty(0))
    sequence, bounds = np.empty(count, np.int64), np.zeros(count + 1)
    _record_visits(borders, line, sequence, bounds)
    return sequence, bounds


@leaf
def _record_visits(borders: Borders, line: Points, sequence: Ints, bounds: Floats) -> int:
    """Count the visits, and fill the arrays unless they are empty."""
    count, arc, earliest = 0, 0.0, np.inf
    for k in range(len(line) - 1):
        start, end = line[k] + _NUDGE, line[k + 1] + _NUDGE
        length = abs(end - start)
        for border in range(len(borders.ends)):
            a, b = borders.ends[border, 0], borders.ends[border, 1]
            before, after = cross(b - a, start - a), cross(b - a, end - a)
            if (before > 0) == (after > 0):
                continue
            if (cross(end - start, a - start) > 0) == (cross(end - start, b - start) > 0):
                continue
            count += 1
            if len(sequence):
                crossing, slot = arc + length * before / (before - after), count
                while slot > 1 and bounds[slot - 1] > crossing:
                    sequence[slot], bounds[slot] = sequence[slot - 1], bounds[slot - 1]
                    slot -= 1
                sequence[slot], bounds[slot] = borders.sides[border, 1 if before > 0 else 0], crossing
                if crossing < earliest:
                    sequence[0], earliest = borders.sides[border, 0 if before > 0 else 1], crossing
        arc += length
    if len(sequence):
        bounds[count + 1] = arc
    return count + 1 if count else 0


@kernel
def without_slack(sequence: Ints) -> Ints:
    """The indices that remain when every (a, b, a) has become (a).

    (outside, b, outside) stays: the outside is not convex, so that may be a run across the board.
    """
    kept, count = np.empty(len(sequence), np.int64), 0
    for index, vertex in enumerate(sequence):
        if count > 1 and sequence[kept[count - 2]] == vertex and vertex != OUTSIDE:
            count -= 1
        else:
            kept[count] = index
            count += 1
    return kept[:count]
