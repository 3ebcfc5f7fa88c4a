"""Do and Pham's Table I and figures 3 and 4: python benchmarks/paper.py PARTS [--plot FILE.png]

PARTS holds bunny.ply, horse.ply and armadillo.ply. docs/benchmarks/tool-paths.md defines the figures.
"""

import argparse
import time
from itertools import chain
from pathlib import Path

import numpy as np
from pygeodesic.geodesic import PyGeodesicAlgorithmExact
from scipy.spatial import cKDTree

from depowder_addon.core.coverage.viewpoints.clusters import Clusters, cluster_part
from depowder_addon.core.geometry.geodesics import Geodesics
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.preparation import read_part
from depowder_addon.core.model.part import Part
from depowder_addon.core.runtime.arrays import Floats, Ints
from depowder_addon.core.settings import PRESETS, Settings

ENERGIES = "l1", "l2", "l2n", "l1n"
THRESHOLDS = 1.0, 1.04  # in spot radii
SAMPLED_FACES, SAMPLED_PAIRS = 10_000, 5
ITERATIONS = 1, 2, 4, 8, 16

# The paper's model that each part stands for, and its coverage, overlap, RSD and unreachable faces in %.
COUNTERPARTS = {"bunny": "Bunny", "horse": "Deer", "armadillo": "Lion"}
PUBLISHED = {
    ("bunny", "random"): (64.6, 44.1, 0.8, 5.7),
    ("bunny", "random × 3"): (95.1, 86.3, 0.43, 1.6),
    ("bunny", "l2"): (97.7, 10.7, 1.1, 5.4),
    ("bunny", "l1n"): (97.6, 11.5, 1.3, 0.5),
    ("horse", "random"): (80.6, 63.6, 2.1, 21.3),
    ("horse", "random × 3"): (97.6, 92.7, 1.2, 5.9),
    ("horse", "l2"): (98.9, 26.9, 2.2, 21.3),
    ("horse", "l1n"): (97.5, 28.8, 2.4, 5.9),
    ("armadillo", "random"): (69.0, 57.8, 2.1, 19.7),
    ("armadillo", "random × 3"): (93.6, 86.1, 1.2, 5.1),
    ("armadillo", "l2"): (95.1, 11.3, 1.6, 17.7),
    ("armadillo", "l1n"): (92.4, 11.4, 1.9, 13.7),
}
PUBLISHED_SECONDS = {"bunny": (10, 39_240), "horse": (23, 56_160), "armadillo": (33, 225_828)}
SETTINGS = Settings.of(PRESETS["paper"])


def clustered(part: Part, energy: str) -> Clusters:
    """With the paper's α3, which is lower for its rough model."""
    rough = {"viewpoints.crease_angle": float(np.arccos(1 / 3))} if part.name == "armadillo" else {}
    return cluster_part(
        part, SETTINGS.changed({"viewpoints.energy": energy} | rough), np.random.default_rng(0)
    )


def random_clusters(mesh: Mesh, count: int) -> Clusters:
    """Faces drawn by area, looked at along their own normals. Every face joins the nearest."""
    faces = np.random.default_rng(0).choice(len(mesh.faces), count, replace=False, p=mesh.areas / mesh.area)
    labels = cKDTree(mesh.centroids[faces]).query(mesh.centroids)[1]
    areas = np.bincount(labels, mesh.areas)
    return Clusters(
        labels, faces, mesh.centroids[faces], mesh.normals[faces], areas, np.zeros((0, 2), int), ()
    )


def generators_within(mesh: Mesh, clusters: Clusters, limits: Floats) -> Ints:
    """(faces, limits) how many generators lie within each geodesic distance of some random faces."""
    faces = np.random.default_rng(1).choice(len(mesh.faces), SAMPLED_FACES, replace=False)
    sites = np.r_[clusters.faces, faces]
    geodesics, hits = Geodesics(mesh, sites, mesh.centroids[sites]), np.zeros((len(faces), len(limits)), int)
    near = cKDTree(mesh.centroids[faces]).sparse_distance_matrix(
        cKDTree(clusters.points), limits.max(), output_type="ndarray"
    )
    for row, generator, chord in near.tolist():
        pair = generator, len(clusters.faces) + row
        length = geodesics.estimate(*pair)
        if ((chord <= limits) & (limits < length)).any():  # only then can the exact length matter
            length = geodesics.length(*pair)
        hits[row] += length <= limits
    return hits


def table_row(part: Part, method: str, clusters: Clusters) -> str:
    mesh, jet = part.mesh, SETTINGS.jet
    hits = generators_within(mesh, clusters, jet.spot_radius * np.array(THRESHOLDS))
    covered = np.mean(hits > 0, axis=0)
    cosines = np.einsum("ij,ij->i", mesh.normals, clusters.normals[clusters.labels])
    spread = clusters.areas.std() / jet.spot_area
    ours = covered, np.mean(hits > 1, axis=0) / covered, [spread], [np.mean(cosines < 0.5)]
    cells = [" / ".join(f"{100 * share:.1f}" for share in shares) for shares in ours]
    if published := PUBLISHED.get((part.name, method)):
        cells = [f"{cell} ({figure})" for cell, figure in zip(cells, published, strict=True)]
    return row(part.name, method, len(clusters.faces), *cells)


def geodesics_row(part: Part, clusters: Clusters) -> str:
    mesh, count, rng = part.mesh, len(clusters.faces), np.random.default_rng(0)
    started = time.process_time()
    geodesics = Geodesics(mesh, clusters.faces, clusters.points)
    lengths = np.array([geodesics.length(*pair) for pair in clusters.pairs.tolist()])
    patches = time.process_time() - started

    # The library measures between vertices, so each generator's face is split at its centroid.
    corners, first = mesh.faces[clusters.faces], len(mesh.vertices)
    fans = [np.column_stack([corners[:, k - 1], corners[:, k], first + np.arange(count)]) for k in range(3)]
    faces = np.vstack([np.delete(mesh.faces, clusters.faces, axis=0), *fans])
    whole = PyGeodesicAlgorithmExact(np.vstack([mesh.vertices, clusters.points]) * 1e3, faces)
    rows = rng.choice(len(lengths), SAMPLED_PAIRS, replace=False)
    started = time.process_time()
    exact = [whole.geodesicDistance(*pair)[0] / 1e3 for pair in (first + clusters.pairs[rows]).tolist()]
    all_pairs = (time.process_time() - started) / SAMPLED_PAIRS * count * (count - 1) / 2
    theirs = PUBLISHED_SECONDS[part.name]
    times = f"{patches:.2f} ({theirs[0]})", f"{all_pairs:,.0f} ({theirs[1]:,})"
    return row(part.name, len(lengths), *times, f"{np.abs(lengths[rows] / exact - 1).max():.0e}")


def plot(results: dict[str, dict[str, Clusters]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    spreads, energies = figure.subplots(1, 2)
    for slot, energy in enumerate(ENERGIES):
        heights = [1e6 * found[energy].areas.std() for found in results.values()]
        spreads.bar(np.arange(len(results)) + (slot - 1.5) / 5, heights, 0.2, label=energy)
    spreads.set_xticks(range(len(results)), results)
    spreads.set(ylabel="SD of the clusters' areas, mm²", title="Figure 3", ymargin=0.25)
    spreads.legend(ncols=4, frameon=False)
    for name, found in results.items():
        values = np.array(found["l1n"].energies)
        energies.plot(np.arange(len(values)) + 1, values / values[0], label=name)
    energies.set(xlabel="Iteration", ylabel="l1n energy / its first value", title="Figure 4")
    energies.legend(frameon=False)
    figure.savefig(path, dpi=100)


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def header(*titles: object) -> str:
    return "\n" + row(*titles) + "\n" + row(*["---"] * len(titles))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", type=Path)
    parser.add_argument("--plot", type=Path, help="draw figures 3 and 4 into this file")
    arguments = parser.parse_args()
    files = [arguments.parts / f"{name}.ply" for name in COUNTERPARTS]
    if absent := [file for file in files if not file.is_file()]:
        print(f"Skipped: {absent[0]} is absent.")
        return
    parts = [read_part(file, SETTINGS) for file in files]
    results = {part.name: {energy: clustered(part, energy) for energy in ENERGIES} for part in parts}

    print(header("Part", "Method", "Viewpoints", "Coverage %", "Overlap %", "RSD %", "Unreachable faces %"))
    for part in parts:
        count = len(results[part.name]["l1n"].faces)
        baselines = {
            "random": random_clusters(part.mesh, count),
            "random × 3": random_clusters(part.mesh, 3 * count),
        }
        for method, clusters in chain(baselines.items(), results[part.name].items()):
            print(table_row(part, method, clusters), flush=True)

    print(header("SD of areas, mm²", *ENERGIES))
    for name, found in results.items():
        print(row(name, *(f"{1e6 * clusters.areas.std():.1f}" for clusters in found.values())))

    print(header("Energy above its last value, %", *(f"Iteration {k}" for k in ITERATIONS), "Iterations"))
    for name, found in results.items():
        values = found["l1n"].energies
        excess = (100 * (values[min(k, len(values)) - 1] / values[-1] - 1) for k in ITERATIONS)
        print(row(name, *(f"{share:.1f}" for share in excess), len(values)))

    print(
        header(
            "Part", "Neighbours", "On patches, s", "All pairs on the whole mesh, s", "Largest relative error"
        )
    )
    for part in parts:
        print(geodesics_row(part, results[part.name]["l1n"]), flush=True)
    if arguments.plot:
        plot(results, arguments.plot)


if __name__ == "__main__":
    main()
