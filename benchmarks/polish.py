"""The polish strategy's figures, as the tables of docs/benchmarks/polish.md.

python -m benchmarks.polish [SCANS]    SCANS is a folder of real scans
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from depowder_addon.core.coverage.polish.contact import Pad
from depowder_addon.core.coverage.polish.cover import cover_survey
from depowder_addon.core.coverage.polish.loading import place_scan
from depowder_addon.core.coverage.polish.surface.patches import Survey, fit_patch
from depowder_addon.core.coverage.polish.surface.regions import grow_regions
from depowder_addon.core.inputs.scans import Scan, read_scan
from depowder_addon.core.motion.tracing import tool_poses
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.runtime.errors import DepowderError
from depowder_addon.core.runtime.progress import silent
from depowder_addon.core.settings import Settings

from . import polish_parts as parts

SHAPES = {"Wok": parts.wok, "Wok, upturned": parts.upturned_wok, "Seat back": parts.seat_back}
POINTS, SEEDS = 100_000, range(3)
IN_PLACE = Settings.of({"strategy": "polish", "robot": False, "part.in_place": True})
SMALL_PAD = {"polish.pad_radius": 0.015, "polish.sander_radius": 0.015} | {
    f"polish.margin_{edge}": 0.005 for edge in ("start", "end", "left", "right")
}


def table(*rows):
    head, *body = rows
    print(
        "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (head, ["---"] * len(head), *body)),
        end="\n\n",
    )


def single_surface(part, settings):
    """The earlier method: one surface for the whole scan, followed wherever it goes."""
    regions, everything = grow_regions(part, settings.polish), np.zeros(len(part.roles), int)
    regions = replace(regions, labels=everything, sheets=everything, core=everything == 0)
    upward = np.tile([0.0, 0.0, 1.0], (len(part.scan), 1))
    survey = Survey(regions, (fit_patch(part, regions, 0, part.scan, upward),))
    return cover_survey(part, survey, settings, silent)


def in_regions(part, settings):
    plan = plan_part(part, settings)
    return plan.toolpath, plan.coverage


def against_truth(shape, part, method, settings):
    toolpath, findings = method(part, settings)
    pad, strokes = Pad.of(settings), [(stroke.points, stroke.directions) for stroke in toolpath.strokes]
    missed, overlap = parts.score(shape, strokes, pad.radius, pad.depth, settings.polish.margin_start)
    errors = np.concatenate([parts.distances_to_truth(shape, s.mesh.centroids) for s in findings.surfaces])
    areas = np.concatenate([surface.mesh.areas for surface in findings.surfaces])
    return len(findings.surfaces), missed, overlap, 1e3 * np.sqrt(np.average(errors**2, weights=areas))


def coverage():
    methods = {
        "regions": (in_regions, IN_PLACE),
        "regions, direction V": (in_regions, IN_PLACE.changed({"polish.direction": "V"})),
        "regions, turns in contact": (in_regions, IN_PLACE.changed({"polish.turns": "contact"})),
        "one surface": (single_surface, IN_PLACE),
    }
    rows = []
    for name, shape in SHAPES.items():
        scanned = [
            place_scan(Scan(name, parts.scan(shape, POINTS, seed=seed), "m"), IN_PLACE) for seed in SEEDS
        ]
        for label, method in methods.items():
            count, missed, overlap, rms = np.max(
                [against_truth(shape, part, *method) for part in scanned], axis=0
            )
            rows.append((name, label, f"{count:.0f}", f"{missed:.1f}", f"{overlap:.1f}", f"{rms:.2f}"))
    table(("Part", "Method", "Surfaces", "Uncovered %", "Overlap %", "Fit, mm RMS"), *rows)


def with_the_arm():
    rows, settings = [], Settings.of({"strategy": "polish"})
    for name, shape in SHAPES.items():
        plan = plan_part(place_scan(Scan(name, parts.scan(shape, POINTS), "m"), settings), settings)
        moves, pad, figures = plan.trajectory, Pad.of(settings), plan.findings.figures
        tips, directions = tool_poses(plan.cell, moves.joints)
        runs = np.flatnonzero(np.diff(moves.valve, prepend=False)).reshape(-1, 2)
        strokes = [(tips[a : b + 1] - plan.part.matrix[:3, 3], directions[a : b + 1]) for a, b in runs]
        missed, overlap = parts.score(shape, strokes, pad.radius, pad.depth, settings.polish.margin_start)
        steps = np.linalg.norm(np.diff(tips, axis=0), axis=1)[moves.valve[:-1]]
        feeds = steps / np.diff(moves.time)[moves.valve[:-1]]
        steady = 100 * steps[np.abs(feeds / settings.polish.feed - 1) < 0.05].sum() / steps.sum()
        own = f"{figures['missed_pct']:.1f} / {figures['overlap_pct']:.1f}"
        rows.append((name, f"{missed:.1f} / {overlap:.1f}", own, f"{steady:.0f}", f"{moves.duration:.0f}"))
    head = (
        "Part",
        "True uncovered / overlap %",
        "The plan's own figures",
        "Length within 5 % of the feed, %",
        "Cycle s",
    )
    table(head, *rows)


def timed(path):
    start, cpu = time.perf_counter(), time.process_time()
    settings = Settings.of({"strategy": "polish", "robot": False})
    plan_part(load_part(path, settings), settings)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{time.perf_counter() - start:.1f}", f"{time.process_time() - cpu:.1f}", f"{peak:.0f}"


def speed():
    rows, count = [], 300_000
    header = f"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS {count}\nDATA binary\n".encode()
    for name, shape in (("Wok", parts.wok), ("Seat back", parts.seat_back)):
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as fresh:
            path = Path(folder) / "scan.pcd"
            path.write_bytes(header + parts.scan(shape, count).astype("<f4").tobytes())
            rows.append((name, f"{count:,}", *fresh.apply(timed, (path,))))
    table(("Part", "Points", "File to tool path, s", "CPU s", "Peak MiB"), *rows)


def real_scans(folder):
    rows, settings = [], Settings.of({"strategy": "polish", **SMALL_PAD})
    for path in sorted(folder.iterdir()):
        try:
            figures = plan_part(load_part(path, settings), settings).findings.figures
            result = (
                f"verified: {figures['regions']:.0f} regions, {figures['covered_pct']:.1f} % covered, "
                f"{figures['overlap_pct']:.1f} % overlap, {figures['cycle_time_s']:.0f} s"
            )
        except DepowderError as error:
            result = f"refused: {error}"
        rows.append((f"`{path.name}`", f"{len(read_scan(path).points):,}", result))
    table(("Scan", "Points read", "Result"), *rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="?", type=Path)
    scans = parser.parse_args().scans
    speed()  # first, because a child process inherits its parent's peak memory
    coverage()
    with_the_arm()
    if scans:
        real_scans(scans)
