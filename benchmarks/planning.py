"""Whole plans, scored by the referee and timed: python benchmarks/planning.py SHARED [TABLE ...]

SHARED holds parts/bench and referee. The last table needs `pip install pyacvd elkai`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import trimesh
from stages import clustering_table, tour_table

from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.robot.kinematics import dexterity
from depowder_addon.core.settings import PRESETS, Settings

# The share of each part that some free pose can strike in the reference cell, from the referee's README.
CEILINGS = {
    "bunny": 88.7,
    "horse": 92.4,
    "armadillo": 95.4,
    "rocker_arm": 97.7,
    "fandisk": 84.8,
    "bracket": 70.5,
}
MODES = {
    "default": [],
    "paper": ["--preset", "paper"],
    "placed": ["--place", "auto"],
    "no robot": ["--no-robot"],
}
NEAR_SINGULAR = 0.02


@dataclass(frozen=True)
class Run:
    part: Path
    plan: Path
    seconds: float
    mebibytes: float


def run(part: Path, flags: list[str], scratch: Path, cache: Path | None = None) -> Run:
    """The command as a user runs it, in a process of its own."""
    folder, started = Path(tempfile.mkdtemp(dir=scratch)), time.perf_counter()
    command = [sys.executable, "-m", "depowder_addon", "plan", str(part), "--out", str(folder), *flags]
    environment = os.environ | ({"DEPOWDER_CACHE": str(cache)} if cache else {})
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return Run(part, folder / "plan.json", time.perf_counter() - started, usage.ru_maxrss / 1024)


def scored(shared: Path, runs: list[Run]) -> list[dict[str, float]]:
    def score(done: Run) -> dict[str, float]:
        command = [sys.executable, shared / "referee" / "referee.py", done.part, done.plan]
        return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(score, runs))


def quality(shared: Path, scratch: Path) -> Iterator[str]:
    parts = [shared / "parts" / "bench" / f"{name}.ply" for name in CEILINGS]
    yield (
        "| Part | Settings | Safe | Cleaned % | Our figure | Of ceiling % | Cycle s | Cycle / floor "
        "| Near singular % | Planned in s |"
    )
    yield "| --- " * 10 + "|"
    (scratch / "hasty.toml").write_text("[motion]\npatience = 3\n")
    modes = MODES | {"patience 3": ["--settings", str(scratch / "hasty.toml")]}
    for mode in ("default", "paper", "placed", "patience 3"):
        runs = [run(part, modes[mode], scratch) for part in parts]
        for done, score in zip(runs, scored(shared, runs), strict=True):
            plan = read_plan(done.plan)
            working = np.diff(plan.trajectory.time) * plan.trajectory.valve[:-1]
            near = np.average(
                dexterity(plan.cell.arm, plan.trajectory.joints[:-1]) < NEAR_SINGULAR, weights=working
            )
            share = "" if mode == "placed" else f"{100 * score['cleaned_pct'] / CEILINGS[done.part.stem]:.1f}"
            yield (
                f"| {done.part.stem} | {mode} | {'yes' if score['safe'] else 'NO'} | "
                f"{score['cleaned_pct']:.1f} | {plan.findings.figures['cleaned_pct']:.1f} | {share} "
                f"| {score['cycle_s']:.0f} | {score['cycle_vs_floor']:.2f} | {100 * near:.0f} "
                f"| {done.seconds:.1f} |"
            )


def coverage(shared: Path, scratch: Path) -> Iterator[str]:
    runs = [run(shared / "parts" / "bench" / f"{name}.ply", MODES["no robot"], scratch) for name in CEILINGS]
    yield "| Part | Covered % | Overlap % | Viewpoint ratio |\n| --- | --- | --- | --- |"
    for done, score in zip(runs, scored(shared, runs), strict=True):
        shares = f"{score['covered_pct']:.1f} | {score['overlap_pct']:.1f}"
        yield f"| {done.part.stem} | {shares} | {score['viewpoint_ratio']:.3f} |"


def subdivide_twice(source: Path, target: Path) -> None:
    trimesh.load_mesh(source).subdivide().subdivide().export(target)


def speed(shared: Path, scratch: Path) -> Iterator[str]:
    bunny, dense, small = (
        shared / "parts" / "bench" / "bunny.ply",
        scratch / "dense.ply",
        scratch / "small.toml",
    )
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts from its parent's
        apart.submit(subdivide_twice, bunny, dense).result()
    small.write_text(f"[jet]\nspot_radius = {Settings().jet.spot_radius / 10**0.5}\n")
    cases = {
        "default": (bunny, [], 5),
        "`--preset paper`": (bunny, MODES["paper"], 5),
        "`--place auto`": (bunny, MODES["placed"], 1),
        "1.1 million triangles": (dense, [], 1),
        "ten times the viewpoints": (bunny, ["--settings", str(small)], 1),
    }
    yield "| The bunny | Seconds | Peak MiB |\n| --- | --- | --- |"
    for name, (part, flags, repeats) in cases.items():
        runs = sorted((run(part, flags, scratch) for _ in range(repeats)), key=lambda done: done.seconds)
        yield f"| {name} | {runs[repeats // 2].seconds:.1f} | {runs[repeats // 2].mebibytes:.0f} |"
    first = run(bunny, [], scratch, cache=scratch / "empty")
    yield f"| first run, with compilation | {first.seconds:.1f} | {first.mebibytes:.0f} |"


def stages(shared: Path, scratch: Path) -> Iterator[str]:
    def timed(settings: Settings) -> dict[str, float]:
        marks = [("Reading the part", time.perf_counter())]
        part = load_part(shared / "parts" / "bench" / "bunny.ply", settings)
        plan_part(part, settings, progress=lambda stage, _: marks.append((stage, time.perf_counter())))
        seconds: dict[str, float] = defaultdict(float)
        for (stage, start), (_, end) in zip(marks, [*marks[1:], ("", time.perf_counter())], strict=True):
            seconds[stage] += end - start
        return seconds

    timed(Settings())  # loads the compiled code
    columns = [timed(Settings()), timed(Settings.of(PRESETS["paper"]))]
    yield "| Stage | Default s | Paper s |\n| --- | --- | --- |"
    for stage in columns[0] | columns[1]:
        yield f"| {stage} | " + " | ".join(f"{c[stage]:.2f}" if stage in c else "" for c in columns) + " |"


def others(shared: Path, scratch: Path) -> Iterator[str]:
    parts = [load_part(shared / "parts" / "bench" / f"{name}.ply", Settings()) for name in CEILINGS]
    yield clustering_table(parts) + "\n\n" + tour_table(parts)


def main() -> None:
    tables = {table.__name__: table for table in (quality, coverage, speed, stages, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    arguments = parser.parse_args()
    if not (arguments.shared / "referee").is_dir():
        print(f"Skipped: {arguments.shared} does not hold the referee and the parts.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        run(arguments.shared / "parts" / "bench" / "bracket.ply", [], Path(scratch))  # compiles, if need be
        for name in arguments.tables or tables:
            for line in tables[name](arguments.shared, Path(scratch)):
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
