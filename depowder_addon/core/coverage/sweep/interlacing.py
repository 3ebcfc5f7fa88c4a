"""The order of the passes: an Euler cycle that crosses every cell twice, on alternate passes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...geometry.frames import unit
from ...runtime.arrays import Floats
from .cells import Decomposition
from .passes import Pass

_LOOK_AHEAD = 4  # passes, in the order of their heights
_LONGEST_LINK = 3.2  # in spacings; a zig-zag skips every other pass
_SHARPEST_LINK = np.cos(np.radians(75))  # between the jet's directions at a link's ends
_STEEPEST_LINK = 0.4  # the sine of its slope to the surface
_FREE_LINKS = 6  # so that a small patch is not broken up

_Run = tuple[Floats, bool]  # (n, 6) points and directions, and whether they belong to a second visit


@dataclass(frozen=True)
class Visit:
    cell: int
    upward: bool
    second: bool


@dataclass(frozen=True, eq=False)
class ZigZag:
    """Passes of one visit, and the links between them."""

    points: Floats
    directions: Floats
    second: bool


def euler_cycle(cells: Decomposition) -> list[Visit]:
    """The pieces of the critical graph are nodes, and each cell is a doubled edge between its two."""
    graph = nx.MultiGraph()
    for cell, (below, above) in enumerate(cells.borders.tolist()):
        graph.add_edges_from((below, above, (cell, copy), {}) for copy in range(2))
    visits, seen = [], set()
    for nodes in nx.connected_components(graph):
        for start, end, (cell, _) in nx.eulerian_circuit(graph.subgraph(nodes), min(nodes), keys=True):
            upward = cell not in seen if start == end else start == cells.borders[cell, 0]
            visits.append(Visit(cell, bool(upward), cell in seen))
            seen.add(cell)
    return visits


def zig_zags(passes: list[Pass], visits: list[Visit], spacing: float, link_share: float) -> list[ZigZag]:
    """The passes in order, linked where they are close.

    A link sweeps little that is new, so only the shortest are made, up to a share of the passes' length.
    """
    chain = list(_ordered(passes, visits, spacing))
    gaps = np.array([_link_length(*pair, spacing) for pair in pairwise(chain)])
    allowance = max(link_share * sum(one.length for one in passes), _FREE_LINKS * 2 * spacing)
    shortest = np.argsort(gaps, kind="stable")
    linked = set(shortest[gaps[shortest].cumsum() < allowance].tolist())
    runs = chain[:1]
    for number, (rows, second) in enumerate(chain[1:]):
        if number in linked:
            before = runs.pop()[0]
            link = np.linspace(before[-1], rows[0], int(4 * gaps[number] / spacing) + 2)[1:-1]
            rows = np.r_[before, link, rows]
        runs.append((rows, second))
    return [_rounded(*run) for run in runs]


def _ordered(passes: list[Pass], visits: list[Visit], spacing: float) -> Iterator[_Run]:
    """Each visit starts at its own side of the cell, and goes on to the nearest of its next passes."""
    passes = sorted(passes, key=lambda one: (one.cell, one.height))
    shares: dict[tuple[int, bool], list[Pass]] = {}
    for one, second in zip(passes, _alternated(passes, spacing), strict=True):
        shares.setdefault((one.cell, second), []).append(one)
    rows: Floats = np.zeros((0, 6))
    for visit in visits:
        waiting, choices = shares.get((visit.cell, visit.second), [])[:: 1 if visit.upward else -1], 1
        while waiting:
            ways = [_entered(one, rows) for one in waiting[:choices]]
            nearest = int(np.argmin([np.linalg.norm(way[0, :3] - rows[-1:, :3]) for way in ways]))
            rows, choices = ways[nearest], _LOOK_AHEAD
            del waiting[nearest]
            yield rows, visit.second


def _alternated(passes: list[Pass], spacing: float) -> list[bool]:
    """Which passes the second visit takes: each differs from most of those that run beside it.

    Counting them off by height would not do, because trimmed passes that follow may lie far apart.
    """
    if not passes:
        return []
    owners = np.repeat(np.arange(len(passes)), [len(one.points) for one in passes])
    pairs = cKDTree(np.concatenate([one.points for one in passes])).query_pairs(
        1.3 * spacing, output_type="ndarray"
    )
    earlier, later = owners[pairs].T
    beside = sparse.csr_matrix((np.ones(len(pairs)), (later, earlier)), shape=(len(passes),) * 2)
    signs = np.zeros(len(passes))
    for number in range(len(passes)):
        signs[number] = -1 if (beside[number] @ signs)[0] + 1e-3 * signs[number - 1] > 0 else 1
    return (signs < 0).tolist()


def _rounded(rows: Floats, second: bool) -> ZigZag:
    """With its corners and the mesh's roughness eased, since the arm must slow down for each."""
    rows = np.r_[rows[:1], (rows[:-2] + 2 * rows[1:-1] + rows[2:]) / 4, rows[-1:]]
    return ZigZag(rows[:, :3].copy(), unit(rows[:, 3:]), second)


def _entered(one: Pass, before: Floats) -> Floats:
    """(n, 6) a pass's stations in the order that follows best on those `before`."""
    rows = np.c_[one.points, one.directions]
    if not len(before):
        return rows
    distances = np.linalg.norm(one.points - before[-1, :3], axis=1)
    if not one.closed:
        return rows if distances[0] <= distances[-1] else rows[::-1]
    rows = np.roll(rows, -distances.argmin(), axis=0)
    # Going back the other way round unwinds the arm and its hose.
    same_way = (rows[1, :3] - rows[0, :3]) @ (before[-1, :3] - before[-2, :3]) > 0
    return np.roll(rows[::-1], 1, axis=0) if same_way else rows


def _link_length(before: _Run, after: _Run, spacing: float) -> float:
    """Infinite where a straight link would be long, would leave the surface, or would swing the jet."""
    end, start = before[0][-1], after[0][0]
    gap, direction = start[:3] - end[:3], start[3:] + end[3:]
    length = float(np.linalg.norm(gap))
    level = abs(gap @ direction) <= _STEEPEST_LINK * length * np.linalg.norm(direction)
    smooth = level and start[3:] @ end[3:] >= _SHARPEST_LINK
    return length if smooth and before[1] == after[1] and length <= _LONGEST_LINK * spacing else np.inf
