"""The time that a leg takes and the strain on the arm.

A piece of span T costs T (1 + Σ STRAIN |a / a_max|^p + EASE (a / a_max)²) over the joints' accelerations a.
The time τ from its middle to the next one's costs τ HASTE (v / v_max)^8, for each joint's speed and for the
linear speed of the fastest watched point.
"""

import numpy as np

from ..model.cell import Cell
from ..motion.legs import Leg
from ..robot.kinematics import link_frames, watched_bodies
from ..runtime.arrays import Floats
from ..runtime.compiled import kernel
from . import weights
from .model import Model, add_load

_SPEED_POWER = 8
_SLOW = 0.4  # of the top speed; below it, the cost is next to nothing
_OVERLOAD = 1.5  # beyond this, a steeper cost would only make the system harder to solve


class Effort:
    def __init__(self, cell: Cell, leg: Leg, stage: float) -> None:
        """The Jacobians of linear speed are taken from this leg, and kept while it moves a little."""
        self._arm, self._power = cell.arm, 2 * round(weights.at(stage, weights.STRAIN_POWER) / 2)
        carriers, points = watched_bodies(cell)
        frames = link_frames(cell.arm, (leg.controls[:-1] + leg.controls[1:]) / 2)[..., :3, :]
        places = np.einsum("nmij,mj->nmi", frames[:, carriers], np.c_[points, np.ones(len(points))])
        jacobians = np.cross(frames[:, None, 1:, :, 2], places[:, :, None] - frames[:, None, 1:, :, 3])
        jacobians *= (np.arange(cell.arm.joint_count) < carriers[:, None])[
            ..., None
        ] / cell.arm.max_linear_speed
        speeds = np.linalg.norm(np.einsum("nmji,nj->nmi", jacobians, leg.velocities[1:-1]), axis=2)
        self._jacobians = jacobians[np.arange(len(speeds)), speeds.argmax(axis=1)]

    def add_to(self, model: Model) -> None:
        leg, arm, sums = model.leg, self._arm, (model.gradient.ravel(), model.band)
        strain = weights.STRAIN, self._power, weights.EASE
        model.cost += _add_strain(leg.controls, leg.spans, arm.max_acceleration, *strain, *sums)
        model.cost += _add_haste(
            leg.controls, leg.spans, arm.max_speed, self._jacobians, weights.HASTE, *sums
        )


@kernel
def _add_strain(
    controls: Floats,
    spans: Floats,
    limits: Floats,
    strain: float,
    power: int,
    ease: float,
    gradient: Floats,
    band: Floats,
) -> float:
    (count, joints), cost = controls.shape, 0.0
    rows, slopes = np.empty((2, 3), np.int64), np.empty((2, 3))  # of a joint and of the span, in three pieces
    angle, clock, flat_rows, flat_slopes = slopes[0], slopes[1], rows.reshape(-1), slopes.reshape(-1)
    for k in range(count):
        before, after, span = max(k - 1, 0), min(k + 1, count - 1), spans[k]
        earlier, later, factor = (spans[before] + span) / 2, (span + spans[after]) / 2, 1.0
        for j in range(joints):
            for slot, piece in enumerate((before, k, after)):
                rows[0, slot], rows[1, slot] = (joints + 1) * piece + j, (joints + 1) * piece + joints
            arriving = (controls[k, j] - controls[before, j]) / earlier
            leaving = (controls[after, j] - controls[k, j]) / later
            scale = 1 / (span * limits[j])
            load = (leaving - arriving) * scale
            angle[0], angle[2] = scale / earlier * (k > 0), scale / later * (k < count - 1)
            angle[1] = -angle[0] - angle[2]
            clock[0] = scale * arriving * spans[before] / (2 * earlier)
            clock[2] = -scale * leaving * spans[after] / (2 * later)
            clock[1] = scale * span / 2 * (arriving / earlier - leaving / later) - load
            steep = strain * min(abs(load), _OVERLOAD) ** (power - 2)
            factor += (steep + ease) * load**2
            slope, bend = (power * steep + 2 * ease) * load, power * (power - 1) * steep + 2 * ease
            add_load(flat_rows, flat_slopes, span * slope, span * bend, gradient, band)
        cost += span * factor
        gradient[rows[1, 1]] += span * factor
        band[rows[1, 1], 0] += span * (4 * factor - 3)  # the load falls with the square of the span
    return cost


@kernel
def _add_haste(
    controls: Floats,
    spans: Floats,
    limits: Floats,
    jacobians: Floats,
    haste: float,
    gradient: Floats,
    band: Floats,
) -> float:
    (count, joints), cost = controls.shape, 0.0
    rows, slopes, across = np.empty(2 * joints + 2, np.int64), np.empty(2 * joints + 2), np.empty(joints)
    for k in range(count - 1):
        time = (spans[k] + spans[k + 1]) / 2
        x = y = z = 0.0
        for j in range(joints):
            move = controls[k + 1, j] - controls[k, j]
            x, y, z = (
                x + jacobians[k, j, 0] * move,
                y + jacobians[k, j, 1] * move,
                z + jacobians[k, j, 2] * move,
            )
        length = np.sqrt(x * x + y * y + z * z) + 1e-300
        for limit in range(joints + 1):  # each joint's, and last the linear one
            load = (
                length if limit == joints else (controls[k + 1, limit] - controls[k, limit]) / limits[limit]
            ) / time
            if abs(load) < _SLOW:
                continue
            for j in range(joints):
                across[j] = (
                    x * jacobians[k, j, 0] + y * jacobians[k, j, 1] + z * jacobians[k, j, 2]
                ) / length
                slope = (across[j] if limit == joints else (j == limit) / limits[j]) / time
                slopes[j], slopes[joints + 1 + j] = -slope, slope
            for slot in range(len(rows)):
                rows[slot] = (joints + 1) * k + slot
            steep = haste * min(abs(load), _OVERLOAD) ** (_SPEED_POWER - 2)
            for side in range(2):
                clock = side * (joints + 1) + joints
                slopes[clock] = -load * spans[k + side] / (2 * time)
                gradient[rows[clock]] += spans[k + side] / 2 * steep * load**2
            cost += time * steep * load**2
            bend = time * _SPEED_POWER * steep
            add_load(rows, slopes, bend * load, bend * (_SPEED_POWER - 1), gradient, band)
    return cost
