"""The time that a leg takes and the strain on its joints, as terms of its model."""

import numpy as np

from ...model.cell import Arm
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel, leaf
from .model import UNKNOWNS, Model

_STRAIN = 0.15  # with this weight, the cheapest pace just uses up the acceleration
_EASE = 0.02  # a small cost on any acceleration, for calm joints where time is to spare


def add_effort(model: Model, arm: Arm, power: int) -> None:
    """Add Σ span × (1 + (acceleration / its limit)^power + (speed / its limit)^8), each term weighted."""
    leg = model.leg
    _add_effort(
        leg.controls, leg.spans, arm.max_speed, arm.max_acceleration, power, model.gradient, model.band
    )


@kernel
def _add_effort(
    controls: Floats,
    spans: Floats,
    top_speed: Floats,
    top_acceleration: Floats,
    power: int,
    gradient: Floats,
    band: Floats,
) -> None:
    count, rows, slopes = len(spans), np.empty(6, np.int64), np.empty(6)
    for k in range(count):
        before, after, span, clock = max(k - 1, 0), min(k + 1, count - 1), spans[k], UNKNOWNS * k + 6
        earlier, later = (spans[before] + span) / 2, (span + spans[after]) / 2
        gradient[clock] += span
        band[clock, 0] += span
        for j in range(6):
            for slot, piece in enumerate((before, k, after)):
                rows[2 * slot], rows[2 * slot + 1] = UNKNOWNS * piece + j, UNKNOWNS * piece + 6
            arriving = (controls[k, j] - controls[before, j]) / earlier
            leaving = (controls[after, j] - controls[k, j]) / later

            scale = 1 / (span * top_acceleration[j])
            load = (leaving - arriving) * scale
            slopes[0], slopes[4] = scale / earlier * (k > 0), scale / later * (k < count - 1)
            slopes[2] = -slopes[0] - slopes[4]
            slopes[1] = scale * arriving * spans[before] / (2 * earlier)
            slopes[5] = -scale * leaving * spans[after] / (2 * later)
            slopes[3] = scale * span / 2 * (arriving / earlier - leaving / later) - load
            # Far beyond the limit, a steeper cost would only make the system harder to solve.
            steep = _STRAIN * min(abs(load), 1.5) ** (power - 2)
            gradient[clock] += span * (steep + _EASE) * load**2
            band[clock, 0] += 4 * span * (steep + _EASE) * load**2
            slope, bend = (power * steep + 2 * _EASE) * load, power * (power - 1) * steep + 2 * _EASE
            _add_term(rows, slopes, span * slope, span * bend, gradient, band)

            load = leaving / top_speed[j]
            if abs(load) > 0.4:
                slopes[0], slopes[1], slopes[4] = 0.0, 0.0, 1 / (later * top_speed[j])
                slopes[2], slopes[3], slopes[5] = (
                    -slopes[4],
                    -load * span / (2 * later),
                    -load * spans[after] / (2 * later),
                )
                _add_term(rows, slopes, later * 1.5 * load**7, later * 10.5 * load**6, gradient, band)


@leaf
def _add_term(rows: Ints, slopes: Floats, slope: float, bend: float, gradient: Floats, band: Floats) -> None:
    for a in range(6):
        gradient[rows[a]] += slope * slopes[a]
        for b in range(6):
            if rows[b] >= rows[a]:
                band[rows[a], rows[b] - rows[a]] += bend * slopes[a] * slopes[b]
