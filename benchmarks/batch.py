"""A batch of twenty parts on one core and on two, and what a kill costs. It needs Linux.

python -m benchmarks.batch [FOLDER_OF_PARTS] [further flags of `depowder batch`]

Without a folder, the parts are the demo's impeller in twenty sizes.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import trimesh

from depowder_addon.core.inputs.sample_part import sample_model


def write_parts(folder: Path) -> Path:
    folder.mkdir()
    mesh = sample_model().mesh
    for number, scale in enumerate(np.linspace(0.5, 1.1, 20)):
        trimesh.Trimesh(mesh.vertices * scale, mesh.faces).export(folder / f"impeller-{number:02}.stl")
    return folder


def start(parts: Path, out: Path, cores: int, flags: list[str]) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-m", "depowder_addon", "batch", parts, "--out", out, *flags],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]),
    )


def timed(parts: Path, out: Path, cores: int, flags: list[str]) -> tuple[float, float]:
    """Seconds on the clock, and of processor time."""
    began, used = time.perf_counter(), _processor_time()
    process = start(parts, out, cores, flags)
    log = process.communicate()[1]
    if process.returncode:
        sys.exit(log)
    return time.perf_counter() - began, _processor_time() - used


def killed_midway(parts: Path, out: Path, count: int, flags: list[str]) -> tuple[int, int]:
    """The plans that were finished at the kill, and how many of them the next run left as they were."""
    process = start(parts, out, 2, flags)
    ended = (line for line in process.stderr if line.startswith("planned"))
    for _ in range(count // 2):
        next(ended)
    process.kill()
    process.communicate()
    finished = _stamps(out)
    timed(parts, out, 2, flags)
    return len(finished), len(finished & _stamps(out))


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        given = arguments and not arguments[0].startswith("-")
        parts = Path(arguments.pop(0)) if given else write_parts(scratch / "parts")
        timed(min(parts.iterdir()), scratch / "warm", 1, arguments)  # compile the kernels
        runs = {
            "One core": timed(parts, scratch / "one", 1, arguments),
            "Two cores": timed(parts, scratch / "two", 2, arguments),
            "Two cores, all planned already": timed(parts, scratch / "two", 2, arguments),
        }
        count = len(_stamps(scratch / "two"))
        print(f"| {count} parts | Time s | Processor time s | Share of one core's time |\n|{' --- |' * 4}")
        for label, (seconds, used) in runs.items():
            print(
                f"| {label} | {seconds:.1f} | {used:.1f} | {seconds / runs['One core'][0]:.2f} |", flush=True
            )
        finished, kept = killed_midway(parts, scratch / "killed", count, arguments)
        print(f"\nKilled with {finished} plans finished, the next run kept {kept} of them.")


def _stamps(out: Path) -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in out.glob("*/plan.json")}


def _processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    main(sys.argv[1:])
