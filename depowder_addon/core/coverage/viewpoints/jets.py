"""Viewpoints as the optimiser holds them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...model.toolpath import Viewpoint
from ...runtime.arrays import Bools, Floats, Ints
from ...tools.target import Target, strikes


class Jets(NamedTuple):
    aims: Floats  # (n, 3)
    directions: Floats  # (n, 3) unit, toward the nozzle
    lifts: Floats  # (n,) how far each aims above what it strikes, to make room for the arm
    stiffness: Floats  # (n,) how loath each is to turn, having been refused by the arm

    @staticmethod
    def at(points: Floats, directions: Floats, lifts: Floats | float = 0.0) -> "Jets":
        lifts = lifts + np.zeros(len(points))
        return Jets(points + lifts[:, None] * directions, directions.copy(), lifts, np.zeros(len(points)))

    @staticmethod
    def of(viewpoints: Iterable[Viewpoint]) -> "Jets":
        """The usable viewpoints."""
        rays = np.array([(view.point, view.direction) for view in viewpoints if view.usable]).reshape(
            -1, 2, 3
        )
        return Jets.at(rays[:, 0], rays[:, 1])

    @property
    def points(self) -> Floats:
        """(n, 3) on or near the surface."""
        return self.aims - self.lifts[:, None] * self.directions

    def take(self, rows: Ints | Bools) -> "Jets":
        return Jets(*(column[rows] for column in self))

    def joined(self, other: "Jets") -> "Jets":
        return Jets(*map(np.concatenate, zip(self, other, strict=True)))

    def struck(self, target: Target) -> csr_array:
        """(jets, points) 1 where a jet strikes a point."""
        jets, points, _ = strikes(target, self.aims, self.directions)
        starts = np.searchsorted(jets, np.arange(len(self.aims) + 1))
        return csr_array((np.ones(len(points)), points, starts), (len(self.aims), len(target.points)))
