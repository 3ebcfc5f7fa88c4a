"""Where the gripper can come down to the cable: clear of the fixtures, and within the arm's reach."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from ..model.toolpath import Reach, accepted
from ..robot.collision import MARGIN
from ..runtime.arrays import Bools, Floats
from ..runtime.compiled import kernel, leaf
from ..settings import Settings
from .layout import Board
from .outlines import polygon
from .polylines import Points

_CELLS = 400  # along the longer side
_REACH_STRIDE = 8  # cells between the points at which the arm is asked
_SURROUND = 0.4  # how far round the board the gripper may work, as a share of its longer side
_SPARE = 2 * MARGIN  # on top of the clearance, so that motion planning has room to work


class Grid(NamedTuple):
    gaps: Floats  # (x, y) the distance to a cell where the gripper can come down; 0 in one
    corner: complex
    cell: float


class Workspace(NamedTuple):
    grips: Grid
    carries: Grid  # where the arm reaches at the height of `lift`
    room: float  # the least distance from the gripper's axis to a fixture
    lift: float  # the tip's height above the board while it carries

    def can_grip(self, points: Points) -> Bools:
        return _gaps_at(self.grips, points) == 0

    def can_carry(self, start: complex, end: complex) -> bool:
        return _is_open(self.carries, start, end)

    def can_slide(self, start: complex, end: complex) -> bool:
        return _is_open(self.grips, start, end)


def grip_height(settings: Settings) -> float:
    """Of the fingers' tips above the surface, as they close."""
    return settings.cell.clearance + _SPARE


def carry_height(board: Board, settings: Settings) -> float:
    tallest = max((each.height for each in board.footprints), default=0)
    return tallest + settings.routing.lift + settings.cell.clearance


def tip_heights(board: Board, settings: Settings, points: Points) -> Floats:
    """`grip_height`, but from the board's top, which is higher than the table beside it."""
    return surface_heights(board, points) + grip_height(settings)


def surface_heights(board: Board, points: Points) -> Floats:
    x, y = points.real, points.imag
    return np.where(
        (x >= 0) & (x <= board.size.real) & (y >= 0) & (y <= board.size.imag), 0, -board.elevation
    )


def find_workspace(board: Board, settings: Settings, reach: Reach | None = None) -> Workspace:
    gripper, longer = settings.routing, max(board.size.real, board.size.imag)
    cell, corner = longer * (1 + 2 * _SURROUND) / _CELLS, -longer * _SURROUND * (1 + 1j)
    size = board.size - 2 * corner
    x, y = (corner.real + np.arange(0.5, extent / cell) * cell for extent in (size.real, size.imag))
    points = x[:, None] + 1j * y
    margin = settings.cell.clearance + _SPARE + cell * np.sqrt(0.5)

    def near(outline: Points, height: float) -> Bools:
        radius = gripper.finger_radius if height < gripper.finger_length else gripper.body_radius
        # Both the gripper and the buffer are polygons; 2 % covers their corners.
        area = polygon(outline).buffer(1.02 * max(radius, gripper.finger_radius) + margin)
        left, bottom, right, top = area.bounds
        window = np.ix_((x > left) & (x < right), (y > bottom) & (y < top))
        inside = np.zeros(points.shape, bool)
        inside[window] = shapely.contains_xy(area, points[window].real, points[window].imag)
        return inside

    beside = surface_heights(board, points) < 0
    free = ~(beside & near(board.outline, board.elevation))
    for each in board.footprints:
        free &= ~np.where(
            beside, near(each.outline, each.height + board.elevation), near(each.outline, each.height)
        )
    lift, above = carry_height(board, settings), np.ones(points.shape, bool)
    if reach is not None:
        above = _reached(board, reach, points, np.full(points.shape, lift), above)
        free &= above & _reached(board, reach, points, tip_heights(board, settings, points), free)
    room = 1.02 * gripper.finger_radius + margin + cell
    return Workspace(_grid(free, corner, cell), _grid(above, corner, cell), room, lift)


def _reached(board: Board, reach: Reach, points: Points, heights: Floats, free: Bools) -> Bools:
    """A cell counts unless the arm fails at one of the four asked points round it that are `free`."""
    coarse = np.s_[::_REACH_STRIDE, ::_REACH_STRIDE]
    tips = board.in_base(points[coarse], heights[coarse]).reshape(-1, 3)
    reasons = reach(tips, np.tile([0.0, 0.0, 1.0], (len(tips), 1)))
    asked = np.pad(accepted(reasons).reshape(points[coarse].shape) | ~free[coarse], (0, 1))
    between = asked[:-1, :-1] & asked[1:, :-1] & asked[:-1, 1:] & asked[1:, 1:]
    return between.repeat(_REACH_STRIDE, 0).repeat(_REACH_STRIDE, 1)[: len(points), : points.shape[1]]


def _grid(free: Bools, corner: complex, cell: float) -> Grid:
    gaps = ndimage.distance_transform_edt(~free) * cell if free.any() else np.ones(free.shape)
    return Grid(np.ascontiguousarray(gaps), corner, cell)


@leaf
def gap_at(grid: Grid, point: complex) -> float:
    x, y = (point - grid.corner).real / grid.cell, (point - grid.corner).imag / grid.cell
    within_x, within_y = (
        min(max(x, 0.0), grid.gaps.shape[0] - 0.5),
        min(max(y, 0.0), grid.gaps.shape[1] - 0.5),
    )
    return grid.gaps[int(within_x), int(within_y)] + (abs(x - within_x) + abs(y - within_y)) * grid.cell


@kernel
def _gaps_at(grid: Grid, points: Points) -> Floats:
    gaps = np.empty(len(points))
    for k in range(len(points)):
        gaps[k] = gap_at(grid, points[k])
    return gaps


@kernel
def _is_open(grid: Grid, start: complex, end: complex) -> bool:
    steps = int(abs(end - start) / grid.cell * 2) + 1
    for step in range(steps + 1):  # noqa: SIM110 (numba has no generators)
        if gap_at(grid, start + (end - start) * (step / steps)) > 0:
            return False
    return True
