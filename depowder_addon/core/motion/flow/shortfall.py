"""The worth of the dose that a leg fails to give, as terms of its model."""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.compiled import in_parallel, slices
from ..legs import Leg
from ..tracing import jets_along
from ..workspace import Workspace
from .demand import Demand
from .model import Model
from .soft_jet import RINGS, SPOKES, SoftJet, Strikes, dose_terms, soft_strikes

# Each goes from its first value to its second as the search proceeds.
_SCHEDULE = {
    "rim": (0.6, 0.2),  # blurs: of the spot's radius, of the slack, and of the range of cosines
    "depth": (0.25, 0.1),
    "graze": (0.12, 0.04),
    "spacing": (1.2, 0.5),  # of the radius, between simulated jets
    "full": (1.1, 1.25),  # exposures at which a point stops pulling
    "price": (0.6, 3.3),  # times a spot's worth; while it is low, the path sheds the tour's wiggles
    "turn": (0.1, 0.06),  # radians that the pulls may turn a jet in one step
}
_STRONGEST_PULL = 0.5  # a point with next to no dose pulls no harder than one with half of it
_HOLD = 0.3
_BATCHES = 4


class Shortfall:
    def __init__(self, workspace: Workspace, demand: Demand, price: float) -> None:
        self.price = price  # the seconds that a spot's area is worth
        self._workspace, self._worth, cell, target = workspace, demand.worth, workspace.cell, demand.target
        tip = cell.arm.flange @ cell.tool.tip
        aim = np.array([tip[:3, 3] + target.standoff * tip[:3, 2], -tip[:3, 2]])
        shadows = np.zeros((RINGS * SPOKES, len(target.points)), np.uint8)
        self._jet = SoftJet(target, shadows, np.ascontiguousarray(cell.arm.origins), aim, 0.0, 0.0, 0.0)

    def prepare(self, leg: Leg, stage: float) -> None:
        """For steps from this leg, at a `stage` of the search from 0 to 1."""
        now = self._now = {name: first * (last / first) ** stage for name, (first, last) in _SCHEDULE.items()}
        target = self._jet.target
        self._jet = self._jet._replace(
            rim=now["rim"] * target.radius,
            depth=now["depth"] * target.slack,
            graze=now["graze"] * (1 - target.min_cosine),
        )
        self._places = jets_along(
            leg, self._workspace.cell, target.standoff, now["spacing"] * target.radius, 8
        )

    def add_to(self, model: Model) -> None:
        jet, settings, worth, (pieces, shares, widths) = (
            self._jet,
            self._workspace.settings,
            self._worth,
            self._places,
        )
        joints, seconds = model.leg.at(pieces, shares), widths * model.leg.spans[pieces]
        batches = slices(len(joints), -(-len(joints) // _BATCHES))

        def strike(rows: slice) -> tuple[Strikes, Floats]:
            firsts, points, rates = strikes = soft_strikes(jet, joints[rows])
            doses = rates[:, 0] * np.repeat(seconds[rows], np.diff(firsts))
            return strikes, np.bincount(points, doses, len(worth)).astype(float)

        found = in_parallel(strike, batches)
        full = self._now["full"] * settings.jet.exposure
        filled = np.sum([dose for _, dose in found], axis=0) / full
        price = 2 * self._now["price"] * self.price * worth / full
        prices = price * np.where(worth < 0, 1, np.clip(1 - filled, 0, _STRONGEST_PULL))
        stiffness, strides = (
            np.maximum(price, 0) * filled,
            np.array([jet.rim, jet.depth, self._now["turn"], _HOLD]),
        )
        terms, clocks = np.empty((len(joints), 7, 6)), np.empty((len(joints), 2))

        def pull(batch: int) -> None:
            rows, strikes = batches[batch], found[batch][0]
            dose_terms(
                jet,
                joints[rows],
                seconds[rows],
                strikes,
                prices,
                stiffness,
                strides,
                terms[rows],
                clocks[rows],
            )

        in_parallel(pull, range(len(batches)))
        model.add_postures(pieces, shares, terms)
        model.add_spans(pieces, *clocks.T)
