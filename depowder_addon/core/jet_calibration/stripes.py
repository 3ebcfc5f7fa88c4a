"""How wide a stripe a bell-shaped jet cleans, and which stripes tell most about the jet.

At the distance z the jet has the width w = r + (z − z₀) tan α, and at ρ from its axis it doses at the rate
(r/w)² exp(−ρ²/w²). Summed along a pass at the speed v, that is √π r² exp(−y²/w²) / (w v) at y from the
pass. It comes to the exposure t₀ where y² = w² ln(√π r² / (w v t₀)).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from ..settings.jet import JetSettings

# The logarithms of the exposures that the stripes' middles should get. Wide stripes show the jet's width,
# and those that barely form show its strength, so there are few between.
_LOG_DOSES = (2.6, 2.4, 2.1, 1.2, 0.55, 0.3, 0.18)
_USUAL_SPREAD = math.radians(4)
_OF_SLACK = 0.95  # the two distances lie this far toward the ends of the jet's range


class Stripes(NamedTuple):
    """Each is (n,), in the order of the stripes' numbers."""

    distances: Floats  # from the nozzle's mouth
    speeds: Floats


@dataclass(frozen=True)
class BellJet:
    standoff: float  # z₀
    radius: float  # r
    spread: float  # α
    exposure: float  # t₀

    @classmethod
    def expected(cls, jet: JetSettings) -> "BellJet":
        """The real jet, as far as the settings tell. Even where they have a parallel beam, it will spread."""
        usual = min(_USUAL_SPREAD, math.atan(jet.spot_radius / jet.standoff / 2))
        return cls(jet.standoff, jet.spot_radius, jet.spread or usual, jet.exposure)

    def as_settings(self) -> dict[str, float | str]:
        return {
            "jet.footprint": "bell",
            "jet.spot_radius": round(self.radius, 5),
            "jet.spread": math.radians(round(math.degrees(self.spread), 2)),
            "jet.exposure": float(f"{self.exposure:.3g}"),
        }

    def widths(self, distances: Floats) -> Floats:
        return np.maximum(
            self.radius + (distances - self.standoff) * math.tan(self.spread), self.radius / 100
        )

    def top_speeds(self, distances: Floats) -> Floats:
        """At which a pass just cleans its middle."""
        return math.sqrt(math.pi) * self.radius**2 / (self.widths(distances) * self.exposure)

    def stripe_widths(self, stripes: Stripes) -> Floats:
        """2y. It goes on below zero for a pass that cleans nothing, so that a fit can tell by how much."""
        log_doses = np.log(self.top_speeds(stripes.distances) / stripes.speeds)
        return 2 * self.widths(stripes.distances) * np.sign(log_doses) * np.sqrt(np.abs(log_doses))


def choose_stripes(jet: JetSettings) -> Stripes:
    """A near row and a far row, each from slow to fast, for a jet that is about as the settings have it."""
    distances = np.repeat(jet.standoff + _OF_SLACK * jet.standoff_slack * np.array([-1, 1]), len(_LOG_DOSES))
    speeds = BellJet.expected(jet).top_speeds(distances) / np.exp(np.tile(_LOG_DOSES, 2))
    return Stripes(distances.round(4), np.array([float(f"{speed:.3g}") for speed in speeds]))
