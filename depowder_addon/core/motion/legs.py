"""A motion from rest to rest, as a quadratic spline through joint space."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..robot.collision import Collisions
from ..runtime.arrays import Bools, Floats, Ints

_CHORD = 1e-4  # radians between the spline and the polyline that stands for it in collision tests


@dataclass(frozen=True, eq=False)
class Leg:
    """Piece k rounds the corner at control k, at constant acceleration, in `spans[k]` nominal seconds.

    The leg starts at its first control and ends at its last. It stops exactly on a control that is
    given twice, and a leg of one control is a pause.
    """

    controls: Floats  # (n, joints)
    spans: Floats  # (n,)
    least: Floats  # (n,) the real seconds that each piece must take at least
    valve: Bools
    contact: Bools

    @classmethod
    def of(
        cls,
        controls: Floats,
        spans: ArrayLike = 1.0,
        least: ArrayLike = 0.0,
        valve: ArrayLike = False,
        contact: ArrayLike = False,
    ) -> Leg:
        """A single value stands for every piece."""
        controls = np.atleast_2d(controls)
        flags = (np.full(len(controls), flag, bool) for flag in (valve, contact))
        return cls(controls, *(np.full(len(controls), seconds, float) for seconds in (spans, least)), *flags)

    def reversed(self) -> Leg:
        return Leg(
            self.controls[::-1], self.spans[::-1], self.least[::-1], self.valve[::-1], self.contact[::-1]
        )

    @cached_property
    def velocities(self) -> Floats:
        """(n + 1, joints) at the pieces' ends, in nominal time."""
        velocities = np.zeros((len(self.spans) + 1, self.controls.shape[1]))
        velocities[1:-1] = 2 * np.diff(self.controls, axis=0) / (self.spans[:-1] + self.spans[1:])[:, None]
        return velocities

    def at(self, pieces: Ints, shares: Floats) -> Floats:
        """(m, joints) postures, each a share of the way through a piece."""
        before, after, shares = self.velocities[pieces], self.velocities[pieces + 1], shares[:, None]
        offsets = after * shares**2 - before * (1 - shares) ** 2
        return self.controls[pieces] + offsets * self.spans[pieces, None] / 2

    def when(self, moments: Floats) -> Floats:
        """(m, joints) postures at these nominal seconds from the start."""
        times = np.r_[0, np.cumsum(self.spans)]
        pieces = np.minimum(np.searchsorted(times, moments, side="right"), len(self.spans)) - 1
        return self.at(pieces, (moments - times[pieces]) / self.spans[pieces])

    def blocked(self, collisions: Collisions, among: Bools | bool = True) -> Bools:
        """(n,) the pieces that are not free."""
        bends = np.abs(np.diff(self.velocities, axis=0)).max(axis=1) * self.spans
        pieces, shares, _ = subdivide(np.sqrt(bends / (8 * _CHORD)))
        outline = np.vstack([self.at(pieces, shares), self.controls[-1]])
        tried = np.broadcast_to(among, len(bends))[pieces]
        hits = ~collisions.free_moves(outline[:-1][tried], outline[1:][tried])
        return np.bincount(pieces[tried], hits, len(bends)) > 0


def subdivide(counts: Floats) -> tuple[Ints, Floats, Floats]:
    """Cut item k into at least `counts[k]` equal cells: each cell's item, start and width, as shares."""
    whole = np.maximum(np.ceil(counts), 1).astype(np.int64)
    items = np.repeat(np.arange(len(whole)), whole)
    widths: Floats = 1 / whole[items]
    return items, widths * (np.arange(len(items)) - (np.cumsum(whole) - whole)[items]), widths


def round_corners(path: Floats, collisions: Collisions) -> Leg:
    """A free polyline as a leg, which stops at each corner that it has no room to round."""
    repeats = np.ones(len(path), np.int64)
    if len(path) > 2:
        repeats[1:-1] += Leg.of(path).blocked(collisions)[1:-1]
    return Leg.of(np.repeat(path, repeats, axis=0))
