"""The spatial representation: regions, tunnel entrances and the outside, and the graph that joins them."""

from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely

from ..runtime.arrays import Ints
from .layout import Board, Tunnel
from .outlines import GRID, blocked_area, polygon
from .polylines import Points
from .regions import convex_regions

OUTSIDE = -1


class Borders(NamedTuple):
    """The segments at which a cable passes from one vertex to another."""

    ends: Points  # (b, 2)
    sides: Ints  # (b, 2) the vertices to the left and to the right
    first_entrance: int  # the vertices from this one on are entrances: a tunnel's start, then its end


@dataclass(frozen=True, eq=False)
class Space:
    board: Board
    regions: tuple[Points, ...]
    cells: shapely.STRtree  # by vertex: the regions, then each entrance's half of its tunnel
    borders: Borders
    graph: nx.Graph  # each vertex but `OUTSIDE` has a "point"

    def vertex_at(self, point: complex) -> int:
        return _vertex_at(self.cells, point)

    def tunnel_at(self, entrance: int) -> Tunnel:
        return self.board.tunnels[(entrance - len(self.regions)) // 2]

    def entrance(self, vertex: int) -> tuple[complex, complex]:
        """Its middle, and the unit direction into the tunnel."""
        tunnel = self.tunnel_at(vertex)
        return (tunnel.end, -tunnel.axis) if (vertex - len(self.regions)) % 2 else (tunnel.start, tunnel.axis)

    def describe(self, vertex: int) -> str:
        if vertex >= len(self.regions):
            return self.tunnel_at(vertex).name
        return "the outside" if vertex == OUTSIDE else f"region {vertex}"


def divide(board: Board) -> Space:
    regions = convex_regions(board)
    halves = [half for tunnel in board.tunnels for half in _halves(tunnel)]
    cells = shapely.STRtree([polygon(outline) for outline in (*regions, *halves)])
    borders = _region_borders(board, regions)
    for vertex, (right, far_right, far_left, left) in enumerate(halves, len(regions)):
        before = (left + right) / 2 + 1j * (left - right) / abs(left - right) * 20 * GRID
        borders.append((left, right, vertex, _vertex_at(cells, before)))
        if (vertex - len(regions)) % 2 == 0:
            borders.append((far_right, far_left, vertex, vertex + 1))

    graph = nx.Graph()
    graph.add_node(OUTSIDE)
    centres = [complex(*region.centroid.coords[0]) for region in cells.geometries[: len(regions)]]
    entrances = [end for tunnel in board.tunnels for end in (tunnel.start, tunnel.end)]
    for vertex, point in enumerate([*centres, *entrances]):
        graph.add_node(vertex, point=point)
    graph.add_edges_from(border[2:] for border in borders)
    ends = np.array([border[:2] for border in borders], complex).reshape(-1, 2)
    sides = np.array([border[2:] for border in borders], np.int64).reshape(-1, 2)
    return Space(board, regions, cells, Borders(ends, sides, len(regions)), graph)


def _region_borders(board: Board, regions: tuple[Points, ...]) -> list[tuple[complex, complex, int, int]]:
    owners = {
        edge: vertex
        for vertex, region in enumerate(regions)
        for edge in zip(region.tolist(), np.roll(region, -1).tolist(), strict=True)
    }
    blocked, borders = blocked_area(board), []
    for (start, end), vertex in owners.items():
        other = owners.get((end, start), OUTSIDE)
        beyond = (start + end) / 2 - 1j * (end - start) / abs(end - start) * 20 * GRID
        on_board = 0 < beyond.real < board.size.real and 0 < beyond.imag < board.size.imag
        is_rim = not on_board and not shapely.intersects_xy(blocked, beyond.real, beyond.imag)
        if other > vertex or (other == OUTSIDE and is_rim):
            borders.append((start, end, vertex, other))
    return borders


def _halves(tunnel: Tunnel) -> tuple[Points, Points]:
    """Each entrance's half of the channel, starting at the corner on the right as one goes in."""
    a, b, c, d = tunnel.outline(wall=0)
    return np.array([a, (a + b) / 2, (c + d) / 2, d]), np.array([c, (c + d) / 2, (a + b) / 2, b])


def _vertex_at(cells: shapely.STRtree, point: complex) -> int:
    found = cells.query(shapely.Point(point.real, point.imag), predicate="intersects")
    return int(found.min()) if len(found) else OUTSIDE
