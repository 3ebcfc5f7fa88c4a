"""The first plan after installing, with an empty cache, against that of another checkout.

python benchmarks/first_plan.py PART OTHER_CHECKOUT [--busy]

On a quiet machine the two run one after the other, and the wall times are compared. With --busy (Linux) they
run at once on a single core, each told that it has two. The scheduler gives every thread an equal share, so
the other's main thread is a clock that ticks as if each thread had a core of its own, whatever else runs.
That leaves out how real cores slow each other down.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def start(checkout: Path, part: Path, folder: Path, **variables: str) -> subprocess.Popen[bytes]:
    own = {"PYTHONPATH": str(checkout), "DEPOWDER_CACHE": str(folder / "cache")} | variables
    command = [sys.executable, "-m", "depowder_addon", "plan", part, "--out", folder / "out"]
    return subprocess.Popen(command, cwd=checkout, env=os.environ | own, stdout=subprocess.DEVNULL)


def finish(process: subprocess.Popen[bytes]) -> None:
    if process.wait():
        sys.exit("A plan failed.")


def in_turn(checkouts: list[Path], part: Path, folder: Path) -> list[float]:
    seconds = []
    for place, checkout in enumerate(checkouts):
        began = time.monotonic()
        finish(start(checkout, part, folder / str(place)))
        seconds.append(time.monotonic() - began)
    return seconds


def at_once(checkouts: list[Path], part: Path, folder: Path) -> list[float]:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    processes = [start(one, part, folder / str(n), DEPOWDER_THREADS="2") for n, one in enumerate(checkouts)]
    clock, seconds = Path(f"/proc/{processes[1].pid}/schedstat"), []
    for process in processes:
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)  # its clock can still be read
        seconds.append(int(clock.read_text().split()[0]) / 1e9)
        finish(process)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", type=Path)
    parser.add_argument("other", type=Path, help="a slower checkout")
    parser.add_argument("--busy", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure = at_once if options.busy else in_turn
        ours, theirs = measure([ROOT, options.other.resolve()], options.part.resolve(), Path(folder))
    print(f"{ours:.1f} s against {theirs:.1f} s: {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
