"""What the jet does to the surface along a motion."""

import numpy as np

from ..model.findings import Findings, Layer
from ..model.part import Part
from ..model.toolpath import Reach, ToolPath
from ..model.trajectory import ToolTrace
from ..runtime.arrays import Floats, Ints
from ..settings import Settings
from ..tools.jet import jet_of
from ..tools.target import Target, build_target, doses
from .missed import LABELS, Miss, missed_reasons, problem_spots

_FEWEST_POINTS, _POINTS_IN_A_SPOT, _MOST_POINTS = 24_000, 60, 600_000
_MOST_WORN = 99  # the percentile of the area whose wear is given


def earlier_doses(part: Part, target: Target) -> Floats:
    """(n, 2) the dose and the wear that earlier set-ups gave the target's points, each in its own shadows."""
    totals = np.zeros((len(target.points), 2))
    for blast in part.earlier:
        held = part.among(blast.holder, blast.obstacles)
        totals += np.column_stack(doses(target._replace(triangles=held.shadow_casters), blast.trace))
    return totals


def assess_jet(
    part: Part, settings: Settings, toolpath: ToolPath, trace: ToolTrace, reach: Reach
) -> Findings:
    """The cleaned share, with that of earlier set-ups, measured on points that no planning stage has seen."""
    jet, spots = settings.jet, part.work_area / settings.jet.spot_area
    count = int(np.clip(_POINTS_IN_A_SPOT * spots, _FEWEST_POINTS / jet_of(jet).extent, _MOST_POINTS))
    target = build_target(part, jet_of(jet), count, np.random.default_rng([settings.seed, 1]))
    dose, wear = earlier_doses(part, target).T + doses(target, trace)
    states = missed_reasons(part, target, dose / jet.exposure, reach)

    nearest = _nearest_points(part, target)

    def on_faces(values: Floats | Ints, elsewhere: float) -> Floats:
        faces: Floats = np.full(
            len(part.roles), elsewhere, np.float32 if values.dtype.kind == "f" else np.int8
        )
        faces[part.work_faces] = values[nearest]
        return faces

    worst = float(np.percentile(wear, _MOST_WORN)) / jet.exposure
    return Findings(
        {
            "cleaned_pct": 100 * float(np.mean(states == Miss.CLEAN)),
            "jet_time_s": float(trace.durations.sum()),
            "wear_in_exposures": worst,
        },
        layers=(
            Layer("Dose", "scalar", on_faces(dose, 0), unit="s", target=jet.exposure),
            Layer("Missed", "categories", on_faces(states, Miss.NOT_COUNTED), LABELS),
            Layer("Wear", "scalar", on_faces(wear, 0), unit="s", target=(jet.wear_limit or 6) * jet.exposure),
        ),
        problems=problem_spots(target, states, part.work_area / count),
    )


def _nearest_points(part: Part, target: Target) -> Ints:
    """For each work face, the target's point that stands for it: near it, and on its side of a thin wall."""
    from scipy.spatial import cKDTree

    offset, faces = target.jet.radius / 4, part.work_faces
    tree = cKDTree(target.points + offset * target.normals, balanced_tree=False)
    return tree.query(part.mesh.centroids[faces] + offset * part.mesh.normals[faces], workers=-1)[1]
