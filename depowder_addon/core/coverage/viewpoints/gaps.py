"""New jets for the points that no jet strikes."""

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.frames import azimuth_of, frames_along, unit
from ...geometry.tree import point_tree
from ...model.part import Part
from ...model.toolpath import Reach, accepted
from ...runtime.arrays import Floats, Ints
from ...tools.target import Target
from .correction import hidden
from .jets import Jets
from .selection import best_additions

_DIRECTIONS = 16  # tried for each point against the shadows
_BORROWED = 2  # of them from the nearest jets, which the arm is known to reach
_ASKED = 4  # of the unshadowed ones are put to the arm, which costs far more
_LIFT = 0.7  # of the standoff's slack
_MEMORY = 8  # failures that are counted round a point


class Gaps:
    """Proposes jets at random, and learns to pass over the places that resist."""

    def __init__(self, part: Part, reach: Reach, max_tilt: float, rng: np.random.Generator) -> None:
        self._part, self._reach, self._max_tilt, self._rng = part, reach, max_tilt, rng
        self._failed = np.zeros((0, 6))
        self._known = Jets.of([])

    def fill(self, target: Target, jets: Jets, tries: int, most: int, least_gain: float) -> Jets:
        """`jets` and at most `most` others, found by aiming at `tries` points."""
        gaps = unstruck(target, jets)
        if len(gaps.points) == 0:
            return jets
        places = np.hstack([gaps.points / target.jet.radius, 2 * gaps.normals])
        failures = np.isfinite(cKDTree(self._failed).query(places, _MEMORY, distance_upper_bound=0.7)[0]).sum(
            axis=1
        )
        rows = np.argsort(self._rng.exponential(size=len(places)) * (1 + failures) ** 2, kind="stable")[
            :tries
        ]
        owners, offers = self._offers(gaps, rows, failures[rows], self._known.joined(jets))
        self._failed = np.vstack([self._failed, places[np.setdiff1d(rows, owners)]])
        self._known = offers
        return jets.joined(offers.take(best_additions(offers.struck(gaps), most, least_gain)))

    def _offers(self, gaps: Target, rows: Ints, failures: Ints, known: Jets) -> tuple[Ints, Jets]:
        """Jets that see these points and that the arm can hold, and the point of each."""
        directions, owners = self._directions(gaps, rows, failures, known), np.repeat(rows, _DIRECTIONS)
        seen = ~hidden(self._part, gaps.jet.standoff, gaps.points[owners], directions).reshape(
            -1, _DIRECTIONS
        )
        asked = np.flatnonzero(seen & (seen.cumsum(axis=1) <= _ASKED))
        # Standing off clears the part, and standing close clears the table.
        sides = np.where(directions[asked, 2] < self._rng.normal(0, 0.3, len(asked)), -1, 1)
        lifts = _LIFT * gaps.jet.far * sides * (failures[asked // _DIRECTIONS] > 0)
        offers = Jets.at(gaps.points[owners[asked]], directions[asked], lifts)
        held = accepted(self._reach(offers.aims, offers.directions))
        return owners[asked[held]], offers.take(held)

    def _directions(self, gaps: Target, rows: Ints, failures: Ints, known: Jets) -> Floats:
        """(len(rows) × _DIRECTIONS, 3), within the jet's incidence of each point's normal."""
        least = max(np.cos(self._max_tilt), min(gaps.jet.min_cosine + 0.015, 1))
        frames, rng = frames_along(gaps.normals[rows]), self._rng
        turns = np.arange(_DIRECTIONS) * np.pi * (3 - np.sqrt(5)) + rng.uniform(0, 2 * np.pi, (len(rows), 1))
        # Where square-on has failed, the way in is likely to be at the widest slant.
        cosines = 1 - (1 - least) * rng.uniform(size=turns.shape) ** (1 / (1 + 2 * failures[:, None]))
        if len(known.aims) >= _BORROWED:
            near = cKDTree(known.points).query(gaps.points[rows], _BORROWED)[1]
            borrowed = unit(known.directions[near] + rng.normal(0, 0.1, (*near.shape, 3))) @ frames
            turns[:, :_BORROWED] = azimuth_of(borrowed[..., 0], borrowed[..., 1])
            cosines[:, :_BORROWED] = np.clip(borrowed[..., 2], least, 1)
        sines = np.sqrt(1 - cosines**2)
        local = np.stack([sines * np.cos(turns), sines * np.sin(turns), cosines], axis=-1)
        return np.einsum("nij,nkj->nki", frames, local).reshape(-1, 3)


def unstruck(target: Target, jets: Jets) -> Target:
    """A target of the points that the jets miss, with exact shadows."""
    rows = np.flatnonzero(jets.struck(target).sum(axis=0) == 0)
    tree = point_tree(target.points[rows], 16)
    kept = {name: getattr(target, name)[rows[tree.order]] for name in ("points", "normals", "faces")}
    return target._replace(**kept, tree=tree, shadows=np.zeros((0, 0), np.uint8))
