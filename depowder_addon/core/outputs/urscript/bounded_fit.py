"""Least squares with bounds on banded linear functions of the unknowns, for each joint on its own.

    minimise ½ dᵀ H d   subject to   G d ≤ b

by a primal-dual interior-point method (Nocedal and Wright, Numerical Optimization, section 16.6). With
slacks s and multipliers z, each Newton step solves the banded system (H + Gᵀ W G) Δd = r, where
W = 1 / (s / z + δ). The small δ makes the bounds elastic, so there is an answer even if they conflict.
"""

import numpy as np
from scipy.linalg import solveh_banded
from scipy.sparse import csr_array

from ...runtime.arrays import Floats

_ELASTICITY = 1e-8  # δ
_CENTRING = 0.15  # each step aims at this share of the present mean of s z
_TO_BOUNDARY = 0.99
_CONVERGED = 1e-7
_MOST_STEPS = 60
_BANDS = (2, 1, 0)


def upper_bands(matrix: csr_array) -> Floats:
    """A symmetric matrix of five diagonals, as `solveh_banded` takes it."""
    return np.array([np.r_[np.zeros(k), matrix.diagonal(k)][: matrix.shape[1]] for k in _BANDS])


def least_change(normal: csr_array, rows: csr_array, bounds: Floats) -> Floats:
    """d, for H `normal`, G `rows` (each within three neighbouring columns) and each column of b `bounds`."""
    count, joints = rows.shape[1], bounds.shape[1]
    change = np.zeros((count, joints))
    if (bounds >= 0).all():
        return change
    columns, own = rows.T.tocsr(), upper_bands(normal)
    products = [columns[: count - k].multiply(columns[k:]).tocsr() for k in _BANDS]
    slacks = np.maximum(bounds, 1.0)
    multipliers = 1 / slacks
    for _ in range(_MOST_STEPS):
        excess = rows @ change + slacks - bounds - _ELASTICITY * multipliers
        gap = (slacks * multipliers).mean(axis=0)
        if max(gap.max(), np.abs(excess).max()) < _CONVERGED:
            break
        weights = 1 / (slacks / multipliers + _ELASTICITY)
        pull = excess - slacks + _CENTRING * np.maximum(gap, _CONVERGED) / multipliers
        bands = np.repeat(own[:, None], joints, axis=1)
        for band, k, product in zip(bands, _BANDS, products, strict=True):
            band[:, k:] += (product @ weights).T
        right = -(normal @ change + columns @ (multipliers + weights * pull))
        step = solveh_banded(bands.reshape(len(_BANDS), -1), right.T.ravel()).reshape(joints, -1).T
        moved = rows @ step
        multiplier_step = weights * (moved + pull)
        slack_step = _ELASTICITY * multiplier_step - excess - moved
        shrinking = np.maximum(-slack_step / slacks, -multiplier_step / multipliers).max(axis=0)
        length = _TO_BOUNDARY / np.maximum(shrinking, _TO_BOUNDARY)
        change += length * step
        slacks += length * slack_step
        multipliers += length * multiplier_step
    return change
