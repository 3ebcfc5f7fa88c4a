"""Where the part really stands, from points on it that the tool has touched."""

import math
from dataclasses import dataclass

import numpy as np

from ..coverage.strategy import find_strategy
from ..geometry.frames import pose
from ..holding.cells import build_cell
from ..model.cell import Arm
from ..model.part import Part
from ..robot.kinematics import link_frames, tip_frames
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from ..settings import Settings
from .connection import check_host
from .link import RobotError
from .preflight import current_state, require_model

_LEAST_SPREAD = 0.005  # metres, as a root mean square; a touch is good to a few tenths of a millimetre


@dataclass(frozen=True, eq=False)
class Location:
    motion: Floats  # (4, 4) from where the part was thought to be: a turn about the vertical, and a shift
    misses: Floats  # (n,) from each point, so moved, to its touch
    lean: float  # the tilt that would fit best; a part's place has none

    @property
    def turn(self) -> float:
        return math.atan2(self.motion[1, 0], self.motion[0, 0])

    @property
    def residual(self) -> float:
        return float(np.sqrt(np.mean(self.misses**2)))

    def summary(self) -> str:
        return (
            f"Residual {self.residual * 1e3:.2f} mm RMS, {self.misses.max() * 1e3:.2f} mm at point "
            f"{self.misses.argmax() + 1}; the part leans by {math.degrees(self.lean):.1f}°."
        )

    def require_within(self, clearance: float) -> None:
        if self.misses.max() > max(clearance, 0.0005):
            raise InputError(
                f"{self.summary()} That is more than cell.clearance, {clearance * 1e3:g} mm. Touch the "
                "points again in their order, check the units and the tool, and stand the part upright."
            )


def locate(points: Floats, touches: Floats) -> Location:
    """The least-squares fit of (n, 3) points on the part, as it is placed now, to their touches."""
    if len(points) != len(touches) or len(points) < 3:
        raise InputError(
            f"There are {len(points)} points and {len(touches)} touches. Give three or more of each."
        )
    if not (np.abs([points, touches]) < 100).all():
        raise InputError(
            "A point is not a number, or is over 100 m away. Check the coordinates and their units."
        )
    ours, theirs = points - points.mean(axis=0), touches - touches.mean(axis=0)
    for name, spread in (("points", ours), ("touches", theirs)):
        across = np.linalg.svd(spread, compute_uv=False)[1]
        if min(across, np.linalg.norm(spread[:, :2])) < _LEAST_SPREAD * math.sqrt(len(points)) / 2:
            raise InputError(f"The {name} lie too nearly in a line. Choose points far apart, in a triangle.")
    products = theirs.T @ ours
    motion = pose(rpy=(0, 0, math.atan2(products[1, 0] - products[0, 1], products[0, 0] + products[1, 1])))
    motion[:3, 3] = touches.mean(axis=0) - motion[:3, :3] @ points.mean(axis=0)
    left, _, right = np.linalg.svd(products)
    free = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    misses = np.linalg.norm(ours @ motion[:3, :3].T - theirs, axis=1)
    return Location(motion, misses, math.acos(np.clip(free[2, 2], -1, 1)))


def read_touch(host: str, part: Part, settings: Settings, probe: float = 0.0) -> Floats:
    """Where the tool's tip is now, or the point of a probe that stands this far out of it."""
    build_tool = find_strategy(settings.strategy).build_tool
    cell = build_cell(part, settings, build_tool(settings) if build_tool else None)
    return (tip_frames(cell, _resting_joints(host, cell.arm))[0] @ (0, 0, probe, 1))[:3]


def read_pointer(host: str, arm: Arm, height: float) -> Floats:
    """Where the point of a pointer is now, which stands this far out along the flange's axis."""
    return (link_frames(arm, _resting_joints(host, arm))[0, -1] @ arm.flange @ (0, 0, height, 1))[:3]


def _resting_joints(host: str, arm: Arm) -> Floats:
    host, patience = check_host(host), 3.0
    _, state = current_state(host, patience)
    require_model(host, arm, patience)
    if not state.still:
        raise RobotError("The arm is moving. Hold it on the point, and try again.")
    return np.array(state.joints)
