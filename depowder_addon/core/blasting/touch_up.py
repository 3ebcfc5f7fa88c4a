"""Set the pace and the valve from the exact dose, along a path that no longer changes."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ..motion.legs import Leg
from ..motion.timing import Timing
from ..motion.tracing import jets_along, tool_poses
from ..motion.workspace import Workspace
from ..runtime.arrays import Bools, Floats
from ..tools.target import strikes
from .demand import Wishes

_POINTS_IN_A_SPOT = 60
_STEPS, _PRICE = 40, 1.5
_BRINK, _BLUR = 0.9, 0.15  # exposures: the middle and width of a smooth step from unclean to clean
_SHORTEST_SHUT = 0.3  # seconds; a valve is not shut for less


def touch_up(workspace: Workspace, leg: Leg, wishes: Wishes, price: float) -> Leg:
    """Slow down where points fall short of their dose, and hurry where all have more than enough."""
    settings, cell = workspace.settings, workspace.cell
    demand = wishes.sample(_POINTS_IN_A_SPOT)
    target, worth = demand.target, demand.worth
    pieces, shares, widths = jets_along(
        leg, workspace.cell, target.jet.standoff, target.jet.radius * target.jet.extent / 4, 32
    )
    tips, directions = tool_poses(workspace.cell, leg.at(pieces, shares))
    if workspace.protection:
        widths = widths * ~workspace.protection.struck(tips, directions)
    jets, points, cosines = strikes(target, tips - target.jet.standoff * directions, directions)
    rates = widths[jets] * cosines * (worth[points] > 0) / settings.jet.exposure
    rates = csr_array((rates, (points, pieces[jets])), (len(worth), len(leg.spans)))

    quickest = Timing(leg, cell).durations
    least = Timing(replace(leg, least=leg.spans), cell).durations
    for _ in range(_STEPS):
        dose = rates @ least + demand.before[:, 0] / settings.jet.exposure
        slope = np.exp(-(((dose - _BRINK) / _BLUR) ** 2) / 2) / (2.5 * _BLUR)
        gain = rates.T @ (_PRICE * price * worth * slope)
        gain = np.convolve(np.pad(gain, 1, "edge"), [0.25, 0.5, 0.25], "valid")
        least = np.maximum(least * np.exp(0.03 * np.clip(np.log(gain + 1e-9), -1, 1)), quickest)
    least = np.where(least > 1.001 * quickest, least, 0)
    leg = replace(leg, least=least)
    return replace(leg, valve=_valve(rates.sum(axis=0) > 0, Timing(leg, cell).durations))


def _valve(useful: Bools, durations: Floats) -> Bools:
    """Open wherever the jet strikes work, and through short gaps in that."""
    stretch = np.cumsum(np.r_[0, np.diff(useful)])
    inside = (stretch > 0) & (stretch < stretch[-1])
    return useful | (inside & (np.bincount(stretch, durations)[stretch] < _SHORTEST_SHUT))
