"""A bicubic B-spline surface over a plane, and its fit to noisy points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, NdBSpline
from scipy.linalg import eigh
from scipy.sparse import csr_array

from ....geometry.frames import unit
from ....runtime.arrays import Floats, Ints

_MOST_SPANS = 18
_LEAST_NOISE = 2e-5  # no fit needs to be truer than this


@dataclass(frozen=True, eq=False)
class SplineSurface:
    """Heights over the plane of `frame`'s first two axes. The parameters (u, v) are metres in that plane."""

    frame: Floats  # (4, 4)
    heights: NdBSpline  # its knots are symmetric about zero

    @cached_property
    def half_size(self) -> Floats:
        return np.array([knots[-4] for knots in self.heights.t])

    def local(self, points: Floats) -> Floats:
        """(n, 3) u, v and height."""
        return (points - self.frame[:3, 3]) @ self.frame[:3, :3]

    def points(self, uv: Floats) -> Floats:
        return np.column_stack([uv, self._height(uv, 0, 0)]) @ self.frame[:3, :3].T + self.frame[:3, 3]

    def normals(self, uv: Floats) -> Floats:
        upward = np.column_stack([-self._height(uv, 1, 0), -self._height(uv, 0, 1), np.ones(len(uv))])
        return unit(upward) @ self.frame[:3, :3].T

    def distances(self, points: Floats) -> Floats:
        """Signed, along the normal, for points near the surface."""
        uv = self.local(points)[:, :2]
        return ((points - self.points(uv)) * self.normals(uv)).sum(axis=1)

    def curvatures(self, uv: Floats) -> tuple[Floats, Floats]:
        """(n, 2) principal curvatures, positive where convex, and their (2, n, 3) directions."""
        p, q = self._height(uv, 1, 0), self._height(uv, 0, 1)
        # Two unit tangents at right angles, the first of them in the plane of u.
        run, stretch = np.sqrt(1 + p * p), np.sqrt(1 + p * p + q * q)
        first, second = (
            np.array([np.ones_like(p), 0 * p, p]) / run,
            np.array([-p * q, run**2, q]) / (run * stretch),
        )
        uu, mixed, vv = (-self._height(uv, 2 - k, k) / stretch for k in range(3))
        along, twist, across = (
            uu * a[0] * b[0] + mixed * (a[0] * b[1] + a[1] * b[0]) + vv * a[1] * b[1]
            for a, b in ((first, first), (first, second), (second, second))
        )
        mean, spread = (along + across) / 2, np.hypot((along - across) / 2, twist)
        turn = np.arctan2(2 * twist, along - across) / 2
        c, s = np.cos(turn), np.sin(turn)
        directions = np.array([c * first + s * second, c * second - s * first]).transpose(0, 2, 1)
        return np.column_stack([mean + spread, mean - spread]), directions @ self.frame[:3, :3].T

    def turned(self) -> SplineSurface:
        """The same surface, with u where v was and v where −u was."""
        frame = self.frame[:, [1, 0, 2, 3]] * [1, -1, 1, 1]
        return SplineSurface(frame, NdBSpline(self.heights.t[::-1], self.heights.c[::-1].T.copy(), 3))

    def _height(self, uv: Floats, by_u: int, by_v: int) -> Floats:
        return self.heights(np.minimum(np.maximum(uv, -self.half_size), self.half_size), nu=(by_u, by_v))


def fit_spline(
    frame: Floats, half_size: Floats, points: Floats, weights: Floats, knot_spacing: float
) -> SplineSurface:
    """Penalised least squares, done again without the points that turn out far off, if there are many.

    A weight is the cosine of the slope at its point, which turns a height into a distance.
    """
    spans = np.clip(np.ceil(2 * half_size / knot_spacing), 1, _MOST_SPANS).astype(np.int64)
    steps = 2 * half_size / spans
    knots = tuple((np.arange(-3, n + 4) - n / 2) * step for n, step in zip(spans, steps, strict=True))
    local = (points - frame[:3, 3]) @ frame[:3, :3]
    design, targets = _design(knots, local[:, :2], weights), local[:, 2] * weights
    roughness = _roughness(spans + 3, steps)

    control = _smoothest(design, targets, roughness)
    errors = np.abs(design @ control - targets)
    near = errors <= max(6 * np.median(errors), 10 * _LEAST_NOISE)
    if near.mean() < 0.998:
        control = _smoothest(design[np.flatnonzero(near)], targets[near], roughness)
    return SplineSurface(frame, NdBSpline(knots, control.reshape(spans + 3), 3))


def _design(knots: tuple[Floats, ...], uv: Floats, weights: Floats) -> csr_array:
    """Each point's sixteen basis values, times its weight."""
    u, v = (BSpline.design_matrix(np.clip(x, t[3], t[-4]), t, 3) for x, t in zip(uv.T, knots, strict=True))
    values = u.data.reshape(-1, 4, 1) * v.data.reshape(-1, 1, 4) * weights[:, None, None]
    columns = u.indices.reshape(-1, 4, 1) * v.shape[1] + v.indices.reshape(-1, 1, 4)
    rows = np.arange(len(uv) + 1) * 16
    return csr_array((values.ravel(), columns.ravel(), rows), shape=(len(uv), u.shape[1] * v.shape[1]))


def _roughness(counts: Ints, steps: Floats) -> Floats:
    """The squared third derivatives. Penalising the second would flatten the surface's curvature."""
    total = np.zeros((counts.prod(), counts.prod()))
    for orders in ((3, 0), (2, 1), (1, 2), (0, 3)):
        u, v = (
            np.diff(np.eye(count), order, axis=0) / step**order
            for count, order, step in zip(counts, orders, steps, strict=True)
        )
        total += math.comb(3, orders[0]) * np.kron(u.T @ u, v.T @ v)
    return total / np.trace(total)


def _gram(design: csr_array) -> Floats:
    """designᵀ design. The points of one span share their columns, so each span is one dense product."""
    values, columns = design.data.reshape(-1, 16), design.indices.reshape(-1, 16)
    order = np.argsort(columns[:, 0], kind="stable")
    gram = np.zeros((design.shape[1],) * 2)
    for rows in np.split(order, np.flatnonzero(np.diff(columns[order, 0])) + 1):
        block = values[rows]
        gram[np.ix_(columns[rows[0]], columns[rows[0]])] += block.T @ block
    return gram


def _smoothest(design: csr_array, targets: Floats, roughness: Floats) -> Floats:
    """The control heights at the amount of smoothing that the Bayesian information criterion picks."""
    gram = _gram(design)
    size, count = np.trace(gram), len(targets)
    # In this basis both matrices are diagonal, so each amount of smoothing costs almost nothing to try.
    shares, basis = eigh(gram, gram + size * (roughness + 1e-13 * np.eye(len(gram))))
    shares, loads = np.clip(shares, 0, 1), basis.T @ (design.T @ targets)
    gains = 1 / (shares + np.logspace(-5, 4, 37)[:, None] * (1 - shares))
    squares = targets @ targets - (loads**2 * gains * (2 - shares * gains)).sum(axis=1)
    scores = (
        count * np.log(np.maximum(squares, 0) / count + _LEAST_NOISE**2) + math.log(count) * gains @ shares
    )
    return basis @ (loads * gains[scores.argmin()])
