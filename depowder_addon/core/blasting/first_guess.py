"""From a tool path's rays to a slow, free leg through those that are worth their time."""

import numpy as np
from scipy.sparse import csr_array

from ..coverage.viewpoints.gaps import Gaps
from ..coverage.viewpoints.jets import Jets
from ..geometry.frames import unit
from ..model.toolpath import ToolPath
from ..motion.legs import Leg, subdivide
from ..motion.stops import link_postures, rays_of
from ..motion.timing import Timing
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from ..tools.jet import spot_of
from ..tools.target import build_target, strikes
from .demand import Demand, Rays
from .family import choose_family
from .ordering import order_viewpoints, usual_seconds

_STATION_GAP, _STATION_TURN = 1.3, 0.5  # radii and radians between the rays that stand for a stroke
_GAP_POINTS, _GAP_ROUNDS = 60, 4  # points to a spot
_LINGER = 0.8  # exposures at each ray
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


def with_gaps_filled(workspace: Workspace, rays: Rays, rng: np.random.Generator) -> Rays:
    """These rays, and more for the recesses that they miss. Strokes keep to the surface, and miss many."""
    part, settings = workspace.part, workspace.settings
    spots = int(part.work_area / settings.jet.spot_area) + 1
    target = build_target(part, spot_of(settings.jet), _GAP_POINTS * spots, rng)
    jets, gaps = Jets.at(*rays), Gaps(part, workspace.reach, settings.viewpoints.max_tilt, rng)
    for _ in range(_GAP_ROUNDS):
        jets = gaps.fill(target, jets, spots + _GAP_POINTS, spots, settings.viewpoints.min_gain * _GAP_POINTS)
    return jets.aims, jets.directions


def first_guess(
    workspace: Workspace,
    transits: Transits,
    rays: Rays,
    options: Floats,
    demand: Demand,
    rng: np.random.Generator,
) -> tuple[Leg | None, float, Ints]:
    """The leg, the seconds that a spot's area is worth, and the rays to which no way was found.

    Each ray has a free posture in `options`.
    """
    settings, family = workspace.settings, choose_family(workspace, options, rng)
    jets, points, _ = strikes(demand.target._replace(jet=spot_of(settings.jet)), *rays)
    worth = demand.worth.clip(0) * (demand.before[:, 0] < settings.jet.exposure)
    price = settings.motion.patience * usual_seconds(
        workspace, family.joints, float(worth[np.unique(points)].sum())
    )
    struck = csr_array((price * worth[points], (jets, points)), (len(options), len(worth)))
    order = order_viewpoints(workspace, family, struck, rng)
    visited, paths = link_postures(workspace, transits, family.options[order], family.penalties[order])
    return _lingering(workspace, paths) if paths else None, price, np.delete(order, visited)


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
