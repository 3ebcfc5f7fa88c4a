"""The jet with its edges blurred, so that the dose has a slope in every joint."""

from typing import NamedTuple

import numpy as np

from ...geometry.rays import cast
from ...geometry.tree import STACK
from ...geometry.vectors import (
    Vector,
    along,
    column,
    cross,
    dot,
    minus,
    placed,
    rotated,
    scaled,
    store,
    vector,
)
from ...robot.chain import place_links, swing
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import kernel, leaf
from ...tools.jet import SKIN, Target, points_in_beam

RINGS, SPOKES = 25, 48
"""Shadows are cast for a globe of directions 7.5° apart, when first needed, and blended between them."""

Strikes = tuple[Ints, Ints, Floats]

_STEP = 2 * np.pi / SPOKES


class SoftJet(NamedTuple):
    target: Target
    shadows: Ints  # (rings × spokes, points) 0 unknown, 1 lit, 2 shaded
    origins: Floats
    aim: Floats  # (2, 3) in frame 6: the aim point, and the direction toward the nozzle
    rim: float  # half the width of the blur at the spot's edge
    depth: float  # the width of the blur inside the nearest and farthest working distance
    graze: float  # the width of the blur inside the least cosine


@kernel
def soft_strikes(jet: SoftJet, joints: Floats) -> Strikes:
    """For (n, 6) postures: where each one's strikes start, and the points struck; for each strike, its
    dose in a second, and its slopes in distance from the axis, height, cosine, polar angle and azimuth."""
    target, frames, stack = jet.target, np.empty((7, 3, 4)), np.empty(STACK, np.int64)
    near, cosines = np.empty(len(target.points), np.int64), np.empty(len(target.points))
    size, firsts = 96 * len(joints), np.zeros(len(joints) + 1, np.int64)
    while True:
        points, rates, total = np.empty(size, np.int64), np.empty((size, 6)), 0
        for row in range(len(joints)):
            place_links(jet.origins, joints[row], frames)
            aim, direction = placed(frames[6], vector(jet.aim[0])), rotated(frames[6], vector(jet.aim[1]))
            count = points_in_beam(target, aim, direction, target.radius + jet.rim, near, cosines, stack)
            if total + count > size:
                break
            total += _rate(jet, aim, direction, near[:count], cosines, points[total:], rates[total:], stack)
            firsts[row + 1] = total
        else:
            return firsts, points[:total], rates[:total]
        size *= 4


@leaf
def _rate(
    jet: SoftJet,
    aim: Vector,
    direction: Vector,
    near: Ints,
    cosines: Floats,
    points: Ints,
    rates: Floats,
    stack: Ints,
) -> int:
    target, count = jet.target, 0
    polar = np.arccos(min(max(direction[2], -1 + 1e-12), 1.0)) / _STEP
    azimuth = (np.arctan2(direction[1], direction[0]) + np.pi) / _STEP
    ring, spoke = int(polar), int(azimuth)
    down, round_ = polar - ring, azimuth - spoke
    spokes = spoke % SPOKES, (spoke + 1) % SPOKES
    for slot in range(len(near)):
        point = near[slot]
        a, b = _light(jet, point, ring, spokes[0], stack), _light(jet, point, ring, spokes[1], stack)
        c, d = _light(jet, point, ring + 1, spokes[0], stack), _light(jet, point, ring + 1, spokes[1], stack)
        upper, lower = a + round_ * (b - a), c + round_ * (d - c)
        light, by_polar, by_azimuth = (
            upper + down * (lower - upper),
            lower - upper,
            b - a + down * (d - c - b + a),
        )
        if light == 0:
            continue
        offset, cosine = minus(vector(target.points[point]), aim), cosines[slot]
        height = dot(offset, direction)
        off_axis = np.sqrt(max(dot(offset, offset) - height**2, 0.0))
        inside, by_rim = _ramp(target.radius + jet.rim - off_axis, 2 * jet.rim)
        ranged, by_depth = _ramp(target.slack - abs(height), jet.depth)
        facing, by_graze = _ramp(cosine - target.min_cosine, jet.graze)
        shade, square_on = light**2, facing * cosine
        points[count] = point
        rates[count, 0] = inside * ranged * square_on * shade
        rates[count, 1] = -by_rim * ranged * square_on * shade
        rates[count, 2] = -np.copysign(by_depth, height) * inside * square_on * shade
        rates[count, 3] = inside * ranged * (facing + by_graze * cosine) * shade
        rates[count, 4] = inside * ranged * square_on * 2 * light * by_polar * (1 / _STEP)
        rates[count, 5] = inside * ranged * square_on * 2 * light * by_azimuth * (1 / _STEP)
        count += 1
    return count


@leaf
def _ramp(depth: float, width: float) -> tuple[float, float]:
    """A smooth rise from 0 to 1 over `width`, and its slope."""
    scale = 1 / width
    share = min(max(depth * scale, 0.0), 1.0)
    return share**2 * (3 - 2 * share), 6 * share * (1 - share) * scale


@leaf
def _light(jet: SoftJet, point: int, ring: int, spoke: int, stack: Ints) -> float:
    """1 if the point is lit from this direction of the globe, and 0 if it is shaded."""
    node = ring * SPOKES + spoke
    if jet.shadows[node, point] == 0:
        jet.shadows[node, point] = 1 if _is_lit(jet.target, point, ring, spoke, stack) else 2
    return 2.0 - jet.shadows[node, point]


@leaf
def _is_lit(target: Target, point: int, ring: int, spoke: int, stack: Ints) -> bool:
    polar, azimuth = ring * _STEP, spoke * _STEP - np.pi
    ray = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)
    start, length = along(vector(target.points[point]), ray, SKIN), target.standoff + target.slack
    return cast(target.triangles, start, ray, length, length, stack)[0] < 0


@kernel
def dose_terms(
    jet: SoftJet,
    joints: Floats,
    seconds: Floats,
    strikes: Strikes,
    prices: Floats,
    stiffness: Floats,
    strides: Floats,
    terms: Floats,
    clocks: Floats,
) -> None:
    """Write each posture's (7, 6) Hessian and gradient, and those in the logarithm of its `seconds`.

    A point's cost falls by its price for each second of dose. The Hessian is the sum of the pulls' sizes
    over `strides` (sideways, along the jet, turning), so the pulls alone never move a jet farther than that.
    """
    (firsts, points, rates), target = strikes, jet.target
    frames, motions = np.empty((7, 3, 4)), np.empty((2, 6, 3))
    for row in range(len(joints)):
        place_links(jet.origins, joints[row], frames)
        aim, direction = placed(frames[6], vector(jet.aim[0])), rotated(frames[6], vector(jet.aim[1]))
        level = max(direction[0] ** 2 + direction[1] ** 2, 0.01)
        eastward = (-direction[1] / level, direction[0] / level, 0.0)
        southward = scaled(cross(eastward, direction), np.sqrt(level))
        push = turn = (0.0, 0.0, 0.0)
        gain = bend = sideways = lengthways = turning = 0.0
        for strike in range(firsts[row], firsts[row + 1]):
            point, rate = points[strike], rates[strike]
            price = prices[point] * seconds[row]
            if price == 0:
                continue
            offset = minus(vector(target.points[point]), aim)
            height = dot(offset, direction)
            across = along(offset, direction, -height)
            outward = rate[1] / (np.sqrt(dot(across, across)) + 1e-12)
            push = along(along(push, across, price * outward), direction, price * rate[2])
            lean = along(scaled(across, rate[2] - outward * height), vector(target.normals[point]), rate[3])
            lean = along(along(lean, southward, rate[4]), eastward, rate[5])
            lean = along(lean, direction, -dot(lean, direction))
            turn = along(turn, lean, -price)
            gain, bend = gain + price * rate[0], bend + stiffness[point] * seconds[row] * rate[0]
            sideways, lengthways = sideways + abs(price * rate[1]), lengthways + abs(price * rate[2])
            turning += abs(price) * np.sqrt(dot(lean, lean))
        clocks[row, 0], clocks[row, 1] = -gain, bend + abs(gain)
        # A jet that is at work is held a little even where no point pulls on it.
        held = seconds[row] * strides[3] * (firsts[row + 1] > firsts[row])
        sideways = (sideways + held / target.radius) / strides[0]
        lengthways, turning = (lengthways + held / target.slack) / strides[1], (turning + held) / strides[2]
        for a in range(6):
            store(motions[0, a], swing(frames[a + 1], aim))
            store(motions[1, a], cross(column(frames[a + 1], 2), direction))
        for a in range(6):
            shift, tilt = vector(motions[0, a]), vector(motions[1, a])
            terms[row, 6, a] = dot(shift, push) + dot(tilt, turn)
            for b in range(6):
                other = vector(motions[0, b])
                axial = dot(shift, direction) * dot(other, direction)
                moving = sideways * (dot(shift, other) - axial) + lengthways * axial
                terms[row, a, b] = moving + turning * dot(tilt, vector(motions[1, b]))
