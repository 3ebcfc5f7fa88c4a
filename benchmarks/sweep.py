"""The referee on sweeps and plane slices: python benchmarks/sweep.py SHARED [--robot] [NAME ...]"""

import argparse
import importlib.util
import json
import tempfile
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
from depowder_addon.core.outputs.plan_file import write_plan
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.settings import Settings

SIZE = 150  # mm, the longest side of a part that comes in no unit
RAW = ["torus.STL", "wavy_mesh_with_hole.ply", "3holes.off", "fertility.off"]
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


def measure(referee, path: Path, robot: bool) -> list[str]:
    values = {"strategy": "sweep", "robot": robot}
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
    with tempfile.TemporaryDirectory() as folder:
        write_plan(Path(folder) / "plan.json", plan)
        stored = json.loads((Path(folder) / "plan.json").read_text(encoding="utf-8"))
    score, figures = referee.score(path, stored), plan.findings.figures
    if robot:
        shares = figures["strokes_followed_pct"], score["cleaned_pct"]
        safe = "yes" if score["safe"] else "NO"
        return [safe, *(f"{share:.1f}" for share in shares), f"{score['cycle_s']:.0f}", seconds]
    sliced = (referee.score(path, stored | {"strokes": strokes}) for strokes in plane_slices(part, settings))
    best = max(sliced, key=lambda one: one["swept_pct"])
    counts = [f"{figures[name]:.0f}" for name in ("zeros", "cells", "passes")]
    return [*counts, *_coverage(score), seconds, *_coverage(best)]


def _coverage(score: dict) -> list[str]:
    return [f"{score['swept_pct']:.1f}", f"{score['length_ratio']:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder that holds parts/ and referee/")
    parser.add_argument("names", nargs="*", help="only the parts whose names start so")
    parser.add_argument("--robot", action="store_true", help="plan and score the arm's motion too")
    arguments = parser.parse_intermixed_args()
    if not (source := arguments.shared / "referee" / "referee.py").is_file():
        raise SystemExit(f"Skipped: {source} is absent.")
    spec = importlib.util.spec_from_file_location("referee", source)
    referee = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(referee)

    warm = Settings.of(
        {"strategy": "sweep", "robot": arguments.robot}
    )  # so that no part pays for loading code
    plan_part(load_part(arguments.shared / "parts" / "raw" / "20mm-xyz-cube.stl", warm), warm)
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
    heads = ["Safe", "Strokes followed %", "Cleaned %", "Cycle s", "CPU s"] if arguments.robot else heads
    print("| Part |", " | ".join(heads), "|\n|" + " --- |" * (len(heads) + 1))
    for name in RAW + BENCH:
        if name.startswith(tuple(arguments.names) or ""):
            path = arguments.shared / "parts" / ("raw" if name in RAW else "bench") / name
            print(f"| {path.stem} |", " | ".join(measure(referee, path, arguments.robot)), "|", flush=True)


if __name__ == "__main__":
    main()
