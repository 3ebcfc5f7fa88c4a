"""Bend and time the whole motion at once, for the least sum of its time and the worth of what it misses.

Each round finds the points near the leg's jets and the barriers near its configurations. Some damped
Gauss–Newton steps with momentum follow, on a banded system. Last, what has run into an obstacle is held back.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..motion.legs import Leg
from ..motion.timing import Timing
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel
from . import weights
from .barriers import barriers_of
from .demand import Demand
from .effort import Effort
from .model import Model, Term
from .repair import held_back, moved
from .reversals import Reversals
from .shortfall import Shortfall

_FIXED = 1e9  # the damping of an unknown that may not move
_PACE_STEPS, _PACE_STEP = 12, 0.025
_SHORTEST_SPAN, _FEWEST_PIECES = 0.02, 8


def shape(workspace: Workspace, leg: Leg, demand: Demand, price: float, stages: Floats) -> Leg:
    """One round at each stage. From 0 to 1 the jet's edges sharpen and the joints' limits stiffen."""
    step = None
    for count, stage in enumerate(stages):
        if count and count % weights.EVEN_EVERY == 0 and stage < weights.EVEN_UNTIL:
            leg, step = evened(leg, workspace.settings.jet.exposure), None
        makers: list[Callable[[], Term]] = [
            partial(Shortfall, workspace, demand, price, leg, stage),
            partial(barriers_of, workspace, leg, price),
            partial(Effort, workspace.cell, leg, stage),
            partial(Reversals, leg, workspace.settings.motion.reversal_cost),
        ]
        terms = in_parallel(lambda make: make(), makers)
        free = np.tile(np.r_[workspace.postures.turning, True], (len(leg.spans), 1))
        free[[0, -1], :-1] = False
        step = np.zeros(free.shape) if step is None else step
        before = leg
        for _ in range(weights.STEPS):
            model = Model(leg)
            for term in terms:
                term.add_to(model)
            step = free * (
                weights.MOMENTUM * step + model.step(weights.DAMPING * leg.spans[:, None] + _FIXED * ~free)
            )
            turns, stretches = step[:, :-1], step[:, -1]
            turns /= np.maximum(np.abs(turns).max(axis=1, keepdims=True) / weights.LONGEST_STEP, 1)
            np.clip(stretches, -weights.LONGEST_STRETCH, weights.LONGEST_STRETCH, out=stretches)
            # A copy rounds alike in every run, and a column doesn't: see `azimuth_of`.
            spans = leg.spans * np.exp(stretches.copy())
            leg = Leg.of(moved(workspace, leg, turns), np.maximum(spans, _SHORTEST_SPAN))
        leg = held_back(workspace, before, leg)
    return leg


def paced(workspace: Workspace, leg: Leg, demand: Demand, price: float) -> Floats:
    """The seconds that each piece of a finished path needs, with the valve shut where it will be.

    Each grows while a second there is worth more than a second, and else shrinks, down to the arm's limits.
    """
    shortfall, quickest = Shortfall(workspace, demand, price, leg, 1.0), Timing(leg, workspace.cell).durations
    shortfall.leave_out_shut_jets(workspace, leg)
    seconds = leg.spans
    for _ in range(_PACE_STEPS):
        gain = np.convolve(np.pad(shortfall.gains(leg, seconds), 1, "edge"), [0.25, 0.5, 0.25], "valid")
        seconds = np.maximum(seconds * np.clip(gain, 1 / np.e, np.e) ** _PACE_STEP, quickest)
    return np.where(seconds > 1.001 * quickest, seconds, 0)


def evened(leg: Leg, exposure: float) -> Leg:
    """Nearly the same motion, in pieces that are alike in time, or short where the arm is fast."""
    travel = np.abs(leg.velocities).max(axis=1)[1:] * leg.spans
    sizes = np.maximum(
        leg.spans / (weights.PIECE_EXPOSURES * max(exposure, 0.1)), travel / weights.PIECE_TRAVEL
    )
    marks, times = np.r_[0, np.cumsum(sizes)], np.r_[0, np.cumsum(leg.spans)]
    knots = np.interp(np.linspace(0, marks[-1], max(int(marks[-1]), _FEWEST_PIECES) + 1), marks, times)
    ends = leg.when(knots)
    controls = 2 * leg.when((knots[:-1] + knots[1:]) / 2) - (ends[:-1] + ends[1:]) / 2
    controls[[0, -1]] = leg.controls[[0, -1]]
    return Leg.of(controls, np.diff(knots))
