"""`depowder locate`"""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.runtime.errors import InputError
from ..setting_flags import add_setting_flags, chosen_settings

if TYPE_CHECKING:
    from ...core.runtime.arrays import Floats

_ROUND_THE_NOZZLE = 4


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "locate",
        help="Find where the part or a standing nozzle is, from touched points",
        description="Touch three or more points of the part, and get part.position and part.turn. "
        "With --nozzle, touch a standing nozzle with a pointer on the flange, and get nozzle.mouth and "
        "nozzle.direction. "
        "The robot is only read, never moved.",
    )
    parser.add_argument("part", type=Path, nargs="?", metavar="PART", help="The part's mesh file")
    parser.add_argument(
        "--nozzle",
        action="store_true",
        help="In place of a part: touch round the rim of the nozzle's mouth, then as often round its barrel",
    )
    triple = {"type": float, "nargs": 3, "action": "append", "metavar": ("X", "Y", "Z")}
    parser.add_argument("--point", help="A point in the file's own coordinates", **triple)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--host", help="Read each touch from the robot at this address")
    source.add_argument("--touch", help="Or give each: the tip in the Base frame, in mm", **triple)
    source.add_argument(
        "--prints",
        type=Path,
        metavar="DIR",
        help="With --nozzle: only write the pointer and its socket, to print",
    )
    parser.add_argument(
        "--probe",
        type=float,
        default=0.0,
        metavar="MM",
        help="How far a pointed probe stands out of the nozzle; with --nozzle, how far your own pointer "
        "stands from the flange",
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE.toml", help="Write all settings, with the found place"
    )
    add_setting_flags(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if not options.nozzle:
        if options.part is None or options.point is None or options.prints:
            raise InputError("Give a PART with three or more --point and their touches, or give --nozzle.")
        _locate_part(options)
    elif options.part or options.point:
        raise InputError("--nozzle locates the nozzle, not a part. Drop PART and --point.")
    elif options.prints:
        _write_pointer(options)
    else:
        _locate_nozzle(options)


def _write_pointer(options: argparse.Namespace) -> None:
    from ...core.holding.pointer import pointer_prints
    from ...core.outputs.prints import write_prints

    print(
        "Written", *write_prints(options.prints, pointer_prints(chosen_settings(options).holder)), sep="\n  "
    )


def _locate_nozzle(options: argparse.Namespace) -> None:
    import numpy as np

    from ...core.controller.locating import read_pointer
    from ...core.controller.nozzle_locating import locate_nozzle
    from ...core.holding.pointer import pointer_height
    from ...core.inputs.settings_file import write_settings
    from ...core.robot.arms import load_arm

    settings = chosen_settings(options)
    if options.host is None:
        touches = np.array(options.touch) / 1e3
    else:
        arm, height, read = (
            load_arm(settings.cell),
            options.probe / 1e3 or pointer_height(settings.holder),
            [],
        )
        print(
            f"The pointer's tip is taken to be {height * 1e3:g} mm from the flange. Spread the touches round."
        )
        for place in "the outer rim of the nozzle's mouth", "the barrel, far behind the mouth":
            for number in range(1, _ROUND_THE_NOZZLE + 1):
                _wait(f"Touch {place} ({number} of {_ROUND_THE_NOZZLE}), then press Enter: ")
                read.append(read_pointer(options.host, arm, height))
        touches = np.array(read)

    location = locate_nozzle(touches)
    _print_touches(touches, location.misses)
    location.require_sound(settings.nozzle.radius)
    mouth, direction = (
        [round(float(x), 6) + 0.0 for x in row] for row in (location.mouth, location.direction)
    )
    print(location.summary(), "", "[nozzle]", f"mouth = {mouth}", f"direction = {direction}", sep="\n")
    if options.out:
        write_settings(options.out, settings.changed({"nozzle.mouth": mouth, "nozzle.direction": direction}))
        print(f"\nPlan with --settings {options.out}")


def _locate_part(options: argparse.Namespace) -> None:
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
    _print_touches(touches, location.misses)
    location.require_within(settings.cell.clearance)
    lower, upper = part.mesh.transformed(location.motion).bounds
    position = [round(float(value), 6) for value in (*(lower + upper)[:2] / 2, lower[2])]
    turn = round(math.remainder(settings.part.turn + location.turn, math.tau), 6)
    print(location.summary(), "", "[part]", f"position = {position}", f"turn = {turn}", sep="\n")
    if options.out:
        write_settings(options.out, settings.changed({"part.position": position, "part.turn": turn}))
        print(f"\nPlan again with --settings {options.out}")


def _print_touches(touches: "Floats", misses: "Floats") -> None:
    for number, (touch, miss) in enumerate(zip(touches * 1e3, misses * 1e3, strict=True), 1):
        print(
            "Point {}: touched at ({:.2f}, {:.2f}, {:.2f}) mm, off by {:.2f} mm".format(number, *touch, miss)
        )


def _wait(prompt: str) -> None:
    try:
        input(prompt)
    except EOFError as error:
        raise InputError(
            "The input ended before every point was touched. In a script, give --touch."
        ) from error
