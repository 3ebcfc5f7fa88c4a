"""A quadratic model of a leg's cost, in seconds, and the step that minimises it."""

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel
from ..legs import Leg

UNKNOWNS = 7
"""For each piece: its control's six joints, and the logarithm of its span."""


class Model:
    """A term reaches three pieces at most, so the Hessian is a band: `band[i, j]` is its entry (i + j, i)."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        self.gradient = np.zeros(UNKNOWNS * len(leg.spans))
        self.band = np.zeros((len(self.gradient), 3 * UNKNOWNS))

    def add_postures(self, pieces: Ints, shares: Floats, terms: Floats) -> None:
        """Terms in postures along the leg. Each is (7, 6): a Hessian, then a gradient."""
        _share_out(pieces, self.leg.basis(pieces, shares), terms, self.gradient, self.band)

    def add_spans(self, pieces: Ints, slopes: Floats, bends: Floats) -> None:
        self.gradient[6::UNKNOWNS] += np.bincount(pieces, slopes, len(self.leg.spans))
        self.band[6::UNKNOWNS, 0] += np.bincount(pieces, bends, len(self.leg.spans))

    def step(self, damping: Floats) -> Floats:
        """(n, 7) Newton's step, held back by (n, 7) `damping`; none if rounding has spoilt the model."""
        self.band[:, 0] += damping.ravel()
        try:
            step = solveh_banded(self.band.T, -self.gradient, lower=True, check_finite=False)
        except LinAlgError:
            return np.zeros_like(damping)
        return np.nan_to_num(step).reshape(damping.shape)


@kernel
def _share_out(pieces: Ints, basis: Floats, terms: Floats, gradient: Floats, band: Floats) -> None:
    """Each of a posture's three controls takes its share of the Hessian, which can only shorten the step."""
    for term in range(len(pieces)):
        for slot in range(3):
            share, first = basis[term, slot], UNKNOWNS * (pieces[term] + slot - 1)
            for a in range(6 if share > 0 else 0):
                gradient[first + a] += share * terms[term, 6, a]
                for b in range(a, 6):
                    band[first + a, b - a] += share * terms[term, a, b]
