"""What a strategy asks of the tool. It knows surfaces, and nothing of arms."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Literal, TypeAlias

import numpy as np

from ..runtime.arrays import Bools, Floats


class Cause(Enum):
    """Why a ray won't do, with the words for it."""

    HIDDEN = "hidden"
    OUT_OF_REACH = "out of reach"
    COLLISION = "the {mover} would hit {other}"
    CLAMP_ZONE = "the flange would enter the forearm's clamp zone"
    NO_WAY = "the arm has no free way there"
    PROTECTED = "the jet would strike a protected face"
    TOO_STEEP = "too far from the vertical"
    TILTED = "tilted too far"


@dataclass(frozen=True)
class Refusal:
    cause: Cause
    mover: str = ""  # the names of the bodies in a collision; `other` is empty for one of several obstacles
    other: str = ""

    def __str__(self) -> str:
        return self.cause.value.format(
            mover=self.mover, other=f"the {self.other}" if self.other else "an obstacle"
        )


Refusals: TypeAlias = list[Refusal | None]

Reach: TypeAlias = Callable[[Floats, Floats], Refusals]
"""For (n, 3) aim points and (n, 3) unit directions toward the tool: why the arm can't work from each."""


def reach_anywhere(points: Floats, directions: Floats) -> Refusals:
    """The `Reach` of a plan without a robot."""
    return [None] * len(points)


def accepted(refusals: Refusals) -> Bools:
    return np.array([refusal is None for refusal in refusals], bool)


@dataclass(frozen=True, eq=False)
class Viewpoint:
    point: Floats  # (3,) where the jet aims; the nozzle's mouth is one standoff from it
    direction: Floats  # (3,) unit, from there toward the nozzle
    normal: Floats  # (3,) of the surface that it serves
    status: Literal["direct", "corrected", "unreachable"] = "direct"
    reason: str = ""  # why the direct ray would not do: a `Refusal` in words, only ever shown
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
