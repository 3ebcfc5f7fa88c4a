"""Passes spaced by distance on the surface, added where trajectories spread and trimmed where they crowd.

The jet's spot is narrowed to the wanted spacing, and a stretch of trajectory is worth the surface that
it alone strikes, less a price for its length. A front of passes crosses each cell, every pass as far
ahead as leaves no gap. Then each is shifted and trimmed again for as long as that pays.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...runtime.arrays import Floats, Ints
from ...tools.target import Target, strikes
from .cells import Decomposition
from .passes import Pass, whole_pass

PITCH = 0.5
"""Between a pass's stations, in radii of the narrowed spot."""

_LENGTH_PRICE = 0.25  # a pass ends where less than this share of its width is new
_PASS_PRICE = 0.2  # in spots: what starting one more pass must gain
_WAY_PRICE = 0.12  # in spots, for getting to a pass; it only counts between differentials
_LAST_PRICE = 0.3  # of the first two, for what is left at the end


@dataclass(frozen=True, eq=False)
class Ground:
    """What is to be covered on one domain, whichever differential is used."""

    target: Target  # with the narrowed spot
    faces: Ints  # where its points lie, as by `Domain.locate`
    weights: Floats
    poses: Floats  # (v, 6) each vertex and the jet's direction there
    area: float


@dataclass(frozen=True, eq=False)
class _Survey:
    """A whole trajectory, and each point that the jet strikes from each of its stations."""

    whole: Pass
    pitch: float
    stations: Ints
    points: Ints


@dataclass(frozen=True, eq=False)
class _Laid:
    survey: _Survey
    stretch: Pass
    struck: Ints  # the target's points, each once
    price: float  # in points


class Spacer:
    def __init__(self, ground: Ground, cells: Decomposition) -> None:
        self.ground, self.cells, self.radius = ground, cells, ground.target.jet.radius
        self.point_cells, self.point_heights = cells.coordinates(ground.faces, ground.weights)
        self.slopes = cells.foliation.slopes[ground.faces]
        self.tree = cKDTree(ground.target.points)
        self.hits = np.zeros(len(ground.faces), np.int64)
        self.laid: list[_Laid] = []
        density = len(self.hits) / ground.area
        domain = cells.foliation.domain
        breadth = (
            2 * ground.area / max(domain.rim_length, 4 * np.sqrt(ground.area))
        )  # a ribbon's, or a speck's
        width = min(2 * self.radius, breadth)
        self.metre_price = _LENGTH_PRICE * width * density
        self.pass_price = _PASS_PRICE * np.pi / 4 * width**2 * density

    @property
    def passes(self) -> list[Pass]:
        return [laid.stretch for laid in self.laid]

    @property
    def cost(self) -> float:
        """The passes' prices, the ways between them and the points that they miss, for each point."""
        prices = sum(laid.price for laid in self.laid) + np.count_nonzero(self.hits == 0)
        return (
            prices / len(self.hits) + len(self.laid) * _WAY_PRICE * np.pi * self.radius**2 / self.ground.area
        )

    def advance(self, visits: Iterable[tuple[int, bool]], bare_share: float = 0.12) -> None:
        """Cross each of these cells upward or downward, and cover each spot of which this share is bare."""
        tried = np.zeros(len(self.hits), bool)
        for cell, upward in visits:
            sense = 1 if upward else -1
            waiting = np.flatnonzero(self.point_cells == cell)
            waiting = waiting[np.argsort(sense * self.point_heights[waiting], kind="stable")]
            while len(waiting := waiting[(self.hits[waiting] == 0) & ~tried[waiting]]):
                seed = waiting[0]
                point, rise = self.ground.target.points[seed], sense * self.radius * self.slopes[seed]
                near = self.tree.query_ball_point(point, self.radius)
                tried[seed] = True
                if np.count_nonzero(self.hits[near] == 0) > bare_share * len(near):
                    surveys = (self._survey(cell, self.point_heights[seed] + s * rise) for s in (1, 0.4))
                    options = (self._best(survey, point) for survey in surveys)
                    if laid := next((option for option in options if self._worth(option) > 0), None):
                        self._lay(laid)
                        continue
                tried[self.tree.query_ball_point(point, self.radius / 2)] = True

    def mop_up(self) -> None:
        """A narrow ledge or a small wall is never worth the full price, but must not be left bare."""
        self.metre_price *= _LAST_PRICE
        self.pass_price *= _LAST_PRICE
        self.advance(((cell, True) for cell in range(len(self.cells.tops))), bare_share=0.5)

    def settle(self, *shifts: float) -> None:
        """Trim each pass, drop it, or move it aside by so many radii, wherever that lowers the cost."""
        for shift in shifts:
            earlier, self.laid = self.laid, []
            for laid in earlier:
                self.hits[laid.struck] -= 1
                old = laid.stretch
                middle = old.points[len(old.points) // 2]
                rise = shift * self.radius * np.median(self.slopes[laid.struck])
                aside = (self._survey(old.cell, old.height + way * rise) for way in (-1, 1))
                moved = (self._best(survey, middle) for survey in (laid.survey, *aside))
                if self._worth(best := max([laid, *moved], key=self._worth)) > 0:
                    self._lay(best)

    def _lay(self, laid: _Laid) -> None:
        self.hits[laid.struck] += 1
        self.laid.append(laid)

    def _worth(self, laid: _Laid) -> float:
        return np.count_nonzero(self.hits[laid.struck] == 0) - laid.price

    def _survey(self, cell: int, height: float) -> _Survey:
        margin = 1e-3 * self.cells.tops[cell]
        height = min(max(height, margin), self.cells.tops[cell] - margin)
        whole = whole_pass(self.cells, self.ground.poses, cell, height, PITCH * self.radius)
        stations, points, _ = strikes(self.ground.target, whole.points, whole.directions)
        return _Survey(whole, whole.length / (len(whole.points) - (not whole.closed)), stations, points)

    def _best(self, survey: _Survey, anchor: Floats) -> _Laid:
        """The stretch of a trajectory that is worth most, among those that come past `anchor`."""
        whole, pitch, stations, points = survey.whole, survey.pitch, survey.stations, survey.points
        count = len(whole.points)
        bare = self.hits[points] == 0
        order = np.arange(count)
        if whole.closed:  # open the loop where it gains least
            seam = np.bincount(stations[bare], minlength=count).argmin()
            order, stations = (order + seam) % count, (stations - seam) % count

        middle = int(np.linalg.norm(whole.points[order] - anchor, axis=1).argmin())
        first, last = _best_stretch(stations[bare], points[bare], count, middle, self.metre_price * pitch)
        closed = whole.closed and last - first >= count - 2 / PITCH and count > 6 / PITCH
        first, last = (0, count - 1) if closed else (first, last)
        kept = order[first : last + 1]
        stretch = replace(whole, points=whole.points[kept], directions=whole.directions[kept], closed=closed)
        struck = np.unique(points[(first <= stations) & (stations <= last)])
        return _Laid(survey, stretch, struck, self.metre_price * pitch * (last - first) + self.pass_price)


def _best_stretch(stations: Ints, points: Ints, count: int, middle: int, price: float) -> tuple[int, int]:
    """The first and last station, either side of `middle`, that strike most points for their price.

    A point is in the jet for a run of stations, and is struck unless its run ends before the first or
    starts after the last. So the two ends can be chosen apart.
    """
    keys = np.sort(points * (count + 1) + stations)
    breaks = np.ones(len(keys) + 1, bool)
    breaks[1:-1] = keys[1:] - keys[:-1] != 1
    owners, entries = np.divmod(keys[breaks[:-1]], count + 1)
    shares = 1 / (np.searchsorted(owners, owners, "right") - np.searchsorted(owners, owners))
    gained = (np.bincount(entries, shares, count) - price).cumsum()
    lost = (np.bincount(keys[breaks[1:]] % (count + 1) + 1, shares, count + 1) - price).cumsum()
    middle = min(middle, count - 2)
    return int(lost[: middle + 1].argmin()), middle + 1 + int(gained[middle + 1 :].argmax())
