"""Compile on idle cores the kernels that a plan is about to need.

A kernel's signature is known only when it is called, so `make kernels` records those of some small plans.
The planner compiles what it needs from the start of that list while helpers work from its end. An outdated
record only wastes the helpers' time.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..launcher import child_command, child_environment
from ..machine import core_count
from ..progress import Progress
from ..user_cache import cache_folder
from .claims import claim

COMPILING = "Compiling (first run only)"
RECORD = Path(__file__).with_name("recorded.json")
ROUTING = {"strategy": "routing"}  # in place of the settings, which don't say that a cable is being routed
_MOST_HELPERS = 5  # each takes 400 MB, and by then the longest kernel decides


class Helpers:
    """Processes that compile for a plan with these settings. They end when it is done, or soon after us."""

    def __init__(self, settings: Mapping[str, Any], count: int) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []
        with suppress(OSError, ValueError):
            rehearsal = nearest_rehearsal(json.loads(RECORD.read_bytes())["rehearsals"], settings)
            for seat in range(min(count, _MOST_HELPERS)) if rehearsal else ():
                self._processes.append(
                    subprocess.Popen(
                        child_command(__name__, rehearsal, str(seat)),
                        env=child_environment(),
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                    )
                )

    def stop(self) -> None:
        while self._processes:
            with self._processes.pop() as process:
                process.kill()


@contextmanager
def compiling_ahead(progress: Progress, settings: Mapping[str, Any]) -> Iterator[Progress]:
    """A `Progress` that sets helpers to work when it first hears of `COMPILING`."""
    started: list[Helpers] = []

    @cache
    def start() -> None:
        started.append(Helpers(settings, core_count() - 1))

    def listen(stage: str, fraction: float) -> None:
        if stage == COMPILING:
            start()
        progress(stage, fraction)

    try:
        yield listen
    finally:
        for helpers in started:
            helpers.stop()


def nearest_rehearsal(rehearsals: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    """The name of the recorded plan that has this strategy, and whose other settings agree best."""
    settings = json.loads(json.dumps(settings))  # tuples become lists, as in the record

    def agreement(name: str) -> int:
        return sum(
            1 if settings.get(key) == value else -1 for key, value in rehearsals[name]["settings"].items()
        )

    strategy = settings.get("strategy")
    names = [name for name in rehearsals if rehearsals[name]["settings"]["strategy"] == strategy]
    return max(names, key=agreement, default="")


def main() -> None:
    """A helper. Those of Blender and of its planner share the seats, so that the cores are filled once."""
    import gc

    rehearsal, seat = sys.argv[1:]
    if (seated := claim(cache_folder("kernels") / f"helper-{seat}.claim")) is None:
        return
    gc.set_threshold(100_000)  # the compiler makes a million objects that live to the end
    from .signatures import find, rebuild
    from .store import compile_if_unclaimed

    record = json.loads(RECORD.read_bytes())
    with seated:
        for place in reversed(record["rehearsals"][rehearsal]["kernels"]):
            os.write(sys.stdout.fileno(), b".")  # this fails once the parent is gone
            name, *arguments = record["kernels"][place]
            with suppress(Exception):  # an outdated entry; a real fault is for the planner to report
                compile_if_unclaimed(find(name), tuple(map(rebuild, arguments)))
