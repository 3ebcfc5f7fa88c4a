"""The registers through which a sent program and its sender talk.

They are in the upper range, which no fieldbus uses, and among the few that ur-rtde can reach.
"""

from collections.abc import Sequence
from enum import IntEnum

# To the program.
GO = 42  # integer: minus the run's token to wait, the token to move, else stop; the watchdog listens to it
PIECE_NUMBER = 43  # integer: of the piece on offer, from 1; written last
PIECE_INTEGERS = (44, 45, 46)  # its code, the last joint's speed, and the checksum
PIECE_FLOATS = (42, 43, 44, 45, 46)  # the other joints' speeds

# From the program.
TOKEN = 36  # integer: tells this run's registers from those that an earlier one left
STATUS = 37  # integer
RECEIVED = 38  # integer: how many pieces it has
CLOCK = 36  # float: seconds along the curve

START_TOLERANCE = 0.002  # rad, the norm over all joints
LARGEST_TOKEN = 2**30  # so that a checksum fits a register


class Status(IntEnum):
    WAITING = 1
    MOVING = 2
    YIELDING = 3  # force control has taken the tool off the path, or it is on its way back
    FINISHED = 4
    STOPPED = 5
    NOT_AT_START = 6
    OTHER_KINEMATICS = 7
    STRAYED = 8
    OUT_OF_TRAVEL = 9
    STARVED = 10


COMPLAINTS = {
    Status.STOPPED: "The program was told to stop.",
    Status.NOT_AT_START: "The arm is not where the program starts.",
    Status.OTHER_KINEMATICS: (
        "The controller puts the tool elsewhere than the plan does, by more than the clearance allows. "
        "Plan for this model of arm, with its own calibration in cell.calibration."
    ),
    Status.STRAYED: (
        "The arm left the verified path by more than the room there, or than controller.tracking_limit. "
        "Check the tool's mass and the hose, or plan with a larger cell.clearance."
    ),
    Status.OUT_OF_TRAVEL: (
        "Force control took the tool farther from its path than controller.force_travel. "
        "Check where the part is, and the tool's mass."
    ),
    Status.STARVED: "The path did not reach the controller in time. Use a wired network of its own.",
}


def offer(token: int, number: int, piece: Sequence[int]) -> dict[str, float]:
    """The RTDE inputs that hand over a piece. ur-rtde sends each on its own and may lose some."""
    integers = (piece[0], piece[6], sum(piece) + token)
    return {
        **{f"input_double_register_{k}": float(v) for k, v in zip(PIECE_FLOATS, piece[1:6], strict=True)},
        **{f"input_int_register_{k}": v for k, v in zip(PIECE_INTEGERS, integers, strict=True)},
        f"input_int_register_{PIECE_NUMBER}": number,
    }
