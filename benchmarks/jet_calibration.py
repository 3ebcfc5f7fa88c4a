"""How closely `calibrate-jet` recovers the shop preset's jet from noisy widths.

The widths come from the formula that is fitted, so this measures the stripes' design and not the formula.
"""

import numpy as np

from depowder_addon.core.jet_calibration.fitting import Readings, fit_jet
from depowder_addon.core.jet_calibration.stripes import BellJet, Stripes, choose_stripes
from depowder_addon.core.settings import PRESETS, Settings

TRIALS, NOISE = 300, 0.0005


def main() -> None:
    settings, rng = Settings.of(PRESETS["shop"]).jet, np.random.default_rng(0)
    jet, planned = BellJet.expected(settings), choose_stripes(settings)
    print("Measurements of each stripe | Scatter of the radius, spread and exposure, % | All within 10 %")
    for repeats in 1, 3:
        numbers = np.tile(np.arange(len(planned.speeds)), repeats)
        stripes = Stripes(planned.distances[numbers], planned.speeds[numbers])
        noisy = rng.normal(jet.stripe_widths(stripes), NOISE, (TRIALS, len(numbers)))
        fits = [fit_jet(Readings(numbers + 1, stripes, widths), jet.standoff).jet for widths in noisy]
        errors = (
            np.array([(f.radius, f.spread, f.exposure) for f in fits])
            / (jet.radius, jet.spread, jet.exposure)
            - 1
        )
        within = (np.abs(errors) < 0.1).all(axis=1).mean()
        print(f"{repeats} | {(100 * errors.std(axis=0)).round(1)} | {within:.1%}")


if __name__ == "__main__":
    main()
