"""The flags of the commands that take a plan to a robot."""

import argparse
from pathlib import Path

from ..core.settings import Settings
from ..core.settings.controller import ControllerSettings


def add_controller_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="A plan.json, or its folder")
    parser.add_argument("--dry-run", action="store_true", help="A quarter of the speed, with the valve shut")
    parser.add_argument(
        "--settings",
        type=Path,
        metavar="FILE.toml",
        help="Its [controller] table overrides the plan's; the rest of the file is not used",
    )


def controller_settings(options: argparse.Namespace, planned: Settings) -> ControllerSettings:
    if options.settings is None:
        return planned.controller
    from ..core.inputs.settings_file import read_settings

    values = read_settings(options.settings)
    return planned.changed({key: values[key] for key in values if key.startswith("controller.")}).controller


def plan_folder(options: argparse.Namespace) -> Path:
    path: Path = options.plan
    return path if path.is_dir() else path.parent
