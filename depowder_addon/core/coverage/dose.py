"""What the jet does to the surface along a motion."""

import numpy as np

from ..model.findings import Findings, Layer
from ..model.part import Part
from ..model.toolpath import Reach, ToolPath
from ..model.trajectory import ToolTrace
from ..runtime.arrays import Floats, Ints
from ..settings import Settings
from ..tools.jet import Target, build_target, strikes
from .missed import LABELS, Miss, missed_reasons, problem_spots

_FEWEST_POINTS, _POINTS_IN_A_SPOT, _MOST_POINTS = 24_000, 60, 600_000
_BATCH = 10_000  # jets whose strikes are held in memory at once


def dose_along(target: Target, trace: ToolTrace) -> Floats:
    """The seconds of square-on jet that each of the target's points gets."""
    aims, dose = trace.tips - target.standoff * trace.directions, np.zeros(len(target.points))
    for first in range(0, len(aims), _BATCH):
        batch = slice(first, first + _BATCH)
        jets, points, cosines = strikes(target, aims[batch], trace.directions[batch])
        dose += np.bincount(points, trace.durations[batch][jets] * cosines, len(dose))
    return dose


def assess_jet(
    part: Part, settings: Settings, toolpath: ToolPath, trace: ToolTrace, reach: Reach
) -> Findings:
    """The cleaned share, measured on points that no planning stage has seen."""
    jet, spots = settings.jet, part.work_area / settings.jet.spot_area
    count = int(np.clip(_POINTS_IN_A_SPOT * spots, _FEWEST_POINTS, _MOST_POINTS))
    target = build_target(part, jet, count, np.random.default_rng([settings.seed, 1]))
    dose = dose_along(target, trace)
    states = missed_reasons(part, target, dose / jet.exposure, reach)

    nearest = _nearest_points(part, target)
    face_dose, face_states = np.zeros(len(part.roles)), np.full(len(part.roles), Miss.NOT_COUNTED)
    face_dose[part.work_faces], face_states[part.work_faces] = dose[nearest], states[nearest]
    return Findings(
        {
            "cleaned_pct": 100 * float(np.mean(states == Miss.CLEAN)),
            "jet_time_s": float(trace.durations.sum()),
        },
        layers=(
            Layer("Dose", "scalar", face_dose, unit="s", target=jet.exposure),
            Layer("Missed", "categories", face_states, LABELS),
        ),
        problems=problem_spots(target, states, part.work_area / count),
    )


def _nearest_points(part: Part, target: Target) -> Ints:
    """For each work face, the target's point that stands for it: near it, and on its side of a thin wall."""
    from scipy.spatial import cKDTree

    offset, faces = target.radius / 4, part.work_faces
    tree = cKDTree(target.points + offset * target.normals, balanced_tree=False)
    return tree.query(part.mesh.centroids[faces] + offset * part.mesh.normals[faces], workers=-1)[1]
