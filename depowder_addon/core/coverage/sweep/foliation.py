"""A quadratic differential as its horizontal trajectories, held exactly in whole numbers.

Within a face the natural coordinate's height is linear, and across an edge it is the same but for sign
and a constant. A trajectory is thus carried from edge to edge by adding integers. Two can never meet,
and one that should close does so to the last bit.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel
from .domain import Domain
from .forms import holomorphic

RESOLUTION = 2.0**54
"""The units in a differential's whole range of heights: all that a double holds."""


class Ending(IntEnum):
    RIM = 0
    CLOSED = 1
    VERTEX = 2
    ENDLESS = 3


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Where a trajectory crosses edges: at each side, how far up its measure from the side's start."""

    sides: Ints
    offsets: Ints
    ending: Ending


@dataclass(frozen=True, eq=False)
class Foliation:
    """Rises are even, so a trajectory at an odd offset is regular: it meets no vertex."""

    domain: Domain
    rises: Ints  # (3f,) of the height along each side; each face's sum to zero
    description: str  # of the differential, for the user

    @cached_property
    def measures(self) -> Ints:
        return np.abs(self.rises)

    @cached_property
    def slopes(self) -> Floats:
        """(f,) height for each metre across the trajectories: the root of the differential's modulus."""
        return np.abs(holomorphic(self.domain, self.rises))

    @property
    def mean_slope(self) -> float:
        """The height that counts as a metre, if the natural coordinate is to keep the surface's area."""
        return float(np.sqrt(np.average(self.slopes**2, weights=self.domain.areas)))

    @cached_property
    def prongs(self) -> Bools:
        """(3f,) whether the trajectory through each side's start runs into the side's face."""
        signs = np.sign(self.rises).reshape(-1, 3)
        return (signs * np.roll(signs, 1, axis=1) > 0).ravel()

    @cached_property
    def level(self) -> Bools:
        """(v,) the vertices on a stretch of rim that is itself a trajectory."""
        flat = self.rises == 0
        ends = np.r_[self.domain.starts[flat], self.domain.ends[flat]]
        return np.bincount(ends, minlength=self.domain.vertex_count) > 0

    @cached_property
    def orders(self) -> Ints:
        """(v,) the differential's order: 1 at a simple zero, -2 at a puncture, and mostly 0.

        The natural coordinate turns by π from each prong to the next. A zero on a rim counts half of
        what it would on the doubled surface.
        """
        domain = self.domain
        orders = np.bincount(domain.starts[self.prongs], minlength=domain.vertex_count) - 2
        orders[domain.starts[domain.twins < 0]] += 1
        return np.where(self.level, 0, orders)

    def follow(self, side: int, offset: int) -> Trajectory:
        """The trajectory from a point of a side, onward through the side's face."""
        room = 1024
        while True:
            sides, offsets = np.empty(room, np.int64), np.empty(room, np.int64)
            count, ending = _follow(self.measures, self.domain.twins, side, offset, sides, offsets)
            if ending != Ending.ENDLESS or room > 8 * len(self.rises):
                return Trajectory(sides[:count], offsets[:count], Ending(ending))
            room *= 8

    def through(self, side: int, offset: int) -> Trajectory:
        """The whole of a regular trajectory. A closed one ends with its first point."""
        ahead, twin = self.follow(side, offset), self.domain.twins[side]
        if ahead.ending != Ending.RIM or twin < 0:
            return ahead
        back = self.follow(twin, self.measures[side] - offset)
        sides, offsets = (back.sides[:0:-1], ahead.sides), (back.offsets[:0:-1], ahead.offsets)
        return Trajectory(np.concatenate(sides), np.concatenate(offsets), back.ending)

    def along(self, trajectory: Trajectory, values: Floats) -> Floats:
        """(v, k) values on the vertices, such as their positions, at each of a trajectory's crossings."""
        shares = (trajectory.offsets / self.measures[trajectory.sides])[:, None]
        first, last = values[self.domain.starts[trajectory.sides]], values[self.domain.ends[trajectory.sides]]
        return first + shares * (last - first)


@kernel
def _follow(
    measures: Ints, twins: Ints, side: int, offset: int, sides: Ints, offsets: Ints
) -> tuple[int, int]:
    sides[0], offsets[0] = side, offset
    for count in range(1, len(sides)):
        after, before = side - side % 3 + (side + 1) % 3, side - side % 3 + (side + 2) % 3
        apex = (measures[side] + measures[before] - measures[after]) // 2  # the offset level with it
        if offset == apex:
            return count, Ending.VERTEX.value
        if offset < apex:
            side, offset = before, measures[before] - offset
        else:
            side, offset = after, measures[side] - offset
        if twins[side] < 0:
            sides[count], offsets[count] = side, offset
            return count + 1, Ending.RIM.value
        side, offset = twins[side], measures[side] - offset
        sides[count], offsets[count] = side, offset
        if side == sides[0] and offset == offsets[0]:
            return count + 1, Ending.CLOSED.value
    return len(sides), Ending.ENDLESS.value
