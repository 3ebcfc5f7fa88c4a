"""The weights of the terms that shaping trades against each other. Every cost is in seconds.

A pair runs geometrically from its first value to its second as the search proceeds. They were chosen by
trial on some of the benchmark parts; halving or doubling one moves a cycle by a few percent.
"""

# Effort
STRAIN = 0.06  # of (acceleration / limit)^power: with it, the cheapest pace just reaches the limit
STRAIN_POWER = (4.0, 12.0)  # soft limits at first, so that long steps can be taken
EASE = 0.01  # of (acceleration / limit)², for calm joints where time is to spare
HASTE = 0.19  # of (speed / limit)^8: with it, the cheapest pace just reaches the top speed
SMALL_TURN = 0.04  # radians; a joint's run that is much shorter hardly counts as one

# Dose
PRICE = (0.5, 3.8)  # times a spot's worth; while it is low, the path sheds the first guess's wiggles
FULL = (1.9, 1.25)  # exposures at which a point stops pulling; while it is high, passes even out
EDGE_ALLOWANCE = 0.12  # exposures more for a jet with a sharp edge, whose dose the model samples worse
STRONGEST_PULL = 0.7  # a point pulls no harder once it lacks this share of its dose
WEAR = 0.1  # of a spot's worth, for the square of the exposures beyond the onset
WEAR_ONSET = 0.9  # of the limit, which the cost of wear then holds

# The soft jet. Wide blurs let a far point pull, and narrow ones agree with the exact dose.
RIM, DEPTH, GRAZE = (0.6, 0.2), (0.25, 0.1), (0.12, 0.04)  # see `soften`
SPACING = (1.2, 0.65)  # radii between the jets that stand for a leg
MARGIN = 0.3  # radii that a jet may move before it lacks neighbours
COARSE_POINTS, FINE_POINTS = (30, 2000), (75, 14000)  # to a spot, and at least
FINE_FROM = 0.65  # from this stage, fresh points undo what was fitted to the gaps between the first

# Barriers
CUSHION, FIRMNESS = 0.003, 0.7  # metres before an obstacle, and spots' worth at its wall
SINGULAR_CUSHION, SINGULAR_FIRMNESS = 0.1, 2.0  # of manipulability, and seconds for each second there

# Steps. The pulls alone move a jet no farther than these strides: in radii, in ranges and in radians.
SIDESTEP, APPROACH, TURN = (0.6, 0.08), (0.25, 0.04), (0.15, 0.025)
HOLD = 0.3  # a jet that is at work is held this much even where no point pulls on it
MOMENTUM, DAMPING = 0.6, 5.0
LONGEST_STEP, LONGEST_STRETCH = 0.1, 0.2  # of a control in radians, and of a span's logarithm
STEPS = 9  # in a round; finding the neighbours for one costs about as much as these

# The spline is cut afresh every other round, until a stage, into pieces of at most so long and so far.
EVEN_EVERY, EVEN_UNTIL = 2, 0.7
PIECE_EXPOSURES, PIECE_TRAVEL = 1.3, 0.25


def at(stage: float, weight: tuple[float, float]) -> float:
    first, last = weight
    return float(first * (last / first) ** stage)
