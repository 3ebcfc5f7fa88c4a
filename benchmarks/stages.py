"""The viewpoint strategy by itself: python -m benchmarks.stages

The tables that set pyacvd and LKH beside it need `pip install pyacvd elkai`.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import TypeVar

import numpy as np

from depowder_addon.core.coverage.viewpoints import STRATEGY
from depowder_addon.core.coverage.viewpoints.clusters import cluster_count, cluster_part
from depowder_addon.core.coverage.viewpoints.energy import Sites, recentre
from depowder_addon.core.coverage.viewpoints.jets import Jets
from depowder_addon.core.coverage.viewpoints.ordering import tour_costs
from depowder_addon.core.geometry.geodesics import Geodesics
from depowder_addon.core.geometry.tour import open_tour
from depowder_addon.core.inputs.preparation import read_part
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.toolpath import reach_anywhere
from depowder_addon.core.runtime.arrays import Floats, Ints
from depowder_addon.core.runtime.progress import silent
from depowder_addon.core.settings import PRESETS, Settings
from depowder_addon.core.tools.jet import spot_of
from depowder_addon.core.tools.target import build_target

from .parts import add_folder_flag, listed_parts

Result = TypeVar("Result")

PAPER = Settings.of(PRESETS["paper"])
MODES = {
    "paper, no robot": PAPER.changed({"robot": False}),
    "default, no robot": Settings(robot=False),
}


def strategy_table(parts: Sequence[Part]) -> str:
    """The whole strategy, from the prepared part to the tool path."""

    def measure(part: Part, settings: Settings) -> tuple[object, ...]:
        (_, findings), seconds = _timed(lambda: STRATEGY.cover(part, settings, reach_anywhere, silent))
        figures = findings.figures
        shares = (f"{figures[name]:.1f}" for name in ("covered_pct", "overlap_pct"))
        return figures["viewpoints"] - figures["unreachable"], figures["unreachable"], *shares, seconds

    for settings in MODES.values():
        measure(parts[0], settings)  # loads the compiled code
    rows = [(part.name, mode, *measure(part, settings)) for part in parts for mode, settings in MODES.items()]
    return _table(("Part", "Settings", "Usable", "Unreachable", "Covered %", "Overlap %", "Seconds"), rows)


def clustering_table(parts: Sequence[Part]) -> str:
    """Each cluster is struck along its mean normal from its most central face, with no correction."""
    if not find_spec("pyacvd"):
        return "The comparison with pyacvd is skipped: it is not installed."

    def measure(part: Part, method: Callable[[Part], Ints]) -> tuple[str, ...]:
        (labels, seconds), mesh = _timed(lambda: method(part)), part.mesh
        faces = Sites(mesh.centroids, mesh.normals, mesh.areas, np.zeros(len(labels), np.int64))
        generators = recentre(faces, labels, labels.max() + 1)[1]
        target = build_target(part, spot_of(PAPER.jet), 30_000, np.random.default_rng(0))
        hits = Jets.at(generators.points, generators.normals).struck(target).sum(axis=0)
        averted = np.einsum("ij,ij->i", mesh.normals, generators.normals[labels]) < 0.5
        return f"{100 * np.mean(hits > 0):.1f}", f"{100 * averted.mean():.1f}", seconds

    methods = {"Depowder, l1n": _our_labels, "pyacvd": _pyacvd_labels}
    for method in methods.values():
        method(parts[0])
    rows = [(part.name, name, *measure(part, method)) for part in parts for name, method in methods.items()]
    return _table(("Part", "Clustering", "Covered %", "Unreachable faces %", "Seconds"), rows)


def tour_table(parts: Sequence[Part]) -> str:
    """Open tours of the paper's generators, on the same geodesic distances."""
    if not find_spec("elkai"):
        return "The comparison with LKH is skipped: elkai is not installed."

    def measure(part: Part) -> tuple[object, ...]:
        clusters = cluster_part(part, PAPER, np.random.default_rng(0))
        geodesics = Geodesics(part.mesh, clusters.faces, clusters.points)
        costs = tour_costs(clusters.points, clusters.pairs, geodesics.length, PAPER.jet.standoff)
        runs = _timed(lambda: open_tour(costs, np.random.default_rng(0))), _timed(lambda: _lkh_tour(costs))
        ours, theirs = (costs[order[:-1], order[1:]].sum() for order, _ in runs)
        lengths = f"{ours:.3f}", f"{theirs:.3f}", f"{100 * (ours / theirs - 1):.2f}"
        return part.name, len(costs), *lengths, *(seconds for _, seconds in runs)

    open_tour(np.ones((5, 5)), np.random.default_rng(0))
    titles = "Part", "Stops", "Tour, m", "LKH's, m", "Longer by %", "Seconds", "LKH's seconds"
    return _table(titles, [measure(part) for part in parts])


def _our_labels(part: Part) -> Ints:
    return cluster_part(part, PAPER, np.random.default_rng(0)).labels


def _pyacvd_labels(part: Part) -> Ints:
    import pyacvd
    import pyvista

    clustering = pyacvd.Clustering(pyvista.PolyData.from_regular_faces(part.mesh.vertices, part.mesh.faces))
    # It clusters vertices. The middle of three labels is the majority's, if there is one.
    corners = np.sort(clustering.cluster(cluster_count(part, PAPER))[part.mesh.faces], axis=1)
    return np.unique(corners[:, 1], return_inverse=True)[1].astype(np.int64)


def _lkh_tour(costs: Floats) -> Ints:
    import elkai

    # LKH takes whole numbers and closes its tour, here through a free stop 0.
    steps = np.pad(np.rint(costs * 1e5).astype(int), (1, 0))
    return np.array(elkai.DistanceMatrix(steps.tolist()).solve_tsp(runs=3)[1:-1]) - 1


def _timed(work: Callable[[], Result]) -> tuple[Result, str]:
    started = time.perf_counter()
    return work(), f"{time.perf_counter() - started:.2f}"


def _table(titles: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in (titles, ["---"] * len(titles), *rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_folder_flag(parser)
    folder = parser.parse_args().folder
    parts = [read_part(part.file_in(folder), PAPER) for part in listed_parts("bench")]
    for table in strategy_table, clustering_table, tour_table:
        print(table(parts), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
