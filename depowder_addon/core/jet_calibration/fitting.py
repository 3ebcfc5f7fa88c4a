"""The jet that best explains the stripes' measured widths, by least squares."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..runtime.arrays import Floats, Ints
from ..runtime.errors import InputError
from .stripes import BellJet, Stripes

_READING_ERROR = 0.0005  # to which a stripe's soft edges can be told
_LEAST_READING_ERROR = 0.0001  # no fit claims to know better, however well it agrees
_STRAY = 4 * _READING_ERROR  # or this share of the jet's radius, if that is more:
_STRAY_SHARE = 0.25
_FEWEST_SPEEDS = 3
_LEAST_SPEED_RATIO = 2.0
_DOUBTFUL, _USELESS = 0.1, 0.35  # relative standard errors
_MOST_SPREAD = math.radians(30)
_AGAIN = "Correct the table, or blast another coupon."


@dataclass(frozen=True, eq=False)
class Readings:
    """A row for each measurement. A stripe may have several, and one that did not form has the width 0."""

    numbers: Ints
    stripes: Stripes
    widths: Floats

    def without(self, number: int) -> "Readings":
        kept = self.numbers != number
        return Readings(
            self.numbers[kept], Stripes(*(rows[kept] for rows in self.stripes)), self.widths[kept]
        )


@dataclass(frozen=True, eq=False)
class JetFit:
    jet: BellJet
    errors: tuple[float, float, float]  # standard errors of the radius, spread and exposure
    widths: Floats  # (n,) that this jet would give
    misses: Floats  # (n,) the measured widths less those

    @property
    def residual(self) -> float:
        return float(np.sqrt(np.mean(self.misses**2)))

    @property
    def doubt(self) -> float:
        """The larger relative error of the radius and the exposure."""
        return max(self.errors[0] / self.jet.radius, self.errors[2] / self.jet.exposure)

    @property
    def doubtful(self) -> bool:
        return self.doubt > _DOUBTFUL

    @property
    def strays(self) -> bool:
        limit = max(_STRAY, _STRAY_SHARE * self.jet.radius)
        return bool(np.abs(self.misses).max() > limit or self.residual > limit / 2)


def fit_jet(readings: Readings, standoff: float) -> JetFit:
    """The jet, with its radius at `standoff`; an `InputError` if no jet of this kind gives these widths."""
    _require_enough(readings)
    fit = _fitted(readings, standoff)
    if fit.strays:
        raise _misfit(readings, fit)
    if fit.jet.spread < -max(3 * fit.errors[1], math.radians(0.5)):
        raise InputError(
            f"By these widths the jet narrows with distance, by {-math.degrees(fit.jet.spread):.1f}°, which "
            f"no free jet does. The rows may be swapped: the notch marks stripe 1. {_AGAIN}"
        )
    if fit.jet.spread < 0:
        fit = _fitted(readings, standoff, least_spread=0.0)
    if not fit.doubt < _USELESS:
        raise InputError(
            f"These widths leave the jet uncertain by {min(fit.doubt, 9.99):.0%}, since no stripe is near "
            "fading out. Halve jet.exposure, which makes them faster, and blast another coupon."
        )
    return fit


def _require_enough(readings: Readings) -> None:
    (distances, speeds), formed = readings.stripes, readings.widths > 0
    if len(np.unique(distances)) < 2:
        raise InputError(
            "The widths are all from one distance, which can't show the spread. Measure both rows."
        )
    for distance in np.unique(distances):
        row = distances == distance
        seen, where = speeds[row & formed], f"At {distance * 1e3:g} mm"
        if len(np.unique(seen)) < _FEWEST_SPEEDS or seen.max() < _LEAST_SPEED_RATIO * seen.min():
            cure = (
                "Measure more of them."
                if formed[row].all()
                else "The jet is weaker than the settings say: triple jet.exposure, and blast another coupon."
            )
            raise InputError(
                f"{where} too few stripes have a width: it takes {_FEWEST_SPEEDS}, and one of them "
                f"{_LEAST_SPEED_RATIO:g} times as fast as another. {cure}"
            )
        if np.cov(np.log(speeds[row]), readings.widths[row])[0, 1] >= -1e-12:
            raise InputError(
                f"{where} the stripes don't get narrower as they get faster. Their order may be reversed: "
                f"the notch marks stripe 1. If they ran together, raise jet.spot_radius. {_AGAIN}"
            )


def _fitted(readings: Readings, standoff: float, least_spread: float = -_MOST_SPREAD) -> JetFit:
    def jet_of(unknowns: Floats) -> BellJet:
        return BellJet(standoff, math.exp(unknowns[0]), float(unknowns[1]), math.exp(unknowns[2]))

    def misses(unknowns: Floats) -> Floats:
        widths = jet_of(unknowns).stripe_widths(readings.stripes)
        return readings.widths - np.where(readings.widths > 0, widths, np.maximum(widths, 0))

    # The width has a cusp where a stripe fades out, which can trap a search. So it starts several times.
    radius = readings.widths.max() / 3
    exposure = math.sqrt(math.pi) * radius / readings.stripes.speeds[readings.widths > 0].max()
    bounds = [-12, least_spread, -12], [2, _MOST_SPREAD, 12]
    starts = [np.clip([math.log(radius), 0.05, math.log(exposure) - less], *bounds) for less in (0.1, 0.7, 2)]
    best = min(
        (least_squares(misses, x, bounds=bounds, gtol=1e-14) for x in starts), key=lambda found: found.cost
    )
    noise = max(math.sqrt(2 * best.cost / max(len(best.fun) - 3, 1)), _LEAST_READING_ERROR)
    errors = noise * np.sqrt(np.abs(np.diag(np.linalg.inv(best.jac.T @ best.jac + 1e-18 * np.eye(3)))))
    jet = jet_of(best.x)
    widths = np.maximum(jet.stripe_widths(readings.stripes), 0)
    return JetFit(
        jet, (errors[0] * jet.radius, errors[1], errors[2] * jet.exposure), widths, readings.widths - widths
    )


def _misfit(readings: Readings, fit: JetFit) -> InputError:
    """Names the one stripe that is to blame, if the others agree without it."""
    others = {int(n): _fitted(readings.without(n), fit.jet.standoff) for n in np.unique(readings.numbers)}
    number = min(others, key=lambda number: others[number].residual)
    if others[number].strays:
        return InputError(
            f"The widths don't fit a bell-shaped jet: the best misses them by {fit.residual * 1e3:.1f} mm "
            "RMS. Check that they are whole widths in mm and in the stripes' order, and that "
            f"the cake was even and the air steady. {_AGAIN}"
        )
    rows = readings.numbers == number
    expected = max(others[number].jet.stripe_widths(readings.stripes)[rows][0], 0)
    worst = max(readings.widths[rows], key=lambda width: abs(width - expected))
    return InputError(
        f"Stripe {number} doesn't fit: it is given as {worst * 1e3:g} mm wide, and the others make it "
        f"{expected * 1e3:.1f} mm. Measure it again, or leave its width empty."
    )
