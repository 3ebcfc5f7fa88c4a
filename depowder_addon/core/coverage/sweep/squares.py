"""Differentials that are the square of one holomorphic form, and whose trajectories close.

Their trajectories are the level lines of a harmonic function. Round a handle that function may gain a
whole multiple of one period: it then maps to a circle, and its level lines are still closed.
"""

from collections.abc import Iterator

import numpy as np

from ...geometry.frames import azimuth_of, unit
from ...runtime.arrays import Floats, Ints
from .domain import Domain
from .foliation import RESOLUTION, Foliation
from .forms import harmonic_measures, harmonic_potentials, holomorphic
from .homology import handle_bases
from .punctures import axis_poles, extremities

_MOST_LOOPS = 48
_MOST_PUNCTURES = 10
_MOST_TURNS = 3  # the largest multiple of the period; more would make the cells thin and winding
_PROBES = 2000  # faces on which a form's evenness is judged
_STARTS = 12


def between(domain: Domain, low: Ints, high: Ints, names: str) -> Foliation:
    """Trajectories that lead from one set of vertices to another, which are both trajectories too."""
    levels = _whole(harmonic_measures(domain, [low, high])[:, 1] * RESOLUTION)
    floor, ceiling = levels.min() - 1, levels.max() + 1
    levels[low], levels[high] = floor, ceiling
    return Foliation(
        domain, 2 * (levels[domain.ends] - levels[domain.starts]), f"the square of a one-form between {names}"
    )


def rectangles(domain: Domain) -> Iterator[Foliation]:
    """The surface as a conformal rectangle, with four corners on its longest rim, swept either way."""
    rim = domain.starts[domain.rims[0]]
    points = domain.mesh.vertices[rim] - domain.mesh.vertices[rim].mean(axis=0)
    flat = points @ np.linalg.svd(points, full_matrices=False)[2][:2].T @ [1, 1j]
    turned = flat[:, None] * np.exp(1j * np.radians(np.arange(90)))
    boxed = turned[:, (np.ptp(turned.real, axis=0) * np.ptp(turned.imag, axis=0)).argmin()]
    corners = np.unique((boxed[:, None] * [1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]).real.argmax(axis=0))
    if len(corners) < 4:
        corners = np.arange(4) * len(rim) // 4
    stops = np.r_[corners, corners[0] + len(rim)]
    arcs = [rim[np.arange(stops[k], stops[k + 1] + 1) % len(rim)] for k in range(4)]
    for low, high in ((arcs[0], arcs[2]), (arcs[1], arcs[3])):
        if not np.isin(low, high).any():
            yield between(domain, low, high, "two stretches of the rim")


class HarmonicForms:
    """The forms with periods round the handles and flows between punctures, and the most even of them.

    A form is given by its coefficients: first its periods, then its flows.
    """

    def __init__(self, domain: Domain, rng: np.random.Generator) -> None:
        self.domain, self.rng = domain, rng
        _, self.closed = handle_bases(domain, _MOST_LOOPS)
        self.handles = len(self.closed)
        tips, poles = extremities(domain, _MOST_PUNCTURES), axis_poles(domain)
        punctures = np.r_[tips, np.setdiff1d(poles, tips)]
        self.tips, self.poles = np.arange(2), (punctures == poles[:, None]).argmax(axis=1)
        self.potentials = harmonic_potentials(domain, self.closed, punctures)
        size = self.potentials.shape[1]
        self.flows = np.r_[
            np.zeros((1, size)), np.eye(size)[self.handles :]
        ]  # from the first puncture to each
        probes = rng.choice(len(domain.areas), _PROBES, p=domain.areas / domain.areas.sum())
        forms = (self._form(row) for row in np.eye(self.potentials.shape[1]))
        self.basis = np.column_stack([holomorphic(domain, form, probes) for form in forms])

    def whole_periods(self, count: int) -> list[Foliation]:
        """The best few without a puncture, which are holomorphic everywhere."""
        if not self.handles:
            return []
        basis = self.basis[:, : self.handles]
        guesses = [_evened(basis, self.rng.normal(size=self.handles)) for _ in range(_STARTS)]
        whole = np.array([*np.eye(self.handles), *(row for guess in guesses for row in _roundings(guess))])
        whole *= np.sign(whole[np.arange(len(whole)), (whole != 0).argmax(axis=1)])[:, None]
        whole = np.unique(
            whole.astype(np.int64) // np.gcd.reduce(whole.astype(np.int64), axis=1)[:, None], axis=0
        )
        # Of two forms that are as even, the one with less energy has the broader cells.
        ranked = sorted(
            whole, key=lambda row: _unevenness(basis @ row) + 0.1 * np.log(np.linalg.norm(basis @ row))
        )
        flows = np.zeros(self.basis.shape[1] - self.handles)
        return [self._foliation(np.r_[row, flows], "a one-form with whole periods") for row in ranked[:count]]

    def two_punctures(self) -> Iterator[Foliation]:
        """Between the two tips that are farthest apart, and on a sphere also between the axis's poles."""
        for first, second in [self.tips] if self.handles else [self.tips, self.poles]:
            if first != second:
                yield self._foliation(
                    self.flows[second] - self.flows[first], "a one-form between two punctures"
                )

    def many_punctures(self, least_flow: float) -> Foliation:
        """A puncture stays if the loops round it come to be `least_flow` long at the mean spacing."""
        size = self.basis.shape[1]
        guesses = [_evened(self.basis, self.rng.normal(size=size)) for _ in range(_STARTS)]
        best = min(guesses, key=lambda guess: _unevenness(self.basis @ guess))
        flows = np.r_[-best[self.handles :].sum(), best[self.handles :]]
        strongest = np.argsort(-np.abs(flows))
        kept = strongest[: max(2, np.count_nonzero(np.abs(flows) > least_flow))]
        rows, start = self.flows[kept[1:]] - self.flows[kept[0]], flows[kept[1:]]
        if np.abs(best[: self.handles]).max(initial=0) < least_flow:
            chosen = unit(_evened(self.basis @ rows.T, start)) @ rows
        else:
            options = []
            for periods in _roundings(best[: self.handles]):
                mixed = np.r_[[np.r_[periods, np.zeros(size - self.handles)]], rows]
                period = best[: self.handles] @ periods / (periods @ periods)
                shares = _evened(self.basis @ mixed.T, np.r_[period, start])
                options.append(shares / shares[0] @ mixed)
            chosen = min(options, key=lambda option: _unevenness(self.basis @ option))
        return self._foliation(chosen, f"a one-form with {len(kept)} punctures")

    def _form(self, coefficients: Floats) -> Floats:
        used = np.flatnonzero(coefficients[: self.handles])
        return (
            self.domain.derivative @ (self.potentials @ coefficients) + coefficients[used] @ self.closed[used]
        )

    def _foliation(self, coefficients: Floats, form: str) -> Foliation:
        domain, potential = self.domain, self.potentials @ coefficients
        periods = np.rint(coefficients[: self.handles]).astype(np.int64)
        scale = np.rint(RESOLUTION / (np.ptp(potential) + np.abs(periods).sum()))
        levels = _whole(potential * scale)
        rises = levels[domain.ends] - levels[domain.starts] + int(scale) * (periods @ self.closed)
        return Foliation(domain, 2 * rises, f"the square of {form}")


def _whole(values: Floats) -> Ints:
    """Rounded to whole numbers that keep their order and are all different."""
    order, levels = np.argsort(values, kind="stable"), np.rint(values).astype(np.int64)
    levels[order] += np.arange(len(values))
    return levels


def _roundings(periods: Floats) -> list[Floats]:
    return [np.rint(periods * turns / np.abs(periods).max()) for turns in range(1, _MOST_TURNS + 1)]


def _unevenness(values: np.ndarray) -> float:
    sizes = np.abs(values)
    return float(np.log(sizes + 1e-3 * sizes.mean() + 1e-300).std())


def _evened(basis: np.ndarray, start: Floats) -> Floats:
    """Real coefficients near `start` for which the form's size is as near to 1 as can be, all over."""
    inverse = np.linalg.pinv((basis.conj().T @ basis).real) @ basis.conj().T
    for _ in range(40):
        form = basis @ start
        start = (inverse @ np.exp(1j * azimuth_of(form.real, form.imag))).real
    return start
