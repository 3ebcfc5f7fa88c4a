"""From a tool path's rays to a slow, free leg through those that are worth their time."""

import numpy as np
from scipy.sparse import csr_array

from ..geometry.frames import unit
from ..model.toolpath import ToolPath
from ..motion.legs import Leg, subdivide
from ..motion.stops import link_postures, rays_of
from ..motion.timing import Timing
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats
from ..tools.jet import spot_of
from ..tools.target import strikes
from .demand import Demand, Rays
from .family import choose_family
from .ordering import order_viewpoints, usual_seconds

_STATION_GAP, _STATION_TURN = 1.3, 0.5  # radii and radians between the rays that stand for a stroke
_LINGER = 1.5  # exposures at each ray
_LONGEST_PIECE, _SHORTEST_SPAN = 0.2, 0.05  # radians, seconds


def rays_along(toolpath: ToolPath, radius: float) -> Rays:
    """The usable viewpoints, and then stations along the strokes, closer than one stroke is to the next."""
    rays = [np.hstack(rays_of([view for view in toolpath.viewpoints if view.usable]))]
    for stroke in toolpath.strokes:
        rows = np.hstack([stroke.points / (_STATION_GAP * radius), stroke.directions / _STATION_TURN])
        along = np.r_[0, np.linalg.norm(np.diff(rows, axis=0), axis=1).cumsum()]
        count = int(along[-1]) + 1
        marks = (np.arange(count) + 0.5) * along[-1] / count
        rays.append(
            np.column_stack([np.interp(marks, along, c) for c in (*stroke.points.T, *stroke.directions.T)])
        )
    points, directions = np.hsplit(np.vstack(rays), 2)
    return points, unit(directions)


def first_guess(
    workspace: Workspace,
    transits: Transits,
    rays: Rays,
    options: Floats,
    demand: Demand,
    rng: np.random.Generator,
) -> tuple[Leg | None, float]:
    """The leg, and the seconds that a spot's area is worth. Each ray has a free posture in `options`."""
    settings, family = workspace.settings, choose_family(workspace, options, rng)
    jets, points, _ = strikes(demand.target._replace(jet=spot_of(settings.jet)), *rays)
    worth = demand.worth.clip(0) * (demand.before[:, 0] < settings.jet.exposure)
    price = settings.motion.patience * usual_seconds(
        workspace, family.joints, float(worth[np.unique(points)].sum())
    )
    struck = csr_array((price * worth[points], (jets, points)), (len(options), len(worth)))
    order = order_viewpoints(workspace, family, struck, rng)
    _, paths = link_postures(workspace, transits, family.options[order], family.penalties[order])
    return _lingering(workspace, paths) if paths else None, price


def _lingering(workspace: Workspace, paths: list[Floats]) -> Leg:
    """Along the paths, lingering where each ends."""
    corners = np.vstack([*(path[:-1] for path in paths), paths[-1][-1]])
    steps = np.diff(corners, axis=0)
    edges, shares, _ = subdivide(np.maximum(np.abs(steps).max(axis=1) / _LONGEST_PIECE, 2))
    controls = np.vstack([corners[edges] + shares[:, None] * steps[edges], corners[-1]])
    least = np.zeros(len(controls))
    stations = np.cumsum([len(path) - 1 for path in paths[:-1]])
    least[np.searchsorted(edges, stations)] = _LINGER * workspace.settings.jet.exposure
    spans = Timing(Leg.of(controls, least=least), workspace.cell).durations
    return Leg.of(controls, np.maximum(spans, _SHORTEST_SPAN))
