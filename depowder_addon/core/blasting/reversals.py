"""A price on turning back.

A joint's run one way, of length L, costs price · log(1 + L / SMALL_TURN): little more for a long run than
for a short one, so that it counts the runs. It is minimised as a reweighted total variation (Candès, Wakin
and Boyd, 2008), Σ w √(Δq² + ε²) with w = price / (L + SMALL_TURN) taken from an earlier leg.
"""

import numpy as np

from ..motion.legs import Leg
from . import weights
from .model import Model

_STILL = 0.003  # ε, in radians


class Reversals:
    def __init__(self, leg: Leg, price: float) -> None:
        moves = np.diff(leg.controls, axis=0).T
        turns = np.c_[np.ones(len(moves), bool), moves[:, 1:] * moves[:, :-1] < 0]
        runs = np.cumsum(turns.ravel())
        lengths = np.bincount(runs, np.abs(moves).ravel())[runs].reshape(moves.shape).T
        self._weights = price / (lengths + weights.SMALL_TURN)

    def add_to(self, model: Model) -> None:
        moves = np.diff(model.leg.controls, axis=0)
        lengths = np.sqrt(moves**2 + _STILL**2)
        bends, unknowns = self._weights / lengths, model.gradient.shape[1]
        band = model.band.reshape(len(model.gradient), unknowns, -1)
        model.cost += float((self._weights * lengths).sum())
        model.gradient[1:, :-1] += bends * moves
        model.gradient[:-1, :-1] -= bends * moves
        band[1:, :-1, 0] += bends
        band[:-1, :-1, 0] += bends
        band[:-1, :-1, unknowns] -= bends
