"""A trajectory as a few pieces of constant joint acceleration, which is what `speedj` executes.

A line for each row would make a program of up to a megabyte, which controllers don't take.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded
from scipy.sparse import csr_array, diags_array, vstack

from ...model.trajectory import Trajectory
from ...runtime.arrays import Bools, Floats, Ints
from .bounded_fit import least_change, upper_bands

STEP = 0.008  # seconds: four of the controller's frames
SPEED_UNIT = 1e-4  # rad/s
LONGEST_PIECE = 60  # steps; over a longer one, the rounding of speeds would show
_SAMPLES = 2  # a step
_PRUNINGS = 9
_ROUNDING = 1.05  # speed units that are kept from each limit, so that rounded speeds keep it too
_MILLIRADIAN = 1e-3  # the unit in which the bounded fit is well scaled


@dataclass(frozen=True, eq=False)
class Curve:
    """From rest at `start`, the joints' speeds change linearly over each piece."""

    start: Floats  # (6,)
    steps: Ints  # (n,) each piece's length
    speeds: Ints  # (n, 6) at each piece's end, in `SPEED_UNIT`
    valve: Bools  # (n,)
    pressing: Bools  # (n,) under force control

    @property
    def duration(self) -> float:
        return float(self.steps.sum()) * STEP

    def joints_at(self, times: Floats) -> Floats:
        lengths = (self.steps * STEP)[:, None]
        speeds = np.vstack([np.zeros(6), self.speeds * SPEED_UNIT])
        moves = (speeds[:-1] + speeds[1:]) / 2 * lengths
        origins, begins = self.start + moves.cumsum(axis=0) - moves, lengths.cumsum() - lengths[:, 0]
        times = np.clip(times, 0, self.duration)
        piece = np.searchsorted(begins, times, "right") - 1
        into = (times - begins[piece])[:, None]
        gain = (speeds[piece + 1] - speeds[piece]) / lengths[piece]
        return origins[piece] + speeds[piece] * into + gain * into**2 / 2


@dataclass(frozen=True, eq=False)
class Tolerance:
    """How far the curve may be from the trajectory at any instant."""

    angle: float  # each joint
    levers: Floats  # (6,) from each joint's axis to the farthest point that it moves
    shift: float  # any point of the arm or tool
    contact_shift: float  # the same while the pad is on the part

    def share_used(self, errors: Floats, contact: Bools) -> Floats:
        shifts = np.abs(errors) @ self.levers / np.where(contact, self.contact_shift, self.shift)
        return np.maximum(np.abs(errors).max(axis=1) / self.angle, shifts)


@dataclass(frozen=True, eq=False)
class Limits:
    speed: Floats  # (6,)
    acceleration: Floats  # (6,)
    linear_share: Callable[[Floats, Floats], Floats]  # of the top linear speed, at these joints and speeds

    def top_pace(self, curve: Curve) -> float:
        """The share of its speed at which a curve keeps them all; 1 if it does as it is."""
        speeds = np.vstack([np.zeros(6), curve.speeds * SPEED_UNIT])
        accelerations = np.diff(speeds, axis=0) / (curve.steps * STEP)[:, None]
        times = np.arange(curve.steps.sum()) * STEP
        knots = np.r_[0, curve.steps.cumsum()] * STEP
        between = np.column_stack([np.interp(times, knots, column) for column in speeds.T])
        share = max(
            np.abs(speeds / self.speed).max(),
            math.sqrt(np.abs(accelerations / self.acceleration).max()),
            self.linear_share(curve.joints_at(times), between).max(),
        )
        return 1.0 if share < 1 + 1e-9 else float(1 / share)


def fit_curve(
    trajectory: Trajectory, pressing: Bools, tolerance: Tolerance, limits: Limits | None = None
) -> Curve:
    """A least-squares quadratic spline within the limits, with as few knots as keep it in tolerance."""
    count = math.ceil(trajectory.duration / STEP) + 4
    middles = trajectory_rows(trajectory, (np.arange(count) + 0.5) * STEP)
    valve, pressing = trajectory.valve[middles], pressing[middles]
    switches = np.flatnonzero((valve[1:] != valve[:-1]) | (pressing[1:] != pressing[:-1])) + 1
    fixed = np.union1d(switches, [0, count - 2, count - 1, count])

    fit = _Fit(trajectory, count, tolerance)
    knots = fit.refined(np.union1d(fixed, np.arange(0, count, LONGEST_PIECE)))
    for turn in range(_PRUNINGS):
        knots = fit.pruned(knots, fixed, turn % 3)
    fit.limits = limits  # only now, since a bounded fit takes far longer
    knots = fit.refined(knots)

    steps = np.diff(knots)
    speeds = _rounded_speeds(fit.points(knots)[1:-1], steps)
    return Curve(trajectory.joints[0].round(6), steps, speeds, valve[knots[:-1]], pressing[knots[:-1]])


def trajectory_rows(trajectory: Trajectory, times: Floats) -> Ints:
    return np.searchsorted(trajectory.time, times, "right") - 1


def trajectory_joints(trajectory: Trajectory, times: Floats) -> Floats:
    return np.column_stack([np.interp(times, trajectory.time, angles) for angles in trajectory.joints.T])


class _Fit:
    """Knots are whole steps, from 0 to the last."""

    def __init__(self, trajectory: Trajectory, count: int, tolerance: Tolerance) -> None:
        self._places = np.arange(count * _SAMPLES) / _SAMPLES
        self._joints = trajectory_joints(trajectory, self._places * STEP)
        self._contact = trajectory.contact[trajectory_rows(trajectory, self._places * STEP)]
        self._tolerance = tolerance
        self.limits: Limits | None = None

    def points(self, knots: Ints) -> Floats:
        """The control points. Two at each end are given, which is what starts and ends it at rest."""
        basis = BSpline.design_matrix(self._places, _clamped(knots), 2).tocsc()
        points = np.zeros((len(knots) + 1, 6))
        points[:2], points[-2:] = self._joints[0], self._joints[-1]
        free = basis[:, 2:-2]
        normal = free.T @ free
        points[2:-2] = solveh_banded(upper_bands(normal), free.T @ (self._joints - basis @ points))
        if self.limits:
            rows, bounds = _limit_rows(np.diff(knots) * STEP, self.limits)
            change = least_change(normal, rows[:, 2:-2] * _MILLIRADIAN, bounds - rows @ points)
            points[2:-2] += change * _MILLIRADIAN
        return points

    def refined(self, knots: Ints) -> Ints:
        """Halve each piece that is out of tolerance, or its neighbours if it is one step long."""
        while True:
            bad, short = self._bad_pieces(knots), np.diff(knots) == 1
            split = (bad | _with_neighbours(bad & short)) & ~short
            if not split.any():
                return knots
            knots = np.union1d(knots, (knots[:-1] + knots[1:])[split] // 2)

    def pruned(self, knots: Ints, fixed: Ints, first: int) -> Ints:
        """Drop every third knot, and put back those that are missed."""
        places = np.arange(1 + first, len(knots) - 1, 3)
        places = places[knots[places + 1] - knots[places - 1] <= LONGEST_PIECE]
        dropped = np.setdiff1d(knots[places], fixed)
        while len(dropped):
            fewer = np.setdiff1d(knots, dropped)
            bad, homes = self._bad_pieces(fewer), np.searchsorted(fewer, dropped) - 1
            missed = bad[homes] if bad[homes].any() else _with_neighbours(bad)[homes]
            if not missed.any():
                return fewer
            dropped = dropped[~missed]
        return knots

    def _bad_pieces(self, knots: Ints) -> Bools:
        spline = BSpline(_clamped(knots), self.points(knots), 2)
        joints = spline(self._places)
        shares = self._tolerance.share_used(joints - self._joints, self._contact)
        if self.limits:
            steps = self._places[::_SAMPLES]
            linear = self.limits.linear_share(joints[::_SAMPLES], spline(steps, 1) / STEP)
            shares = np.maximum(shares, np.repeat(np.maximum(linear, np.roll(linear, -1)), _SAMPLES))
        return np.maximum.reduceat(shares, knots[:-1] * _SAMPLES) > 1


def _limit_rows(lengths: Floats, limits: Limits) -> tuple[csr_array, Floats]:
    """G and b, such that control points p keep the joints' limits if G p ≤ b.

    The speed at knot k is (p[k + 1] − p[k]) over the mean length of the pieces that meet there, and a
    piece's acceleration is the difference of the speeds at its ends over its length.
    """

    def slopes(spans: Floats) -> csr_array:
        shape = len(spans), len(spans) + 1
        return diags_array([-1 / spans, 1 / spans], offsets=[0, 1], shape=shape, format="csr")

    speeds = slopes(np.convolve(lengths, [0.5, 0.5]))
    accelerations = slopes(lengths) @ speeds
    gains = np.floor(limits.acceleration * lengths[:, None] / SPEED_UNIT + 1e-6) - _ROUNDING
    top_speeds = np.tile(limits.speed - _ROUNDING * SPEED_UNIT, (len(lengths) + 1, 1))
    bounds = np.vstack([top_speeds, gains * SPEED_UNIT / lengths[:, None]])
    return vstack([speeds, accelerations, -speeds, -accelerations], "csr"), np.vstack([bounds, bounds])


def _clamped(knots: Ints) -> Floats:
    return np.pad(knots, 2, "edge").astype(float)


def _with_neighbours(flags: Bools) -> Bools:
    return np.convolve(flags, np.ones(3), "same") > 0


def _rounded_speeds(points: Floats, steps: Ints) -> Ints:
    """Each is rounded up or down, whichever makes up for those before it, so that positions don't drift."""
    speeds, reached = np.zeros((len(steps), 6), np.int64), points[0]
    for piece, span in enumerate((steps[:-1] + steps[1:]) * STEP / 2 * SPEED_UNIT):
        exact, wanted = (points[piece + 1] - points[piece]) / span, (points[piece + 1] - reached) / span
        speeds[piece] = np.round(wanted).clip(np.floor(exact), np.ceil(exact))
        reached = reached + speeds[piece] * span
    return speeds
