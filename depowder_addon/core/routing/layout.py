"""A board with its fixtures and tunnels, and the two routes. Points are in the board's own frame."""

from dataclasses import dataclass, field

import numpy as np

from ..geometry.frames import pose
from ..runtime.arrays import Floats
from .polylines import Points

CABLE_DIAMETER = 0.006
FIXTURE_HEIGHT = 0.015
TUNNEL_WALL = 0.003


@dataclass(frozen=True, eq=False)
class Fixture:
    name: str
    outline: Points
    height: float = FIXTURE_HEIGHT


@dataclass(frozen=True, eq=False)
class Tunnel:
    """A straight, roofed channel between two entrances."""

    name: str
    start: complex
    end: complex
    width: float  # between the walls
    height: float = FIXTURE_HEIGHT  # to the top of the roof

    @property
    def axis(self) -> complex:
        return (self.end - self.start) / abs(self.end - self.start)

    def outline(self, wall: float = TUNNEL_WALL, beyond: float = 0.0) -> Points:
        """Counter-clockwise round the channel and walls of this thickness, and `beyond` each entrance."""
        side = 1j * self.axis * (self.width / 2 + wall)
        start, end = self.start - self.axis * beyond, self.end + self.axis * beyond
        return np.array([start - side, end - side, end + side, start + side])


@dataclass(frozen=True, eq=False)
class Board:
    """A rectangle from (0, 0) to `size`, whose top is level."""

    size: complex
    fixtures: tuple[Fixture, ...] = ()
    tunnels: tuple[Tunnel, ...] = ()
    matrix: Floats = field(default_factory=pose)  # (4, 4) to the Base frame: a shift, and a turn about z

    @property
    def outline(self) -> Points:
        return rectangle(self.size / 2, self.size)

    @property
    def elevation(self) -> float:
        """Of its top, above the table."""
        return float(self.matrix[2, 3])

    @property
    def footprints(self) -> tuple[Fixture, ...]:
        """All that stands on it, as seen from above."""
        return (*self.fixtures, *(Fixture(each.name, each.outline(), each.height) for each in self.tunnels))

    def in_base(self, points: Points, heights: Floats | float = 0.0) -> Floats:
        """(..., 3) Base coordinates of points at these heights above the board."""
        local = np.stack(np.broadcast_arrays(points.real, points.imag, heights), axis=-1)
        return local @ self.matrix[:3, :3].T + self.matrix[:3, 3]


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    board: Board
    present: Points  # the cable's centre line, which gives its length
    wanted: Points
    diameter: float
    anchored: bool = False  # the first point of `present` is fastened, as a hose is at its coupling


def usual_origin(size: complex) -> tuple[float, float, float]:
    """For the corner of a board whose place is not given: on the table, in front of the arm."""
    return 0.13, -size.imag / 2, 0.005


def rectangle(centre: complex, size: complex, turn: float = 0.0) -> Points:
    corners = np.array([-size, size.conjugate(), size, -size.conjugate()]) / 2
    return centre + corners * np.exp(1j * turn)


def octagon(centre: complex, diameter: float) -> Points:
    """The outline that stands for a round post. It holds the circle."""
    return centre + diameter / 2 / np.cos(np.pi / 8) * np.exp(1j * np.pi * (np.arange(8) + 0.5) / 4)
