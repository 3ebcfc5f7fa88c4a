"""A URDF's tree of joints."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...geometry.frames import frames_along, unit
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .elements import numbers, origin_of, required

TURNING = ("revolute", "continuous")


class JointTree:
    def __init__(self, robot: Any) -> None:
        self._named = {joint.get("name"): joint for joint in robot.findall("joint")}
        bearing = {required(joint, "child", "link"): joint for joint in robot.findall("joint")}
        self.above: dict[str, list[Any]] = {
            name: _joints_above(name, bearing)
            for name in (link.get("name", "") for link in robot.findall("link"))
        }
        """For each link, the joints from the root to it."""
        if missing := sorted(bearing.keys() - self.above.keys()):
            raise InputError(
                f"A joint of the URDF carries link {missing[0]!r}, which it lacks. Add that link."
            )

    def moving(self, link: str) -> list[Any]:
        return [joint for joint in self.above[link] if joint.get("type") != "fixed"]

    def leader(self, joint: Any) -> tuple[Any, float, float]:
        """The joint that this one mimics, or itself; and the multiplier and offset of its value."""
        multiplier, offset = 1.0, 0.0
        for _ in range(len(self._named) + 1):
            if (mimic := joint.find("mimic")) is None:
                return joint, multiplier, offset
            offset += multiplier * numbers(mimic, "offset", (0,))[0]
            multiplier *= numbers(mimic, "multiplier", (1,))[0]
            if mimic.get("joint") not in self._named:
                break
            joint = self._named[mimic.get("joint")]
        raise InputError(f"Joint {joint.get('name')!r} mimics itself, or one that is missing. Mend the URDF.")

    def pose(self, link: str, values: Mapping[Any, Floats] | None = None) -> Floats:
        """(..., 4, 4) in the root's frame, for arrays of some joints' values. The others are at zero."""
        matrix = np.eye(4)
        for joint in self.above[link]:
            matrix = matrix @ origin_of(joint)
            if joint.get("type") in (*TURNING, "prismatic"):
                leader, multiplier, offset = self.leader(joint)
                value = np.asarray((values or {}).get(leader, 0.0) * multiplier + offset)
                matrix = matrix @ _motion(joint, value) if value.any() else matrix
        return matrix


def z_onto_axis(joint: Any) -> Floats:
    axis = unit(numbers(joint.find("axis"), "xyz", (1, 0, 0)))
    if not axis.any():
        raise InputError(f"Joint {joint.get('name')!r} has a zero axis. Mend the URDF.")
    matrix = np.eye(4)
    matrix[:3, :3] = frames_along(axis)
    return matrix


def limits_of(joint: Any) -> list[float]:
    """Lower, upper and speed."""
    limit = joint.find("limit")
    lower, upper, speed = (float(numbers(limit, key, (0,))[0]) for key in ("lower", "upper", "velocity"))
    if joint.get("type") == "continuous":
        lower, upper = -2 * np.pi, 2 * np.pi
    if lower >= upper or speed <= 0:
        raise InputError(
            f"Joint {joint.get('name')!r} needs a <limit> with lower, upper and velocity. Add one."
        )
    return [lower, upper, speed]


def _motion(joint: Any, values: Floats) -> Floats:
    about_z, onto = np.tile(np.eye(4), (*values.shape, 1, 1)), z_onto_axis(joint)
    if joint.get("type") in TURNING:
        about_z[..., 0, 0] = about_z[..., 1, 1] = np.cos(values)
        about_z[..., 0, 1], about_z[..., 1, 0] = -np.sin(values), np.sin(values)
    else:
        about_z[..., 2, 3] = values
    return onto @ about_z @ onto.T


def _joints_above(link: str, bearing: dict[str, Any]) -> list[Any]:
    above: list[Any] = []
    while link in bearing:
        if bearing[link] in above:
            raise InputError(
                f"The URDF's joints form a loop at link {link!r}. Only open chains can be planned."
            )
        above.insert(0, bearing[link])
        link = required(bearing[link], "parent", "link")
    return above
