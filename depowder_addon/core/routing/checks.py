"""What a layout must satisfy, whether it comes from a file or from a scene."""

from itertools import combinations

import numpy as np
import shapely

from ..runtime.errors import InputError
from .layout import TUNNEL_WALL, Board, Layout, Tunnel
from .outlines import GRID, polygon
from .polylines import Points, arcs_of, coordinates_of, show_point

BOARD_SIDES = 0.03, 5.0
MOST_CORNERS = 1200
MOST_POINTS = 5000
FARTHEST = 20.0


def check_layout(layout: Layout) -> None:
    board = layout.board
    check_board(board)
    longer = max(board.size.real, board.size.imag)
    if not 0.0005 <= layout.diameter <= longer / 5:
        raise InputError(
            f"The cable's diameter is {_mm(layout.diameter)}. Give one from 0.5 mm to {_mm(longer / 5)}."
        )
    for tunnel in board.tunnels:
        _check_tunnel(tunnel, board, layout.diameter)
    for first, second in combinations(board.tunnels, 2):
        if polygon(first.outline(wall=0)).intersects(polygon(second.outline(wall=0))):
            raise InputError(f"The tunnels {first.name!r} and {second.name!r} cross. Move one of them.")
    _check_route("present", layout.present, layout)
    _check_route("wanted", layout.wanted, layout)
    ends = layout.wanted[[0, -1]]
    for tunnel in board.tunnels:
        if shapely.intersects_xy(polygon(tunnel.outline()), ends.real, ends.imag).any():
            raise InputError(f"The wanted route ends inside {tunnel.name!r}. Draw it out of the tunnel.")
    if layout.anchored and np.abs(ends - layout.present[0]).min() > layout.diameter:
        raise InputError(
            f"The cable is anchored at {show_point(layout.present[0])}, but the wanted route doesn't end "
            "there. Start both routes at the anchor."
        )


def overlapping_fixtures(board: Board) -> list[list[str]]:
    """The names in each group of fixtures that touch, and so count as one."""
    shapes = [polygon(fixture.outline) for fixture in board.fixtures]
    groups = (
        [each.name for each, shape in zip(board.fixtures, shapes, strict=True) if shape.intersects(part)]
        for part in shapely.get_parts(shapely.union_all(shapes))
    )
    return [group for group in groups if len(group) > 1]


def check_board(board: Board) -> None:
    low, high = BOARD_SIDES
    if not (low <= board.size.real <= high and low <= board.size.imag <= high):
        raise InputError(
            f"The board is {_mm(board.size.real)} by {_mm(board.size.imag)}, but each side must be from "
            f"{_mm(low)} to {_mm(high)}. Check the units."
        )
    if board.elevation < 0:
        raise InputError(f"The board's top is {_mm(-board.elevation)} under the table. Raise it.")
    if (corners := sum(len(each.outline) for each in board.fixtures) + 8 * len(board.tunnels)) > MOST_CORNERS:
        raise InputError(f"The fixtures have {corners} corners. Simplify them to {MOST_CORNERS} or fewer.")
    for tunnel in board.tunnels:
        if abs(tunnel.end - tunnel.start) < 0.001:
            raise InputError(f"The tunnel {tunnel.name!r} has no length. Put its entrances apart.")
    for each in board.footprints:
        if not np.abs(each.outline).max(initial=0) < FARTHEST or not 0 < each.height < high:
            raise InputError(
                f"The size or place of {each.name!r} makes no sense on this board. Check the units."
            )
        if len(each.outline) < 3 or not (shape := polygon(each.outline)).is_valid or shape.area < 1e-8:
            raise InputError(
                f"The outline of {each.name!r} crosses itself or has no area. List its corners in order."
            )


def _check_tunnel(tunnel: Tunnel, board: Board, diameter: float) -> None:
    if tunnel.width <= diameter or tunnel.height < diameter + TUNNEL_WALL:
        raise InputError(
            f"The tunnel {tunnel.name!r} is too small for the cable. Make it wider than {_mm(diameter)}, "
            f"and at least {_mm(diameter + TUNNEL_WALL)} high with its roof."
        )
    channel = polygon(tunnel.outline(wall=-10 * GRID, beyond=diameter))
    for index, other in enumerate(board.footprints, -len(board.fixtures)):
        if (index < 0 or board.tunnels[index] is not tunnel) and channel.intersects(polygon(other.outline)):
            raise InputError(f"The tunnel {tunnel.name!r} is blocked by {other.name!r}. Move one of them.")
    a, b, c, d = tunnel.outline(wall=0, beyond=20 * GRID)
    if any(_line(np.array(mouth)).intersects(polygon(board.outline).exterior) for mouth in ((a, d), (b, c))):
        raise InputError(f"An entrance of {tunnel.name!r} lies across the board's edge. Move it to one side.")


def _check_route(which: str, route: Points, layout: Layout) -> None:
    if not 2 <= len(route) <= MOST_POINTS:
        raise InputError(f"The {which} route needs from 2 to {MOST_POINTS} points, and has {len(route)}.")
    if not np.abs(route).max() < FARTHEST:
        raise InputError(
            f"The {which} route goes more than {FARTHEST:.0f} m from the board. Check the units."
        )
    if (length := arcs_of(route)[-1]) < 2 * layout.diameter:
        raise InputError(f"The {which} route is only {_mm(length)} long. Check its points and the units.")
    solids = ((repr(each.name), polygon(each.outline)) for each in layout.board.fixtures)
    walls = (
        (f"the wall of {each.name!r}", polygon(each.outline()) - polygon(each.outline(wall=0, beyond=GRID)))
        for each in layout.board.tunnels
    )
    line = _line(route)
    for name, solid in (*solids, *walls):
        if shapely.dwithin(line, solid, 10 * GRID):
            where = complex(*shapely.shortest_line(line, solid).coords[0])
            raise InputError(
                f"The {which} route passes through {name} at {show_point(where)}. Lead it round."
            )


def _line(points: Points) -> shapely.LineString:
    return shapely.LineString(coordinates_of(points))


def _mm(length: float) -> str:
    return f"{length * 1e3:.6g} mm"
