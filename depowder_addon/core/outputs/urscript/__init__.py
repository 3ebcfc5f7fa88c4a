"""The one URScript program that plays a curve: sent whole, fed while it runs, or saved as a file."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template

import numpy as np
from scipy.spatial.transform import Rotation

from ...model.cell import Cell
from ...robot.kinematics import carried_point, tcp_frames
from ...runtime.arrays import Floats, Ints
from ...runtime.version import VERSION
from ...settings.controller import ControllerSettings
from . import handshake
from .curve import SPEED_UNIT, STEP, Curve
from .handshake import COMPLAINTS, Status

LARGEST_PROGRAM = 100_000
"""Bytes. UR states no limit; users report that programs of a few thousand moves are ignored."""

BRAKE = 10.0  # rad/s², the norm over all joints
_GAIN = 4.0  # 1/s, on the distance from the curve, since speeds alone would drift
_STRAY_UNIT = 1e-4  # rad
_RING = 100  # pieces
_RESERVE = 90  # steps of loaded path, enough to brake in from any speed
_LIST = 20  # pieces


@dataclass(frozen=True, eq=False)
class Program:
    title: str
    curve: Curve
    cell: Cell
    settings: ControllerSettings
    spare: float  # what the curve leaves of the least verified clearance
    stray_limits: Floats  # (n,) for each piece, in radians, as a norm over the joints
    pace: float = 1.0  # share of the planned speed
    endless: bool = False  # the last joint may start any number of whole turns away

    def pieces(self) -> Ints:
        """(n, 7) as the program reads them."""
        codes = self.curve.steps + 100 * self.curve.valve + 200 * self.curve.pressing
        codes += 1000 * np.maximum(self.stray_limits / _STRAY_UNIT + 1e-6, 1).astype(np.int64)
        return np.column_stack([codes, self.curve.speeds])

    def for_sending(self, token: int, fed: bool) -> str:
        """It waits for its sender's word, and stops when the sender falls silent."""
        return self._text({"sent", "fed" if fed else "whole"}, token)

    def for_polyscope(self) -> str:
        degrees = ", ".join(f"{angle:.2f}" for angle in np.degrees(self.curve.start))
        head = f"# Before this script, move the joints to {degrees} degrees.\n"
        return (
            head
            + self._text({"file", "whole", "endless"} if self.endless else {"file", "whole"}, 0)
            + "depowder()\n"
        )

    def _text(self, variants: set[str], token: int) -> str:
        if self.curve.pressing.any():
            variants = variants | {"force"}
        template = Path(__file__).with_name("player.script").read_text("ascii")
        values = _constants() | self._values() | {"token": token}
        return Template("\n".join(_chosen_lines(template, variants)) + "\n").substitute(values)

    def _values(self) -> dict[str, object]:
        settings, tool, flange = self.settings, self.cell.tool, self.cell.arm.flange
        postures = self.curve.joints_at(np.linspace(0, self.curve.duration, 5)[:-1])
        pieces = self.pieces()
        # Lists of one length: a URScript variable can't change its list's.
        lists = np.pad(pieces, ((0, -len(pieces) % _LIST), (0, 0))).reshape(-1, 7 * _LIST)
        shell = tool.body.mesh.transformed(flange)
        centre = np.average(shell.centroids, axis=0, weights=shell.areas)
        if load := self.cell.payload:
            centre = flange[:3] @ np.r_[load.centre_of_gravity, 1]
        return {
            "title": _comment(self.title),
            "start": _list(self.curve.start),
            "pieces": len(pieces),
            "lists": "\n  ".join(f"dp_play([{','.join(map(str, row))}])" for row in lists),
            "pace": _number(self.pace),
            "acceleration": _number(self.cell.arm.max_acceleration.max()),
            "unhurried": _number(self.cell.arm.max_acceleration.min() / BRAKE),
            "output": settings.output,
            "tcp": _pose(carried_point(self.cell)),
            "mass": _number(load.mass if load else tool.mass),
            "centre_of_mass": _list(centre),
            "expectations": "\n  ".join(
                f"dp_expect({_list(posture)}, {_pose(tip)})"
                for posture, tip in zip(postures, tcp_frames(self.cell, postures), strict=True)
            ),
            "kinematics_tolerance": _number(max(self.spare, 0.0002)),
            "watchdog_frequency": _number(1 / settings.timeout),
            "force": _number(settings.force),
            "force_speed": _number(settings.force_speed),
            "travel": _number(settings.force_travel),
            # The controller's own limit ends in a protective stop, so ours comes first.
            "sideways": _number(2 * settings.force_travel + 0.005),
        }


def _constants() -> dict[str, object]:
    code, last_speed, checksum = handshake.PIECE_INTEGERS
    offered = [
        f"1.0 * read_input_integer_register({code})",
        *(f"read_input_float_register({register})" for register in handshake.PIECE_FLOATS),
        f"1.0 * read_input_integer_register({last_speed})",
    ]
    popups = [
        f'if dp_status == {status.value}:\n      popup("{text}", "Depowder", False, True, True)\n    end'
        for status, text in COMPLAINTS.items()
        if status not in (Status.STOPPED, Status.STARVED)
    ]
    registers = ("GO", "PIECE_NUMBER", "TOKEN", "STATUS", "RECEIVED", "CLOCK")
    return {
        **{status.name: status.value for status in Status},
        **{name: getattr(handshake, name) for name in registers},
        "CHECKSUM": checksum,
        "offered_piece": f"[{', '.join(offered)}]",
        "popups": "\n    ".join(popups),
        "version": VERSION,
        "step": _number(STEP),
        "speed_unit": _number(SPEED_UNIT),
        "stray_unit": _number(_STRAY_UNIT),
        "brake": _number(BRAKE),
        "gain": _number(_GAIN),
        "start_tolerance": _number(handshake.START_TOLERANCE),
        "empty_ring": f"[{','.join(['0.0'] * 7 * _RING)}]",
        "ring_pieces": _RING,
        "ring_length": 7 * _RING,
        "half_reserve": _number(_RESERVE / 2),
    }


def _chosen_lines(template: str, variants: set[str]) -> Iterator[str]:
    """A line that ends in `@name`, and lines from `@name:` to `@end`, belong to that variant alone.

    Blank lines go too, since every line of a sent program must be indented.
    """
    block = ""
    for line in template.splitlines():
        code, _, mark = line.partition("@")
        if mark.endswith(":") or mark == "end":
            block = "" if mark == "end" else mark[:-1]
        elif code.strip() and {block, mark} <= variants | {""}:
            yield code.rstrip()


def _comment(text: str) -> str:
    """Nothing is left that could end the comment, or that PolyScope reads as a label."""
    return re.sub(r"[^A-Za-z0-9 .,_-]", "_", text)[:80]


def _number(value: float) -> str:
    if not np.isfinite(value):
        raise ValueError(f"{value} can't be sent to a robot")
    return np.format_float_positional(round(float(value), 6) + 0.0, trim="0")


def _list(values: Iterable[float]) -> str:
    return f"[{', '.join(map(_number, values))}]"


def _pose(matrix: Floats) -> str:
    return "p" + _list([*matrix[:3, 3], *Rotation.from_matrix(matrix[:3, :3]).as_rotvec()])
