"""One round of annealing, held to what the arm can do."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.frames import unit
from ...model.toolpath import Cause, Reach, Refusals, accepted
from ...runtime.arrays import Bools, Floats
from ...tools.target import Target
from .annealing import Costs, Schedule, anneal
from .correction import ask_unless
from .jets import Jets

_STEPS = 30
_HOTTEST, _COLDEST = 0.008, 0.001  # in spots
_LONGEST, _SHORTEST = 0.1, 0.04  # strides, in spot radii
_BLUR = 0.9  # of the spot's edge, in gaps between points
_NEIGHBOURS = 6
_RETREATS = (0.6, 0.4), (0.5, 0.0)  # the shares of a refused shift and turn that are tried next


@dataclass(frozen=True)
class Search:
    """A target with `spot` points to a spot's area, and the limits on the jets that are aimed at it."""

    target: Target
    spot: int
    reach: Reach
    rng: np.random.Generator

    def improve(self, jets: Jets, costs: Costs, cooled: float, sweeps: int) -> Jets:
        """`cooled` runs from 0 at the start of a search to 1 at its end."""
        if len(jets.aims) == 0:
            return jets
        temperature = self.spot * _HOTTEST * (_COLDEST / _HOTTEST) ** cooled
        stride = _LONGEST * (_SHORTEST / _LONGEST) ** cooled
        schedule = Schedule(sweeps, _STEPS, temperature, stride, _BLUR * (np.pi / self.spot) ** 0.5, costs)
        leanings = jets.stiffness[:, None] * jets.directions + costs.swing * self._neighbours_direction(jets)
        return self._held_back(jets, anneal(self.target, jets, self.spot * leanings, schedule, self.rng))

    def _neighbours_direction(self, jets: Jets) -> Floats:
        places = np.hstack([jets.points, self.target.jet.radius * jets.directions])
        near = cKDTree(places).query(places, _NEIGHBOURS + 1)[1][:, 1:]
        return np.vstack([jets.directions, np.zeros(3)])[near].mean(axis=1)

    def _held_back(self, before: Jets, after: Jets) -> Jets:
        """Take back as much of each move as is refused. The arm is asked in batches, never by the kernel."""
        refused = np.flatnonzero(~self._allowed(after))
        after.stiffness[:] /= 2
        after.stiffness[refused] = 8 * after.stiffness[refused] + 1
        shifts, turns = after.aims - before.aims, after.directions - before.directions
        for shift, turn in _RETREATS:
            if len(refused):
                after.aims[refused] = before.aims[refused] + shift * shifts[refused]
                after.directions[refused] = unit(before.directions[refused] + turn * turns[refused])
                refused = refused[~self._allowed(after.take(refused))]
        after.aims[refused], after.directions[refused] = before.aims[refused], before.directions[refused]
        return after

    def _allowed(self, jets: Jets) -> Bools:
        return accepted(self.reach(jets.aims, jets.directions))


def within_tilt(reach: Reach, target: Target, max_tilt: float) -> Reach:
    """The same `Reach`, refusing jets that lean too far from the mean normal of what they strike."""

    def ask(aims: Floats, directions: Floats) -> Refusals:
        normals = unit(Jets.at(aims, directions).struck(target) @ target.normals)
        leaning = np.einsum("ij,ij->i", normals, directions) < np.cos(max_tilt) - 1e-9
        return ask_unless(leaning, Cause.TILTED, reach, aims, directions)

    return ask
