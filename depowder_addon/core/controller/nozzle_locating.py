"""Where a standing nozzle really is, from points on it that a pointer on the flange has touched."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..geometry.frames import azimuth_of, frames_along, unit
from ..runtime.arrays import Floats
from ..runtime.errors import InputError

_FEWEST = 3  # touches in each ring
_LEAST_LENGTH = 0.02  # between the rings; a touch is good to a few tenths of a millimetre
_WIDEST_GAP = math.radians(200)  # between neighbouring touches, round the axis
_TOLERANCE = 0.001


@dataclass(frozen=True, eq=False)
class NozzleLocation:
    mouth: Floats  # (3,)
    direction: Floats  # (3,) unit, along the jet
    radii: tuple[float, float]  # of the mouth's rim and of the barrel
    misses: Floats  # (n,) from each touch to the rim or the barrel

    def summary(self) -> str:
        return (
            f"The rim is {2e3 * self.radii[0]:.1f} mm across and the barrel {2e3 * self.radii[1]:.1f} mm. "
            f"The worst touch is number {self.misses.argmax() + 1}, off by {self.misses.max() * 1e3:.2f} mm."
        )

    def require_sound(self, radius: float) -> None:
        """`radius` is that of the nozzle which plans keep clear of."""
        if self.misses.max() > _TOLERANCE:
            raise InputError(
                f"{self.summary()} That is more than {_TOLERANCE * 1e3:g} mm. Touch again, first the rim and "
                "then the barrel, and check the pointer's length."
            )
        if max(self.radii) > radius + _TOLERANCE:
            raise InputError(
                f"{self.summary()} Plans keep clear of only {2e3 * radius:g} mm. Raise nozzle.radius."
            )


def locate_nozzle(touches: Floats) -> NozzleLocation:
    """By least squares: a circle through the first half of the touches, and a coaxial cylinder."""
    if len(touches) < 2 * _FEWEST or len(touches) % 2:
        raise InputError(
            f"There are {len(touches)} touches. Give {_FEWEST} or more round the mouth's rim, and then "
            "as many round the barrel."
        )
    if not (np.abs(touches) < 100).all():
        raise InputError("A touch is not a number, or is over 100 m away. Give them in millimetres.")
    rim, barrel = np.split(touches, 2)
    along = rim.mean(axis=0) - barrel.mean(axis=0)
    if np.linalg.norm(along) < _LEAST_LENGTH:
        raise InputError(
            "The barrel was touched too near the mouth to show where the nozzle points. "
            f"Touch it at least {_LEAST_LENGTH * 1e3:g} mm behind, and better at its far end."
        )
    frame = frames_along(unit(along))

    def about_axis(unknowns: Floats) -> tuple[Floats, Floats]:
        """The direction, and the touches as seen from the mouth with z along it."""
        direction = unit(frame @ np.r_[unknowns[3:5], 1])
        across = unit(np.cross(frame[:, 1], direction))
        return direction, (touches - unknowns[:3]) @ np.c_[across, np.cross(direction, across), direction]

    def misses(unknowns: Floats) -> Floats:
        x, y, z = about_axis(unknowns)[1].T
        return np.r_[np.hypot(x, y) - np.repeat(unknowns[5:], len(rim)), z[: len(rim)]]

    radius = np.linalg.norm(rim - rim.mean(axis=0), axis=1).mean()
    best = least_squares(misses, np.r_[rim.mean(axis=0), 0, 0, radius, radius], gtol=1e-14)
    direction, seen = about_axis(best.x)
    for name, ring in zip(("rim", "barrel"), np.split(seen, 2), strict=True):
        angles = np.sort(azimuth_of(ring[:, 0], ring[:, 1]))
        if np.diff(np.r_[angles, angles[0] + math.tau]).max() > _WIDEST_GAP or radius < _TOLERANCE:
            raise InputError(f"The touches of the {name} are all on one side. Spread them round the nozzle.")
    radial, axial = best.fun[: len(touches)], np.r_[best.fun[len(touches) :], np.zeros(len(barrel))]
    return NozzleLocation(best.x[:3], direction, (best.x[5], best.x[6]), np.hypot(radial, axial))
