"""Tilt each ray that is blocked or out of the arm's reach (Do and Pham's algorithm 2)."""

import numpy as np

from ...geometry.frames import frames_along
from ...geometry.rays import first_hits
from ...model.part import Part
from ...model.toolpath import Cause, Reach, Refusal, Refusals, Viewpoint, accepted
from ...runtime.arrays import Bools, Floats
from ...settings import Settings
from ...tools.target import SKIN
from .candidate_rays import candidate_rays, ray_spacing, rim_rays

_BATCH = 12  # candidates that are tried at once for each ray


def upright(reach: Reach, max_from_vertical: float) -> Reach:
    """The same `Reach`, refusing directions that are too far from straight up."""

    def ask(points: Floats, directions: Floats) -> Refusals:
        steep = directions[:, 2] < np.cos(max_from_vertical) - 1e-12
        return ask_unless(steep, Cause.TOO_STEEP, reach, points, directions)

    return ask


def objections(part: Part, standoff: float, reach: Reach, points: Floats, directions: Floats) -> Refusals:
    """Why the jet can't work on each surface point from its direction."""
    return ask_unless(hidden(part, standoff, points, directions), Cause.HIDDEN, reach, points, directions)


def hidden(part: Part, standoff: float, points: Floats, directions: Floats) -> Bools:
    return first_hits(part.shadow_casters, points + SKIN * directions, directions, standoff)[0] >= 0


def ask_unless(refused: Bools, cause: Cause, reach: Reach, points: Floats, directions: Floats) -> Refusals:
    """`cause` for the refused rays, and the answer of `reach` for the others."""
    reasons = np.full(len(points), Refusal(cause), object)
    if not refused.all():
        reasons[~refused] = reach(points[~refused], directions[~refused])
    return list(reasons)


def correct_rays(
    part: Part, settings: Settings, reach: Reach, points: Floats, normals: Floats
) -> list[Viewpoint]:
    """A viewpoint for each point: along its normal, or else the nearest candidate ray that will do."""
    reasons, directions = objections(part, settings.jet.standoff, reach, points, normals), normals.copy()
    failed = np.flatnonzero(~accepted(reasons))
    if len(failed):
        cone = ray_spacing(settings.jet), settings.viewpoints.max_tilt
        rays = np.vstack([candidate_rays(*cone), rim_rays(*cone)])
        for first in range(1, len(rays), _BATCH):
            tried = np.einsum("nij,kj->nki", frames_along(normals[failed]), rays[first : first + _BATCH])
            aims = np.repeat(points[failed], tried.shape[1], axis=0)
            answers = objections(part, settings.jet.standoff, reach, aims, tried.reshape(-1, 3))
            free = accepted(answers).reshape(tried.shape[:2])
            solved = free.any(axis=1)
            directions[failed[solved]] = tried[solved, free[solved].argmax(axis=1)]
            failed = failed[~solved]
    lost = set(failed.tolist())
    return [
        Viewpoint(
            point,
            direction,
            normal,
            "unreachable" if row in lost else "corrected" if reason else "direct",
            str(reason or ""),
        )
        for row, (reason, point, direction, normal) in enumerate(
            zip(reasons, points, directions, normals, strict=True)
        )
    ]
