"""A quadratic model of a leg's cost, and the Gauss–Newton step that minimises it."""

from typing import Protocol

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from ..motion.legs import Leg
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf


class Model:
    """Each piece has as unknowns its control's joints, and last the logarithm of its span.

    A term reaches three pieces at most, so the Hessian is a band: `band[i, j]` is its entry (i + j, i).
    """

    def __init__(self, leg: Leg) -> None:
        count, joints = leg.controls.shape
        self.leg, self.cost = leg, 0.0
        self.gradient = np.zeros((count, joints + 1))
        self.band = np.zeros((self.gradient.size, 2 * (joints + 1) + joints + 1))

    def add_postures(self, pieces: Ints, shares: Floats, gradients: Floats, hessians: Floats) -> None:
        """Terms in the configurations that lie these shares of the way through pieces."""
        _share_out(
            self.leg.controls, self.leg.spans, pieces, shares, gradients, hessians, self.gradient, self.band
        )

    def add_spans(self, pieces: Ints, slopes: Floats, bends: Floats) -> None:
        count, unknowns = self.gradient.shape
        self.gradient[:, -1] += np.bincount(pieces, slopes, count)
        self.band[unknowns - 1 :: unknowns, 0] += np.bincount(pieces, bends, count)

    def step(self, damping: Floats) -> Floats:
        """−(H + diag(damping))⁻¹ g, by a banded Cholesky factor; no step if rounding has spoilt H."""
        self.band[:, 0] += damping.ravel()
        try:
            step = solveh_banded(self.band.T, -self.gradient.ravel(), True, True, True, False)
        except LinAlgError:
            return np.zeros_like(damping)
        return np.where(np.isfinite(step), step, 0).reshape(damping.shape)


class Term(Protocol):
    """One cost of a leg."""

    def add_to(self, model: Model) -> None: ...


@kernel
def _share_out(
    controls: Floats,
    spans: Floats,
    pieces: Ints,
    shares: Floats,
    gradients: Floats,
    hessians: Floats,
    gradient: Floats,
    band: Floats,
) -> None:
    """q = c + Σ b (c′ − c) over the two controls c′ beside c, with b = share² T / (T + T′) in their spans.

    Each control takes its share of the Hessian. By Jensen's inequality that can only shorten the step.
    """
    count, joints = controls.shape
    for term in range(len(pieces)):
        piece, own = pieces[term], 1.0
        for side in (-1, 1, 0):
            other, weight = piece + side, own
            if not 0 <= other < count:
                continue
            if side:
                nearness = shares[term] if side > 0 else 1 - shares[term]
                weight, outward = nearness**2 * spans[piece] / (spans[piece] + spans[other]), 0.0
                for a in range(joints):
                    outward += gradients[term, a] * (controls[other, a] - controls[piece, a])
                outward *= weight * spans[other] / (spans[piece] + spans[other])
                gradient[piece, joints] += outward
                gradient[other, joints] -= outward
                own -= weight
            for a in range(joints):
                gradient[other, a] += weight * gradients[term, a]
                for b in range(a, joints):
                    band[other * (joints + 1) + a, b - a] += weight * hessians[term, a, b]


@leaf
def add_load(rows: Ints, slopes: Floats, slope: float, bend: float, gradient: Floats, band: Floats) -> None:
    """Add f(load), given f′, f″ and the load's slopes in some unknowns. `gradient` is flat."""
    for a in range(len(rows)):
        gradient[rows[a]] += slope * slopes[a]
        for b in range(len(rows)):
            if rows[b] >= rows[a]:
                band[rows[a], rows[b] - rows[a]] += bend * slopes[a] * slopes[b]
