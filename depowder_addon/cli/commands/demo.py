"""`depowder demo`"""

import argparse
from pathlib import Path

from ..setting_flags import add_setting_flags, chosen_settings


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "demo",
        help="Plan a sample part",
        description="Write a sample part, an impeller, and plan it.",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/demo"),
        metavar="DIR",
        help="The folder for the part and the results (default: %(default)s)",
    )
    parser.add_argument("--blend", action="store_true", help="Also write plan.blend and preview.png")
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from ...core.inputs.sample_part import write_sample
    from ..planning import clear_results, plan_into

    clear_results(options.out)
    plan_into(options.out, write_sample(options.out), chosen_settings(options), options.blend)
