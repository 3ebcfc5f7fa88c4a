"""`depowder batch`"""

import argparse
from collections.abc import Callable
from pathlib import Path

from ..setting_flags import add_setting_flags, chosen_settings


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "batch",
        help="Plan many parts",
        description="Plan every part in some folders, files, builds or archives, each into a folder of its "
        "own, and list them in index.html and batch.csv. Run it again to go on where it stopped.",
        epilog="Exit codes: 0 all were planned, 1 some were not, 2 bad usage or no parts.",
    )
    parser.add_argument("places", type=Path, nargs="+", metavar="FOLDER_OR_FILE", help="Where the parts are")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="The folder for the results")
    parser.add_argument(
        "--jobs", type=_positive(int), metavar="N", help="Parts at a time (default: one for each core)"
    )
    parser.add_argument(
        "--timeout",
        type=_positive(float),
        default=900.0,
        metavar="SECONDS",
        help="Give up on a part after this long (default: %(default)g)",
    )
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from ..batching import plan_batch

    planned_all = plan_batch(
        options.places, chosen_settings(options), options.out, options.jobs, options.timeout
    )
    return 0 if planned_all else 1


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not (value := kind(text)) > 0:
            raise argparse.ArgumentTypeError(f"must be more than 0, not {text}")
        return value

    return number
