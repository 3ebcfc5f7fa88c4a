"""`depowder check`"""

import argparse
from pathlib import Path

from ..setting_flags import add_setting_flags, chosen_settings


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "check",
        help="Say how much of a design any jet can reach, and what powder it traps",
        description="Check parts as designs, without a cell or a plan.",
        epilog="Exit codes: 0 all were checked, whatever the verdicts; 2 bad usage, or one can't be read.",
    )
    parser.add_argument("parts", type=Path, nargs="+", metavar="PART", help="Mesh files, or folders of them")
    parser.add_argument("--json", action="store_true", help="Print a JSON list, with an object for each part")
    add_setting_flags(parser, only=("--units", "--scale"))
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from ..checking import check_files

    return 0 if check_files(options.parts, chosen_settings(options), options.json) else 2
