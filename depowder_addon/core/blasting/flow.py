"""Blast on the move: one smooth motion from home and back, shaped by its dose."""

from dataclasses import replace

import numpy as np

from ..model.toolpath import ToolPath
from ..motion.legs import Leg
from ..motion.stops import rays_of
from ..motion.tracing import jets_along, tool_poses
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Bools, Ints
from ..runtime.progress import Progress
from ..tools.target import strikes
from . import weights
from .demand import Demand, Wishes
from .first_guess import first_guess, rays_along, with_gaps_filled
from .repair import freed
from .shaping import paced, shape

_SHORTEST_SHUT = 0.3  # seconds; a valve is not shut for less


def plan_flow(workspace: Workspace, toolpath: ToolPath, progress: Progress) -> tuple[list[Leg], Ints]:
    """The one leg, and which of the tool path's rays the arm can take."""
    settings, transits = workspace.settings, Transits(workspace)
    rng = np.random.default_rng([settings.seed, 2])
    progress("Choosing postures", 0.0)
    rays = rays_along(toolpath, settings.jet.spot_radius)
    points, directions = rays = with_gaps_filled(workspace, rays, rng) if toolpath.strokes else rays
    options = workspace.free_postures(*rays)
    possible = np.flatnonzero(np.isfinite(options[..., 0]).any(axis=1))
    if len(possible) == 0:
        return [], possible
    progress("Ordering the work", 0.0)
    wishes = Wishes(workspace, rays, rays_of([view for view in toolpath.viewpoints if not view.enabled]), rng)
    coarse = wishes.sample(*weights.COARSE_POINTS)
    leg, price, cut_off = first_guess(
        workspace, transits, (points[possible], directions[possible]), options[possible], coarse, rng
    )
    possible = np.delete(possible, cut_off)
    if leg is None:
        return [], possible

    fine, stages = wishes.sample(*weights.FINE_POINTS), np.linspace(0, 1, settings.motion.rounds)
    for demand, share in ((coarse, stages < weights.FINE_FROM), (fine, stages >= weights.FINE_FROM)):
        progress("Shaping the motion", float(stages[share][0]))
        leg = shape(workspace, leg, demand, price, stages[share])
    leg, rerouted = freed(workspace, transits, leg)
    if rerouted:  # a way round has stops in it, which more steps smooth
        leg, _ = freed(workspace, transits, shape(workspace, leg, fine, price, stages[-2:]))
    progress("Setting the pace", 0.0)
    leg = replace(leg, least=paced(workspace, leg, fine, price))
    return [replace(leg, valve=_valve(workspace, leg, coarse))], possible


def _valve(workspace: Workspace, leg: Leg, demand: Demand) -> Bools:
    """Open wherever the jet strikes work, and through short gaps in that."""
    jet = demand.target.jet
    pieces, shares, _ = jets_along(leg, workspace.cell, jet.standoff, jet.extent * jet.radius, 8)
    tips, directions = tool_poses(workspace.cell, leg.at(pieces, shares))
    jets, points, _ = strikes(demand.target, tips - jet.standoff * directions, directions)
    useful = np.bincount(pieces[jets], demand.worth[points] > 0, len(leg.spans)) > 0
    stretch = np.cumsum(np.r_[0, np.diff(useful)])
    inside = (stretch > 0) & (stretch < stretch[-1])
    return useful | (inside & (np.bincount(stretch, leg.spans)[stretch] < _SHORTEST_SHUT))
