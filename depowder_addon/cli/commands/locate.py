"""`depowder locate`"""

import argparse
import math
from pathlib import Path

from ...core.runtime.errors import InputError
from ..setting_flags import add_setting_flags, chosen_settings


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "locate",
        help="Find where the part stands, from touched points",
        description="Touch three or more points of the part, and get part.position and part.turn. "
        "The robot is only read, never moved.",
    )
    parser.add_argument("part", type=Path, metavar="PART", help="The part's mesh file")
    triple = {"type": float, "nargs": 3, "action": "append", "metavar": ("X", "Y", "Z")}
    parser.add_argument("--point", required=True, help="A point in the file's own coordinates", **triple)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--host", help="Read each touch from the robot at this address")
    source.add_argument("--touch", help="Or give each: the tip in the Base frame, in mm", **triple)
    parser.add_argument(
        "--probe",
        type=float,
        default=0.0,
        metavar="MM",
        help="How far a pointed probe stands out of the nozzle",
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE.toml", help="Write all settings, with the found place"
    )
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    import numpy as np

    from ...core.controller.locating import locate, read_touch
    from ...core.inputs.settings_file import write_settings
    from ...core.planner import load_part

    settings = chosen_settings(options).changed({"part.in_place": False, "placement.mode": "fixed"})
    part = load_part(options.part, settings)
    points = np.array(options.point) @ part.matrix[:3, :3].T + part.matrix[:3, 3]
    locate(points, points)  # refuse useless points before anyone touches them
    if options.host is None:
        touches = np.array(options.touch) / 1e3
    else:
        touches = np.empty_like(points)
        for number, point in enumerate(options.point):
            _wait("Touch point {} ({:g}, {:g}, {:g}), then press Enter: ".format(number + 1, *point))
            touches[number] = read_touch(options.host, part, settings, options.probe / 1e3)

    location = locate(points, touches)
    for number, (touch, miss) in enumerate(zip(touches * 1e3, location.misses * 1e3, strict=True), 1):
        print(
            "Point {}: touched at ({:.2f}, {:.2f}, {:.2f}) mm, off by {:.2f} mm".format(number, *touch, miss)
        )
    location.require_within(settings.cell.clearance)
    lower, upper = part.mesh.transformed(location.motion).bounds
    position = [round(float(value), 6) for value in (*(lower + upper)[:2] / 2, lower[2])]
    turn = round(math.remainder(settings.part.turn + location.turn, math.tau), 6)
    print(location.summary(), "", "[part]", f"position = {position}", f"turn = {turn}", sep="\n")
    if options.out:
        write_settings(options.out, settings.changed({"part.position": position, "part.turn": turn}))
        print(f"\nPlan again with --settings {options.out}")


def _wait(prompt: str) -> None:
    try:
        input(prompt)
    except EOFError as error:
        raise InputError(
            "The input ended before every point was touched. In a script, give --touch."
        ) from error
