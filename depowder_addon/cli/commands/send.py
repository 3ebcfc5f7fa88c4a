"""`depowder send`"""

from __future__ import annotations

import argparse
import math
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.runtime.errors import InputError
from ..controller_flags import add_controller_flags, controller_settings, plan_folder
from ..progress import StageProgress

if TYPE_CHECKING:
    from ...core.controller.sending import Reading


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "send",
        help="Run a plan on a UR robot",
        description="Verify a plan again, check the robot, ask, and run the plan. Ctrl-C stops the arm.",
    )
    add_controller_flags(parser)
    parser.add_argument("--host", required=True, help="The robot's address; there is no default")
    parser.add_argument("--yes", action="store_true", help="Move the arm without asking")
    parser.add_argument(
        "--via",
        type=str.lower,
        choices=("urscript", "ur-rtde"),
        default="urscript",
        help="The way to the controller (default: %(default)s)",
    )
    parser.add_argument(
        "--resume", action="store_true", help="Go on from where the last run of this plan ended"
    )
    parser.add_argument(
        "--logs", type=Path, metavar="DIR", help="For the runs' logs (default: runs/ by the plan)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from ...core.controller.sending import Request, execute, prepare_run
    from ...core.outputs.plan_file import read_plan

    plan = read_plan(options.plan)
    settings, logs = (
        controller_settings(options, plan.settings),
        options.logs or plan_folder(options) / "runs",
    )
    request = Request(options.host.strip(), settings, logs, options.via, options.dry_run, options.resume)
    with StageProgress() as progress:
        prepared = prepare_run(plan, request, progress)
    print(*prepared.briefing(), sep="\n", flush=True)
    if not options.yes and not _agreed():
        print("depowder: Not confirmed, so nothing was sent.", file=sys.stderr)
        return 1

    with _stop_signals() as stop_asked, StageProgress() as progress:

        def report(reading: Reading) -> None:
            progress("Paused" if reading.paused else "Running; Ctrl-C stops", reading.fraction)

        outcome = execute(prepared, report, stop_asked)
    lines = [
        str(outcome),
        f"Largest tracking error: {math.degrees(outcome.worst_error):.3f}°",
        f"Log: {outcome.log}",
    ]
    if outcome.resumable:
        lines.append(f"To go on from {outcome.plan_time:.1f} s, give the same command with --resume.")
    if outcome.succeeded:
        print(*lines, sep="\n")
        return 0
    print("depowder:", "\n".join(lines), file=sys.stderr)
    return 1


def _agreed() -> bool:
    try:
        return input('The arm will move. Is the cell clear? Type "yes": ').strip().lower() in ("yes", "y")
    except EOFError as error:
        print()
        raise InputError("Nobody confirmed, so nothing was sent. In a script, give --yes.") from error


@contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """They only ask for the stop, so a second Ctrl-C can't cut it short."""
    received: list[int] = []
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    before = [signal.signal(number, lambda number, _: received.append(number)) for number in numbers]
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
