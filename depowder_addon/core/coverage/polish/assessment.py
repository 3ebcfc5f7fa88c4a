"""What the pad covers, misses and goes over twice."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph

from ...geometry.frames import unit
from ...model.findings import Findings, Layer, Problem
from ...model.part import Part
from ...model.toolpath import Cause, Reach, Stroke, ToolPath
from ...model.trajectory import ToolTrace
from ...runtime.arrays import Floats, Ints
from ...settings import Settings
from .contact import Pad
from .polylines import distances_along, resampled
from .scan.neighbourhoods import point_index
from .surface.curvature import find_hinges
from .surface.patches import survey_part
from .workspace import map_workspaces

LABELS = (
    "covered",
    "overlapped",
    "missed",
    "no room for the pad",
    "surface fits poorly",
    "out of reach",
    "no room for the arm",
    "not counted: edge margin",
    "not counted: switched off",
    "not counted: in no region",
)
COVERED, OVERLAPPED, MISSED, PAD_BLOCKED, MISFIT, TOO_FAR, ARM_BLOCKED, MARGIN, OFF, NO_REGION = range(
    len(LABELS)
)

_STEP = 0.001
_PROBES = 2000
_SMALLEST_PROBLEM = 0.5e-4
_MOST_PROBLEMS = 200


def assess(part: Part, settings: Settings, toolpath: ToolPath, trace: ToolTrace, reach: Reach) -> Findings:
    """The shares are of the area inside the margins of the regions that are switched on."""
    mesh, (states, points) = part.mesh, _before_polishing(part, settings)
    counted = states < MARGIN
    passes = count_passes(points[counted], mesh.normals[counted], trace, Pad.of(settings))
    states[counted] = np.select([passes > 1, passes == 1], [OVERLAPPED, COVERED], states[counted])
    if len(missed := np.flatnonzero(states == MISSED)):
        states[missed] = _reasons(part, missed, reach)

    areas = np.bincount(states, mesh.areas, len(LABELS))
    shares = 100 * areas / max(mesh.areas[counted].sum(), 1e-300)
    figures = {
        "covered_pct": shares[COVERED] + shares[OVERLAPPED],
        "missed_pct": shares[MISSED:MARGIN].sum(),
        "overlap_pct": shares[OVERLAPPED],
        "inside_margins_pct": 100 * mesh.areas[counted].sum() / part.work_area,
        "polishing_time_s": trace.durations.sum(),
    }
    notes = []
    if figures["inside_margins_pct"] < 50 and not areas[OFF]:
        notes.append(
            f"Only {figures['inside_margins_pct']:.0f} % of the part is inside the margins of a region, "
            "and the coverage is of that share. Smaller margins would take in more."
        )
    return Findings(
        {name: float(value) for name, value in figures.items()},
        (Layer("Coverage", "categories", states, LABELS),),
        problems=_problems(part, states),
        notes=tuple(notes),
    )


def trace_strokes(strokes: Sequence[Stroke]) -> ToolTrace:
    """The trace of an arm that would follow the strokes exactly."""
    tips, directions, durations = [], [], []
    for stroke in strokes:
        along = distances_along(stroke.points)
        tips.append(resampled(stroke.points, _STEP, along))
        directions.append(unit(resampled(stroke.directions, _STEP, along)))
        durations.append(np.full(len(tips[-1]), along[-1] / stroke.feed / len(tips[-1])))
    return ToolTrace(np.concatenate(tips), np.concatenate(directions), np.concatenate(durations))


def count_passes(points: Floats, normals: Floats, trace: ToolTrace, pad: Pad) -> Ints:
    """How often the pad comes to each point. It has come again after a lift, or after a diameter's travel."""
    if not len(trace.tips):
        return np.zeros(len(points), np.int64)
    steps = np.linalg.norm(np.diff(trace.tips, axis=0), axis=1)
    lifts = steps > 5 * max(np.median(steps) if len(steps) else 0, _STEP)
    travel = np.r_[0, np.where(lifts, 4 * pad.radius, steps).cumsum()]
    spacing = pad.least_reach / 4
    poses = np.flatnonzero(np.r_[True, np.diff(travel // spacing) > 0] | np.r_[lifts, True])
    pose, point = pad.touches(point_index(points), trace.tips[poses], trace.directions[poses])
    # The far side of a thin wall is within the pad's depth too.
    facing = np.einsum("ij,ij->i", normals[point], trace.directions[poses[pose]]) > 0
    when, point = travel[poses[pose[facing]]], point[facing]
    comes = (np.diff(point, prepend=-1) != 0) | (np.diff(when, prepend=0) > 2 * pad.radius)
    return np.bincount(point[comes], minlength=len(points))


def _before_polishing(part: Part, settings: Settings) -> tuple[Ints, Floats]:
    """Each face's state if the pad never comes, and its centre.

    A scan's mesh keeps wrinkles of noise, so the centres are moved onto its fitted surface.
    """
    survey = survey_part(part, settings.polish)
    states, points = np.full(len(part.roles), NO_REGION), part.mesh.centroids.copy()
    for patch in survey.patches:
        states[patch.members] = OFF
    for space in map_workspaces(part, survey, settings):
        uv = space.patch.surface.local(part.mesh.centroids[space.patch.members])[:, :2]
        cases = [
            space.sample(space.room, uv) < 0,
            space.sample(space.misfit, uv) > 0,
            space.sample(space.blocked, uv) > 0,
        ]
        states[space.patch.members] = np.select(cases, [MARGIN, MISFIT, PAD_BLOCKED], MISSED)
        if part.scan is not None:
            fits = states[space.patch.members] != MISFIT
            points[np.flatnonzero(space.patch.members)[fits]] = space.patch.surface.points(uv[fits])
    return states, points


def _reasons(part: Part, missed: Ints, reach: Reach) -> Ints:
    """Some of the missed faces are tried; the rest take the nearest one's reason."""
    centres, probes = part.mesh.centroids, missed[:: len(missed) // _PROBES + 1]
    answers = reach(centres[probes], part.mesh.normals[probes])
    reasons = np.array(
        [
            {None: MISSED, Cause.OUT_OF_REACH: TOO_FAR}.get(a.cause if a else None, ARM_BLOCKED)
            for a in answers
        ]
    )
    return reasons[point_index(centres[probes]).query(centres[missed])[1]]


def _problems(part: Part, states: Ints) -> tuple[Problem, ...]:
    mesh, hinges = part.mesh, find_hinges(part.mesh)
    missed = (states >= MISSED) & (states < MARGIN)
    spots = csgraph.connected_components(hinges.graph(len(states), missed[hinges.faces].all(axis=0)))[1]
    areas = np.bincount(spots, mesh.areas * missed)
    problems = []
    for spot in np.argsort(-areas, kind="stable")[: min((areas >= _SMALLEST_PROBLEM).sum(), _MOST_PROBLEMS)]:
        faces = np.flatnonzero(spots == spot)
        middle = faces[
            np.linalg.norm(mesh.centroids[faces] - mesh.centroids[faces].mean(axis=0), axis=1).argmin()
        ]
        reason = LABELS[np.bincount(states[faces]).argmax()]
        problems.append(Problem(mesh.centroids[middle], mesh.normals[middle], float(areas[spot]), reason))
    return tuple(problems)
