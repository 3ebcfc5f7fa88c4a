"""Sweeps beside plane slices, by the second checker: python -m benchmarks.sweep [NAME ...]"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial import cKDTree

from depowder_addon.core.coverage.sweep.domain import find_domains
from depowder_addon.core.coverage.sweep.passes import evenly_along
from depowder_addon.core.coverage.sweep.sweeping import lay_ground, pass_spacing
from depowder_addon.core.inputs.parts import read_model
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.toolpath import reach_anywhere
from depowder_addon.core.outputs.plan_file import plan_to_json
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.settings import Settings

from .checker import score
from .parts import add_folder_flag, part_file

SIZE = 150  # mm, the longest side of a part that comes in no unit
RAW = ["torus.STL", "wavy_mesh_with_hole.ply", "3holes.off", "fertility.off"]
SWEEP = {"strategy": "sweep", "robot": False}
BENCH = ["bunny.ply", "horse.ply", "armadillo.ply", "rocker_arm.ply", "fandisk.ply", "bracket.ply"]


def plane_slices(part: Part, settings: Settings) -> list[list[dict]]:
    """Strokes from slicing across each principal axis, with the sweep's own spacing and jet directions."""
    rng, spacing = np.random.default_rng(0), pass_spacing(settings)
    domains = find_domains(part.mesh, part.work_faces)
    poses = np.concatenate(
        [lay_ground(domain, part, settings, reach_anywhere, rng).poses for domain in domains]
    )
    tree, mesh = cKDTree(poses[:, :3]), trimesh.Trimesh(part.mesh.vertices, part.mesh.faces, process=False)
    options = []
    for axis in np.linalg.eigh(np.cov(part.mesh.centroids.T, aweights=part.mesh.areas))[1].T:
        heights = part.mesh.vertices @ axis
        count = int(np.ptp(heights) / spacing) + 1
        levels = (heights.min() + heights.max()) / 2 + (np.arange(count) - (count - 1) / 2) * spacing
        cuts = filter(None, (mesh.section(plane_normal=axis, plane_origin=level * axis) for level in levels))
        lines = [
            evenly_along(cut.vertices[line.points], spacing / 4)[0] for cut in cuts for line in cut.entities
        ]
        options.append([{"points": line, "directions": poses[tree.query(line)[1], 3:]} for line in lines])
    return options


def measure(path: Path) -> list[str]:
    values = dict(SWEEP)
    if path.name in RAW:
        values |= {
            "part.units": "mm",
            "part.scale": SIZE / np.ptp(read_model(path).mesh.bounds, axis=0).max(),
        }
    settings = Settings.of(values)
    part = load_part(path, settings)
    start = time.process_time()
    plan = plan_part(part, settings)
    seconds = f"{time.process_time() - start:.1f}"
    stored, figures = json.loads(plan_to_json(plan)), plan.findings.figures
    sliced = (score(path, stored | {"strokes": strokes}) for strokes in plane_slices(part, settings))
    best = max(sliced, key=lambda one: one["swept_pct"])
    counts = [f"{figures[name]:.0f}" for name in ("zeros", "cells", "passes")]
    return [*counts, *_coverage(score(path, stored)), seconds, *_coverage(best)]


def _coverage(figures: dict) -> list[str]:
    return [f"{figures['swept_pct']:.1f}", f"{figures['length_ratio']:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the parts whose names start so")
    add_folder_flag(parser)
    arguments = parser.parse_intermixed_args()
    warm = Settings.of(SWEEP)  # so that no part pays for loading code
    plan_part(load_part(part_file("raw/20mm-xyz-cube.stl", arguments.folder), warm), warm)
    heads = [
        "Zeros",
        "Cells",
        "Passes",
        "Swept %",
        "Length ratio",
        "CPU s",
        "Sliced: swept %",
        "Sliced: ratio",
    ]
    print("| Part |", " | ".join(heads), "|\n|" + " --- |" * (len(heads) + 1))
    for name in RAW + BENCH:
        if name.startswith(tuple(arguments.names) or ""):
            path = part_file(f"{'raw' if name in RAW else 'bench'}/{name}", arguments.folder)
            print(f"| {path.stem} |", " | ".join(measure(path)), "|", flush=True)


if __name__ == "__main__":
    main()
