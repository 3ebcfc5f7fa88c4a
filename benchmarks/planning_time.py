"""How long the bunny takes to plan: python -m benchmarks.planning_time [speed] [stages]. It needs Linux."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import trimesh

from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.settings import PRESETS, Settings

from .parts import add_folder_flag, part_file


@dataclass(frozen=True)
class Run:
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
    return Run(time.perf_counter() - started, usage.ru_maxrss / 1024)


def subdivide_twice(source: Path, target: Path) -> None:
    trimesh.load_mesh(source).subdivide().subdivide().export(target)


def speed(bunny: Path, scratch: Path) -> Iterator[str]:
    dense, small = scratch / "dense.ply", scratch / "small.toml"
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts from its parent's
        apart.submit(subdivide_twice, bunny, dense).result()
    small.write_text(f"[jet]\nspot_radius = {Settings().jet.spot_radius / 10**0.5}\n")
    cases = {
        "default": (bunny, [], 5),
        "`--preset shop`": (bunny, ["--preset", "shop"], 3),
        "`--preset paper`": (bunny, ["--preset", "paper"], 5),
        "`--place auto`": (bunny, ["--place", "auto"], 1),
        "1.1 million triangles": (dense, [], 1),
        "ten times the viewpoints": (bunny, ["--settings", str(small)], 1),
    }
    yield "| The bunny | Seconds | Peak MiB |\n| --- | --- | --- |"
    for name, (part, flags, repeats) in cases.items():
        runs = sorted((run(part, flags, scratch) for _ in range(repeats)), key=lambda done: done.seconds)
        yield f"| {name} | {runs[repeats // 2].seconds:.1f} | {runs[repeats // 2].mebibytes:.0f} |"
    first = run(bunny, [], scratch, cache=scratch / "empty")
    yield f"| first run, with compilation | {first.seconds:.1f} | {first.mebibytes:.0f} |"


def stages(bunny: Path, scratch: Path) -> Iterator[str]:
    def timed(settings: Settings) -> dict[str, float]:
        marks = [("Reading the part", time.perf_counter())]
        part = load_part(bunny, settings)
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


def main() -> None:
    tables = {"speed": speed, "stages": stages}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    add_folder_flag(parser)
    options = parser.parse_args()
    if not set(options.tables) <= set(tables):
        parser.error(f"choose tables from {', '.join(tables)}")
    bunny = part_file("bench/bunny.ply", options.folder)
    with tempfile.TemporaryDirectory() as scratch:
        run(bunny, [], Path(scratch))  # compiles, if need be
        for name in options.tables or tables:
            for line in tables[name](bunny, Path(scratch)):
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
