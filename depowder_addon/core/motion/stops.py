"""Stop and blast at each viewpoint, in the order of their tour."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..model.toolpath import ToolPath, Viewpoint
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel
from ..runtime.progress import Progress
from .layers import choose_postures
from .legs import Leg, round_corners
from .transits import Transits
from .workspace import Workspace

_NEAR = 0.8  # radians


def plan_stops(workspace: Workspace, toolpath: ToolPath, progress: Progress) -> tuple[list[Leg], Ints]:
    """The legs from home and back, and the viewpoints that they visit."""
    progress("Choosing postures", 0.0)
    options = workspace.free_postures(*rays_of([view for view in toolpath.viewpoints if view.usable]))
    progress("Finding transits", 0.0)
    visited, paths = link_postures(workspace, Transits(workspace), options)
    legs = []
    for move in in_parallel(lambda path: round_corners(path, workspace.collisions), paths):
        legs += [move, Leg.of(move.controls[-1], least=workspace.settings.motion.dwell, valve=True)]
    return legs[:-1], visited


def rays_of(viewpoints: Sequence[Viewpoint]) -> tuple[Floats, Floats]:
    rays = np.array([(viewpoint.point, viewpoint.direction) for viewpoint in viewpoints]).reshape(-1, 2, 3)
    return rays[:, 0], rays[:, 1]


def link_postures(
    workspace: Workspace, transits: Transits, options: Floats, penalties: Floats | None = None
) -> tuple[Ints, list[Floats]]:
    """Go through (n, k, joints) layers of postures in order: the layers visited, and the free paths between.

    There is a path to each visited layer, and one back home. A posture that can't be got to is given up.
    """
    home, options = workspace.cell.home, options.copy()
    penalties = np.zeros(options.shape[:2]) if penalties is None else penalties
    while len(visited := np.flatnonzero(np.isfinite(options[..., 0]).any(axis=1))):
        joints, columns = choose_postures(
            workspace.postures, options[visited], home, penalties=penalties[visited]
        )
        stations = np.vstack([home, joints, workspace.postures.home_near(joints[-1])])
        paths = transits.along(stations[:-1], stations[1:])
        if all(path is not None for path in paths):
            return visited, [path for path in paths if path is not None]
        breaks = [k for k, path in enumerate(paths) if path is None]
        ends = {station for k in breaks for station in (k - 1, k) if 0 <= station < len(joints)}
        lost = {station for station in sorted(ends) if transits.between(joints[station], home) is None}
        for first, end in pairwise(breaks):
            if {first, end - 1} <= lost:  # else each round would give up only the island's two ends
                lost |= set(range(first, end))
                options[_adjoining(workspace, options, joints[first:end])] = np.nan
        options[visited[list(lost)], columns[list(lost)]] = np.nan
    return visited, []


def _adjoining(workspace: Workspace, options: Floats, island: Floats) -> tuple[Ints, Ints]:
    """The layers and columns of the postures that a short, free move joins to one of (n, joints) others."""
    layers, columns = np.nonzero(np.isfinite(options[..., 0]))
    moves = (options[layers, columns][:, None] - island + np.pi) % (2 * np.pi) - np.pi
    lengths = np.abs(moves).max(axis=2)
    near = np.flatnonzero(lengths.min(axis=1) < _NEAR)
    shores = lengths[near].argmin(axis=1)
    joined = near[workspace.collisions.free_moves(island[shores], island[shores] + moves[near, shores])]
    return layers[joined], columns[joined]
