"""What a strategy asks of the tool. It knows surfaces, and nothing of arms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from ..runtime.arrays import Bools, Floats

Reach: TypeAlias = Callable[[Floats, Floats], list[str]]
"""For (n, 3) aim points and (n, 3) unit directions toward the tool: why the arm can't work from each.

"" where it can; else `OUT_OF_REACH`, or a phrase such as "the forearm would hit the table".
"""

HIDDEN = "hidden"
OUT_OF_REACH = "out of reach"


def reach_anywhere(points: Floats, directions: Floats) -> list[str]:
    """The `Reach` of a plan without a robot."""
    return [""] * len(points)


@dataclass(frozen=True, eq=False)
class Viewpoint:
    point: Floats  # (3,) where the jet aims; the nozzle's mouth is one standoff from it
    direction: Floats  # (3,) unit, from there toward the nozzle
    normal: Floats  # (3,) of the surface that it serves
    status: Literal["direct", "corrected", "unreachable"] = "direct"
    reason: str = ""  # why the direct ray would not do: `HIDDEN`, or a phrase from `Reach`
    enabled: bool = True

    @property
    def usable(self) -> bool:
        return self.enabled and self.status != "unreachable"


@dataclass(frozen=True, eq=False)
class Stroke:
    """A polyline to follow without stopping. Motion resamples it, so points may be any distance apart."""

    points: Floats  # (n, 3) where the tool aims
    directions: Floats  # (n, 3) unit, from there toward the tool
    feed: float  # the aim point's top speed, m/s
    contact: bool = False  # the pad may touch the part along it, and on the way in and out
    across: Floats | None = None  # (n, 3) where the tip's x axis or its opposite lies; None: any roll
    output: Bools | None = None  # (n,) the valve or gripper from each point on; None: on throughout
    pauses: Floats | None = None  # (n,) seconds at rest at each point, after its output has switched


@dataclass(frozen=True, eq=False)
class ToolPath:
    """Viewpoints in the order of their tour, or strokes, and the freedom that they leave to motion."""

    viewpoints: tuple[Viewpoint, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    standoff: float = 0.0  # from the aim point to the tool's tip
    tilt: float = 0.0  # how far motion may turn a stroke's directions
    lead: float = 0.0  # the straight way in and out of each stroke, along its direction
    ordered: bool = False  # keep the strokes' order and sense
    complete: bool = False  # a stretch that can't be reached is an error, instead of being left out
