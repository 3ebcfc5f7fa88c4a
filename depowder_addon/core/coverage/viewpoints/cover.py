"""From a part to its viewpoints in the order of their tour."""

import numpy as np

from ...geometry.geodesics import Geodesics, polyline_length
from ...geometry.tour import open_tour
from ...model.findings import Curves, Findings, Layer
from ...model.part import Part
from ...model.toolpath import Reach, ToolPath
from ...runtime.arrays import Floats, Ints
from ...runtime.progress import Progress
from ...settings import Settings
from ...tools.jet import spot_of
from ...tools.target import build_target
from .clusters import cluster_part
from .correction import correct_rays, upright
from .description import Sited, describe_jets
from .figures import viewpoint_figures
from .jets import Jets
from .optimisation import optimise
from .ordering import coverage_path, near_pairs, tour_costs

_POINTS = 30_000  # at least, on which the figures are measured
_POINTS_PER_CLUSTER = 40


def cover(part: Part, settings: Settings, reach: Reach, progress: Progress) -> tuple[ToolPath, Findings]:
    rng, jet = np.random.default_rng(settings.seed), settings.jet
    reach = upright(reach, settings.viewpoints.max_from_vertical)
    progress("Clustering", 0.0)
    clusters = cluster_part(part, settings, rng)
    progress("Correcting rays", 0.0)
    viewpoints = correct_rays(part, settings, reach, clusters.points, clusters.normals)
    sited, pairs = Sited(viewpoints, clusters.faces, clusters.points), clusters.pairs

    jets = Jets.of(viewpoints)
    if optimised := settings.viewpoints.optimise:
        jets = optimise(part, settings, reach, viewpoints, rng, progress)
    # These points are fresh, so that no search has been fitted to them.
    target = build_target(part, spot_of(jet), max(_POINTS, _POINTS_PER_CLUSTER * len(viewpoints)), rng)
    struck = jets.struck(target)
    hits = struck.sum(axis=0)
    if optimised:
        lost = _still_lost(sited, clusters.labels[target.faces], hits)
        room = None if settings.robot else len(viewpoints) - len(jets.aims)
        sited = describe_jets(part, target, reach, jets, struck).joined(sited, lost[:room])
        pairs = near_pairs(sited.points, part.mesh.normals[sited.faces], jet.spot_radius)

    progress("Finding geodesics", 0.0)
    geodesics = Geodesics(part.mesh, sited.faces, sited.points)
    costs = tour_costs(
        sited.points, pairs, geodesics.estimate if optimised else geodesics.length, jet.standoff
    )
    progress("Ordering viewpoints", 0.0)
    order = open_tour(costs, rng)
    lines = coverage_path(geodesics, sited.points, order)

    figures = viewpoint_figures(part, jet, sited.viewpoints, hits)
    findings = Findings(
        figures | {"coverage_path_m": sum(map(polyline_length, lines))},
        layers=(Layer("Clusters", "regions", clusters.labels),),
        curves=(Curves("Coverage path", lines),),
    )
    return ToolPath(tuple(sited.viewpoints[row] for row in order), standoff=jet.standoff), findings


def _still_lost(start: Sited, labels: Ints, hits: Floats) -> Ints:
    """The unreachable viewpoints whose clusters are still mostly missed, given each point's cluster."""
    balance = np.bincount(labels, np.where(hits > 0, 1, -1), len(start.viewpoints))
    return np.flatnonzero((balance <= 0) & [not view.usable for view in start.viewpoints])
