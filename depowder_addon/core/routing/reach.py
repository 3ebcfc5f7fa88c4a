"""Where the arm can work without changing over at the shoulder, elbow or wrist, as it can't with a cable."""

import numpy as np

from ..geometry.frames import azimuth_of
from ..model.toolpath import Cause, Reach, Refusal, Refusals
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from .layout import Layout
from .polylines import subdivided


def steady_reach(arm: Workspace, layout: Layout, height: float) -> Reach:
    """The `Reach` of the one kind of posture that serves the most of both routes at this height."""
    routes = np.concatenate([subdivided(route, 0.01) for route in (layout.present, layout.wanted)])
    points = layout.board.in_base(routes, height)
    kinds = _kinds(arm, points, np.tile([0.0, 0.0, 1.0], (len(points), 1)))
    best = max(range(8), key=lambda kind: (kinds == kind).any(axis=1).sum())

    def reach(points: Floats, directions: Floats) -> Refusals:
        return [
            None if found else Refusal(Cause.OUT_OF_REACH)
            for found in (_kinds(arm, points, directions) == best).any(axis=1)
        ]

    return reach


def _kinds(arm: Workspace, points: Floats, directions: Floats) -> Ints:
    """(n, k) a number below 8 for each free posture, and -1 for the others."""
    joints = arm.free_postures(points, directions)
    shoulder = np.cos(joints[..., 0] - azimuth_of(points[:, 0], points[:, 1])[:, None]) > 0
    elbow, wrist = np.sin(joints[..., 2]) > 0, np.sin(joints[..., 4]) > 0
    return np.where(np.isfinite(joints[..., 0]), 4 * shoulder + 2 * elbow + wrist, -1)
