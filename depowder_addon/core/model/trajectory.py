"""The motion that is verified, shown and sent."""

from dataclasses import dataclass

from ..runtime.arrays import Bools, Floats

LONGEST_STEP = 0.02
"""Seconds between rows, at most, while the arm moves."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Joints move linearly between rows. It starts and ends at rest, with the valve shut."""

    time: Floats  # (n,) from 0, rising
    joints: Floats  # (n, 6)
    valve: Bools  # (n,) the tool's output (jet, sander or gripper) is on from this row to the next
    contact: Bools  # (n,) the pad may touch the part from this row to the next

    @property
    def duration(self) -> float:
        return float(self.time[-1])


@dataclass(frozen=True, eq=False)
class ToolTrace:
    """The tool's side of a trajectory: short pieces of the time in which the valve is open."""

    tips: Floats  # (n, 3) in the middle of each piece
    directions: Floats  # (n, 3) unit, from the work toward the tool
    durations: Floats  # (n,)
