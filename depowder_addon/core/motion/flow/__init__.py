"""Blast on the move: one smooth motion that starts from the viewpoints and is shaped by the dose."""

from collections.abc import Sequence

import numpy as np

from ...model.toolpath import Viewpoint
from ...runtime.arrays import Ints
from ...runtime.progress import Progress
from ..legs import Leg
from ..stops import link_postures, rays_of
from ..transits import Transits
from ..workspace import Workspace
from .demand import Demand
from .family import choose_family
from .ordering import order_viewpoints, usual_seconds
from .shaping import shape
from .shortfall import Shortfall
from .touch_up import touch_up


def plan_flow(
    workspace: Workspace, viewpoints: Sequence[Viewpoint], disabled: Sequence[Viewpoint], progress: Progress
) -> tuple[list[Leg], Ints]:
    """The one leg from home and back, and the viewpoints that the arm can take."""
    rng = np.random.default_rng([workspace.settings.seed, 2])
    progress("Choosing postures", 0.0)
    rays, transits = rays_of(viewpoints), Transits(workspace)
    options = workspace.free_postures(*rays)
    possible = np.flatnonzero(np.isfinite(options[..., 0]).any(axis=1))
    if len(possible) == 0:
        return [], possible
    demand = Demand(workspace, rays, rays_of(disabled), rng)
    progress("Ordering the work", 0.0)
    family = choose_family(workspace, options[possible], rng)
    struck = demand.struck[possible]
    spots = float(demand.worth[np.unique(struck.indices)].clip(0).sum())
    price = workspace.settings.motion.patience * usual_seconds(workspace, family.joints, spots)
    order = order_viewpoints(workspace, family, price * struck, rng)
    _, paths = link_postures(workspace, transits, family.options[order], family.penalties[order])
    if not paths:
        return [], possible
    leg = shape(workspace, transits, paths, Shortfall(workspace, demand, price), progress)
    progress("Touching up", 0.0)
    return [touch_up(workspace, leg, demand, price)], possible
