"""Blast on the move: one smooth motion from home and back, shaped by its dose."""

import numpy as np
from scipy.sparse import csr_array

from ..model.toolpath import ToolPath
from ..motion.legs import Leg, subdivide
from ..motion.stops import link_postures, rays_of
from ..motion.timing import Timing
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from ..runtime.progress import Progress
from ..tools.jet import spot_of
from ..tools.target import strikes
from . import weights
from .demand import Wishes
from .family import choose_family
from .ordering import order_viewpoints, usual_seconds
from .repair import freed
from .shaping import shape
from .touch_up import touch_up


def plan_flow(workspace: Workspace, toolpath: ToolPath, progress: Progress) -> tuple[list[Leg], Ints]:
    """The one leg, and which of the tool path's usable viewpoints the arm can take."""
    settings, transits = workspace.settings, Transits(workspace)
    rng = np.random.default_rng([settings.seed, 2])
    progress("Choosing postures", 0.0)
    rays = rays_of([view for view in toolpath.viewpoints if view.usable])
    options = workspace.free_postures(*rays)
    possible = np.flatnonzero(np.isfinite(options[..., 0]).any(axis=1))
    if len(possible) == 0:
        return [], possible
    wishes = Wishes(workspace, rays, rays_of([view for view in toolpath.viewpoints if not view.enabled]), rng)
    demand = wishes.sample(weights.POINTS)
    progress("Ordering the work", 0.0)
    family = choose_family(workspace, options[possible], rng)
    jets, points, _ = strikes(demand.target._replace(jet=spot_of(settings.jet)), *(r[possible] for r in rays))
    struck = csr_array((demand.worth[points].clip(0), (jets, points)), (len(possible), len(demand.worth)))
    spots = float(demand.worth[np.unique(points)].clip(0).sum())
    price = settings.motion.patience * usual_seconds(workspace, family.joints, spots)
    order = order_viewpoints(workspace, family, price * struck, rng)
    _, paths = link_postures(workspace, transits, family.options[order], family.penalties[order])
    if not paths:
        return [], possible
    progress("Shaping the motion", 0.0)
    leg = shape(workspace, _first_leg(workspace, paths), demand, price, np.linspace(0, 1, weights.LOOKS))
    leg, rerouted = freed(workspace, transits, leg)
    if rerouted:  # a way round has stops in it, which more steps smooth
        leg, _ = freed(workspace, transits, shape(workspace, leg, demand, price, np.ones(2)))
    progress("Touching up", 0.0)
    return [touch_up(workspace, leg, wishes, price)], possible


def _first_leg(workspace: Workspace, paths: list[Floats]) -> Leg:
    """Slowly along the paths, lingering where each ends."""
    corners = np.vstack([*(path[:-1] for path in paths), paths[-1][-1]])
    steps = np.diff(corners, axis=0)
    edges, shares, _ = subdivide(np.maximum(np.abs(steps).max(axis=1) / 0.2, 2))
    controls = np.vstack([corners[edges] + shares[:, None] * steps[edges], corners[-1]])
    least = np.zeros(len(controls))
    stations = np.cumsum([len(path) - 1 for path in paths[:-1]])
    least[np.searchsorted(edges, stations)] = 1.5 * workspace.settings.jet.exposure
    spans = Timing(Leg.of(controls, least=least), workspace.cell).durations
    return Leg.of(controls, np.maximum(spans, 0.05))
