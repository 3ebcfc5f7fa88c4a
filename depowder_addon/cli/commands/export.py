"""`depowder export`"""

import argparse
import os
from pathlib import Path

from ...core.runtime.errors import InputError
from ..controller_flags import add_controller_flags, controller_settings, plan_folder

_SUFFIXES = {"urscript": ".script", "csv": ".csv", "ros2": "-ros2"}


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "export",
        help="Write a plan as a URScript program, a table or a ROS 2 bag",
        description="Verify a plan again, and write it as a .script file for PolyScope, CSV or a bag.",
    )
    add_controller_flags(parser)
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=tuple(_SUFFIXES),
        required=True,
        help="A program for PolyScope, a table, or a ROS 2 bag",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="The file, or a folder for it (default: plan.script, plan.csv or plan-ros2, by the plan)",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from ...core.controller.programming import export_program
    from ...core.outputs.plan_file import FILE_NAME, read_plan
    from ...core.outputs.ros2_bag import is_own_bag

    plan = read_plan(options.plan)
    source = options.plan / FILE_NAME if options.plan.is_dir() else options.plan
    name = source.stem + ("-dry-run" if options.dry_run else "") + _SUFFIXES[options.format]
    out = options.out or str(plan_folder(options))
    path = Path(out)
    # A `Path` forgets the closing slash that marks a new folder.
    is_folder = path.is_dir() or out.endswith(("/", os.sep))
    if is_folder and not (options.format == "ros2" and is_own_bag(path)):
        path /= name
    if path.resolve() == source.resolve():
        raise InputError(f"{path} is the plan itself. Choose another file.")
    notes = export_program(
        plan, path, options.format, controller_settings(options, plan.settings), options.dry_run
    )
    print(path, *notes, sep="\n")
