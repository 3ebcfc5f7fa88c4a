"""The weights of the terms that shaping trades against each other. Every cost is in seconds.

A pair runs geometrically from its first value to its second as the search proceeds.
"""

# Effort
STRAIN = 0.15  # of (acceleration / limit)^power: with it, the cheapest pace just uses up the acceleration
STRAIN_POWER = (4.0, 8.0)  # soft limits at first, so that long steps can be taken
EASE = 0.02  # of (acceleration / limit)², for calm joints where time is to spare
HASTE = 0.19  # of (speed / limit)^8: with it, the cheapest pace just reaches the top speed
REVERSAL = 0.09  # about what it costs that a joint turns back
SMALL_TURN = 0.04  # radians; a joint's run that is much shorter hardly counts as one

# Dose
PRICE = (0.6, 3.3)  # times a spot's worth; while it is low, the path sheds the first guess's wiggles
FULL = (1.8, 1.35)  # exposures at which a point stops pulling
STRONGEST_PULL = 0.5  # a point with next to no dose pulls no harder than one with half of it
WEAR = 0.1  # of a spot's worth, for the square of the exposures beyond the onset
WEAR_ONSET = 0.85  # of the limit

# The soft jet: blurs of its rim, range and least cosine, and the radii between the jets that stand for a leg
RIM, DEPTH, GRAZE = (0.6, 0.2), (0.25, 0.1), (0.12, 0.04)
SPACING = (1.2, 0.5)

# Barriers
CUSHION, FIRMNESS = 0.003, 0.7  # metres before an obstacle, and spots' worth at its wall
SINGULAR_CUSHION, SINGULAR_FIRMNESS = 0.1, 2.0  # of manipulability, and seconds for each second there

# Steps. The pulls alone move a jet no farther than these strides: in radii, in ranges and in radians.
SIDESTEP, APPROACH, TURN = (0.6, 0.08), (0.25, 0.04), (0.15, 0.025)
HOLD = 0.3  # a jet that is at work is held this much even where no point pulls on it
MOMENTUM, DAMPING = 0.6, 5.0
LONGEST_STEP, LONGEST_STRETCH = 0.1, 0.2  # of a control in radians, and of a span's logarithm

LOOKS, STEPS = 16, 10
COARSE_POINTS, FINE_POINTS, FINE_FROM = (30, 2000), (70, 9000), 0.65
PIECE_EXPOSURES, PIECE_TRAVEL = 1.3, 0.25
MARGIN = 0.3
EVEN_UNTIL, EVEN_EVERY = 0.7, 2


def at(stage: float, weight: tuple[float, float]) -> float:
    first, last = weight
    return float(first * (last / first) ** stage)
