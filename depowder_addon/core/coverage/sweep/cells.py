"""The critical graph, and the cells into which it cuts a surface: strips and cylinders of trajectories."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.repair.grouping import lowest_linked, next_side
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel
from .foliation import Ending, Foliation, Trajectory


@dataclass(frozen=True, eq=False)
class Spans:
    """The stretches into which the critical graph cuts the edges, in order along each edge.

    At offset t of its side, a span lies at the height `base + sign × t` in its cell.
    """

    first: Ints  # (3f + 1,) where each side's spans begin; only the sides in `Domain.edges` have any
    sides: Ints
    lows: Ints  # offsets
    highs: Ints
    cells: Ints
    bases: Ints
    signs: Ints

    @cached_property
    def heights(self) -> Ints:
        """(2, n) at the low offset and at the high one."""
        return self.bases + self.signs * np.array([self.lows, self.highs])


@dataclass(frozen=True, eq=False)
class Decomposition:
    """A cell's heights run from 0 to its top, and each names one trajectory."""

    foliation: Foliation
    critical: tuple[tuple[int, Trajectory], ...]  # each critical trajectory, after the vertex that it leaves
    spans: Spans
    tops: Ints  # (c,)
    borders: Ints  # (c, 2) the piece of the critical graph below each cell, and the one above

    @cached_property
    def _ladders(self) -> list[tuple[Ints, Ints]]:
        """For each cell, spans that between them meet all its heights, and where each begins."""
        feet, heads = np.sort(self.spans.heights, axis=0)
        order, ladders = np.lexsort((feet, self.spans.cells)), []
        for own in np.split(order, np.flatnonzero(np.diff(self.spans.cells[order])) + 1):
            rungs = own[heads[own] == np.maximum.accumulate(heads[own])]
            ladders.append((rungs, feet[rungs]))
        return ladders

    def trajectory(self, cell: int, height: float) -> Trajectory:
        """The regular trajectory nearest to a height in a cell."""
        odd = min(max(int(height), 0), int(self.tops[cell]) - 1) | 1
        rungs, feet = self._ladders[cell]
        span = rungs[np.searchsorted(feet, odd) - 1]
        offset = (odd - self.spans.bases[span]) * self.spans.signs[span]
        return self.foliation.through(self.spans.sides[span], offset)

    def coordinates(self, faces: Ints, weights: Floats) -> tuple[Ints, Ints]:
        """The cell and height of points, given as by `Domain.locate`. The cell is -1 on a level face."""
        foliation, spans = self.foliation, self.spans
        sides = 3 * faces + foliation.measures.reshape(-1, 3)[faces].argmax(axis=1)
        rows, measures, twins = (
            np.arange(len(faces)),
            foliation.measures[sides],
            foliation.domain.twins[sides],
        )
        apex = foliation.measures[next_side(next_side(sides))]
        offsets = (weights[rows, (sides + 1) % 3] * measures + weights[rows, (sides + 2) % 3] * apex).astype(
            np.int64
        )
        sides, offsets = np.maximum(sides, twins), np.where(twins > sides, measures - offsets, offsets)
        found = np.minimum(spans.first[sides], len(spans.sides) - 1)
        while (beyond := (offsets > spans.highs[found]) & (found + 1 < spans.first[sides + 1])).any():
            found += beyond
        return np.where(measures > 0, spans.cells[found], -1), spans.bases[found] + spans.signs[
            found
        ] * offsets


def decompose(foliation: Foliation) -> Decomposition | None:
    """None if a critical trajectory wanders on without end, so that there are no cells."""
    critical, nodes = _critical_graph(foliation)
    if any(trajectory.ending == Ending.ENDLESS for _, trajectory in critical):
        return None
    spans = _spans(foliation, [trajectory for _, trajectory in critical])
    count = int(spans.cells.max()) + 1
    tops = np.zeros(count, np.int64)
    np.maximum.at(tops, spans.cells, spans.heights.max(axis=0))

    # Borders that share a vertex of the critical graph belong to one piece of it.
    domain = foliation.domain
    vertices = np.array([domain.starts[spans.sides], domain.ends[spans.sides]])
    touching = nodes[vertices] & np.array([spans.lows == 0, spans.highs == foliation.measures[spans.sides]])
    borders = 2 * spans.cells + (spans.heights > 0)
    pieces = lowest_linked(2 * count + len(nodes), borders[touching], 2 * count + vertices[touching])
    return Decomposition(foliation, tuple(critical), spans, tops, pieces[: 2 * count].reshape(-1, 2))


def _critical_graph(foliation: Foliation) -> tuple[list[tuple[int, Trajectory]], Bools]:
    """Every prong of every singularity, followed to a rim or a vertex; and the graph's vertices."""
    domain, prongs = foliation.domain, np.flatnonzero(foliation.prongs)
    nodes = (foliation.orders != 0) | foliation.level
    nodes[0] |= not nodes.any() and not domain.rims  # a torus has no zero, and is cut along any trajectory
    waiting, done, critical = prongs[nodes[domain.starts[prongs]]].tolist(), set(), []
    while waiting:
        if (prong := waiting.pop()) in done:
            continue
        far = next_side(prong)
        offset, twin = foliation.measures[prong], domain.twins[far]
        if twin < 0:
            trajectory = Trajectory(np.array([far]), np.array([offset]), Ending.RIM)
        else:
            trajectory = foliation.follow(int(twin), foliation.measures[far] - offset)
        critical.append((int(domain.starts[prong]), trajectory))
        if trajectory.ending == Ending.VERTEX:
            arrival = int(next_side(next_side(trajectory.sides[-1])))
            done.add(arrival)
            if not nodes[vertex := domain.starts[arrival]]:
                nodes[vertex] = True
                waiting += prongs[domain.starts[prongs] == vertex].tolist()
    return critical, nodes


def _spans(foliation: Foliation, critical: list[Trajectory]) -> Spans:
    measures, twins = foliation.measures, foliation.domain.twins
    edges = foliation.domain.edges[measures[foliation.domain.edges] > 0]
    sides = np.concatenate([edges, *(trajectory.sides for trajectory in critical)])
    lows = np.concatenate([np.zeros_like(edges), *(trajectory.offsets for trajectory in critical)])
    sides, lows = (
        np.maximum(sides, twins[sides]),
        np.where(twins[sides] > sides, measures[sides] - lows, lows),
    )
    order = np.lexsort((lows, sides))
    sides, lows = sides[order], lows[order]
    highs = np.where(np.diff(sides, append=-1) == 0, np.roll(lows, -1), measures[sides])
    first = np.searchsorted(sides, np.arange(len(measures) + 1))

    cells, bases, signs, queue = np.full((4, len(sides)), -1, np.int64)
    _flood(measures, twins, first, sides, lows, highs, cells, bases, signs, queue)
    floors = np.zeros(cells.max() + 1, np.int64)
    np.minimum.at(floors, cells, bases + np.where(signs > 0, lows, -highs))
    return Spans(first, sides, lows, highs, cells, bases - floors[cells], signs)


@kernel
def _flood(
    measures: Ints,
    twins: Ints,
    first: Ints,
    sides: Ints,
    lows: Ints,
    highs: Ints,
    cells: Ints,
    bases: Ints,
    signs: Ints,
    queue: Ints,
) -> None:
    """Carry cell and height from span to span, along the trajectories just inside each span's ends."""
    cell = head = tail = 0
    for seed in range(len(sides)):
        if cells[seed] >= 0:
            continue
        cells[seed], bases[seed], signs[seed], queue[tail] = cell, -lows[seed], 1, seed
        tail += 1
        while head < tail:
            span = queue[head]
            head += 1
            for way in range(4):
                side, sign = sides[span], signs[span]
                offset = lows[span] + 1 if way % 2 else highs[span] - 1
                height = bases[span] + sign * offset
                if way >= 2:
                    side, offset, sign = twins[side], measures[side] - offset, -sign
                if side < 0:
                    continue
                after, before = side - side % 3 + (side + 1) % 3, side - side % 3 + (side + 2) % 3
                if 2 * offset < measures[side] + measures[before] - measures[after]:
                    side, offset, sign = before, measures[before] - offset, -sign
                else:
                    side, offset, sign = after, measures[side] - offset, -sign
                if twins[side] > side:
                    side, offset, sign = twins[side], measures[side] - offset, -sign
                other = first[side]
                while highs[other] < offset:
                    other += 1
                if cells[other] < 0:
                    cells[other], bases[other], signs[other] = cell, height - sign * offset, sign
                    queue[tail] = other
                    tail += 1
        cell += 1
