"""Shift and turn jets for the area that they strike, by simulated annealing.

Shadows are dear and the rest is cheap. So a jet takes many steps among the points that it could see from
where it stood, and only the last of them is checked against the shadows.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.tree import STACK
from ...geometry.vectors import Vector, along, dot, minus, scaled, store, vector
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import in_parallel, kernel, leaf
from ...tools.jet import blurred_spot
from ...tools.target import Target, strike
from .jets import Jets

_WIDER = 1.3  # a jet's surroundings reach this many radii from its axis
_FLATTER = 0.15  # and hold points whose cosine of incidence is this much too low
_STEEPNESS = 80.0  # a point counts in full at a cosine that is 1 / this above the least
_MOST_MEMBERS = 768
_TICKS = 4096  # worth is summed in whole numbers, which the compiler may add in any order, and so in parallel
_NOISE = 4096
_LUCK = 6  # the column of the noise, after two vectors, that holds the logarithm of a uniform draw
_NORMAL, _LEFT, _OWN = 3, 6, 7  # rows of `nearby`, after the offsets


class Costs(NamedTuple):
    """What is set against the area that a jet alone strikes, as shares of that area."""

    overlap: float  # for area that is struck again
    slant: float  # times 1 − the cosine of incidence
    swing: float  # of a spot, times 1 − the mean cosine to the neighbouring jets' directions


class Schedule(NamedTuple):
    """One round of annealing. Worth is counted in points struck."""

    sweeps: int  # visits to each jet
    steps: int  # in each visit
    temperature: float
    stride: float  # of a step, in spot radii
    blur: float  # the width of the spot's edge, in radii; it hides the gaps between the target's points
    costs: Costs


class _Room(NamedTuple):
    """One thread's working memory."""

    cover: Floats  # (n,) how many jets strike each point; a blurred edge counts in part
    members: Ints  # (jets + 1, k) each jet's surroundings; the last row is for a trial
    shares: Floats  # (jets + 1, k) how much of each member it strikes
    sizes: Ints
    nearby: Floats  # (8, k) of the jet in hand: offsets in radii, normals, the share left to strike, its own
    points: Ints
    cosines: Floats
    stack: Ints


def anneal(
    target: Target, jets: Jets, leanings: Floats, schedule: Schedule, rng: np.random.Generator
) -> Jets:
    """The jets after one round. The dot product of a jet's direction and its leaning adds to its worth."""
    jet = target.jet
    wide = target._replace(jet=jet._replace(radius=_WIDER * jet.radius, min_cosine=jet.min_cosine - _FLATTER))
    noise = np.column_stack([rng.normal(size=(_NOISE, _LUCK)), np.log1p(-rng.uniform(size=_NOISE))])
    # Each half of the part takes the other as fixed. The cut between them differs from round to round.
    halves = np.array_split(np.argsort(jets.aims @ rng.normal(size=3), kind="stable"), 2)
    moved, rooms = [jets.take(half) for half in halves], [_room(target, len(half)) for half in halves]

    def run(side: int, first: int, last: int) -> None:
        _anneal(wide, moved[side], leanings[halves[side]], schedule, first, last, noise, rooms[side])

    in_parallel(lambda side: run(side, -1, 0), range(2))
    rooms[0].cover[:] = rooms[1].cover[:] = rooms[0].cover + rooms[1].cover
    in_parallel(lambda side: run(side, 0, schedule.sweeps), range(2))
    return moved[0].joined(moved[1]).take(np.argsort(np.concatenate(halves)))


def _room(target: Target, jets: int) -> _Room:
    count, most = len(target.points), _MOST_MEMBERS
    members, shares = np.empty((jets + 1, most), np.int32), np.empty((jets + 1, most), np.float32)
    scratch = (
        np.empty((_OWN + 1, most), np.float32),
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(STACK, np.int64),
    )
    return _Room(np.zeros(count, np.float32), members, shares, np.zeros(jets + 1, np.int64), *scratch)


@kernel
def _anneal(
    wide: Target,
    jets: Jets,
    leanings: Floats,
    schedule: Schedule,
    first: int,
    last: int,
    noise: Floats,
    room: _Room,
) -> None:
    """Sweep −1 moves nothing: it finds each jet's surroundings and adds it to the cover."""
    draw, trial, radius = 1, len(leanings), wide.jet.radius / _WIDER
    for sweep in range(first, last):
        for jet in range(trial):
            aim, direction, least = vector(jets.aims[jet]), vector(jets.directions[jet]), -np.inf
            leaning = vector(leanings[jet])
            if sweep >= 0:
                for slot in range(room.sizes[jet]):
                    room.cover[room.members[jet, slot]] -= room.shares[jet, slot]
                _gather(wide, room, jet, aim)
                shift = (0.0, 0.0, 0.0)
                before = worth = _worth(
                    wide, schedule, room.nearby, room.sizes[jet], shift, direction, leaning
                )
                for _ in range(schedule.steps):
                    draw = draw * 48271 % 2147483647
                    row = noise[draw % _NOISE]
                    stride = schedule.stride * (0.25 + (draw >> 12) % 4 / 2)
                    turned = along(direction, vector(row), 2 * stride * ((draw >> 14) % 2))
                    turned = scaled(turned, 1 / np.sqrt(dot(turned, turned)))
                    shifted = along(
                        shift, along(vector(row[3:]), turned, -dot(vector(row[3:]), turned)), stride
                    )
                    offer = _worth(wide, schedule, room.nearby, room.sizes[jet], shifted, turned, leaning)
                    if offer >= worth + schedule.temperature * row[_LUCK]:
                        shift, direction, worth = shifted, turned, offer
                rise = _mean_rise(room.nearby, room.sizes[jet], shift, direction) * radius
                aim = along(along(aim, shift, radius), direction, rise + jets.lifts[jet])
                least = min(before, worth) + schedule.temperature * noise[(draw >> 16) % _NOISE, _LUCK]

            size = strike(wide, aim, direction, room.points, room.cosines, room.stack)
            room.sizes[trial] = size = min(size, room.members.shape[1])
            for slot in range(size):
                room.members[trial, slot] = room.points[slot]
            _gather(wide, room, trial, aim)
            if _worth(wide, schedule, room.nearby, size, (0.0, 0.0, 0.0), direction, leaning) >= least:
                store(jets.aims[jet], aim)
                store(jets.directions[jet], direction)
                room.sizes[jet] = size
                for slot in range(size):
                    room.members[jet, slot], room.shares[jet, slot] = (
                        room.points[slot],
                        room.nearby[_OWN, slot],
                    )
            for slot in range(room.sizes[jet]):
                room.cover[room.members[jet, slot]] += room.shares[jet, slot]


@leaf
def _gather(wide: Target, room: _Room, jet: int, aim: Vector) -> None:
    for slot in range(room.sizes[jet]):
        point = room.members[jet, slot]
        for axis in range(3):
            room.nearby[axis, slot] = (wide.points[point, axis] - aim[axis]) * (_WIDER / wide.jet.radius)
            room.nearby[_NORMAL + axis, slot] = wide.normals[point, axis]
        room.nearby[_LEFT, slot] = max(1 - room.cover[point], 0)
    for slot in range(room.sizes[jet], _padded(room.sizes[jet])):
        for row in range(_OWN):
            room.nearby[row, slot] = 0


@leaf
def _padded(size: int) -> int:
    """Points with no normal fill the last batch, which would otherwise be worked one by one."""
    return (size + 15) // 16 * 16


@leaf
def _worth(
    wide: Target,
    schedule: Schedule,
    nearby: Floats,
    size: int,
    shift: Vector,
    direction: Vector,
    leaning: Vector,
) -> float:
    """What a jet adds to the others. All is in single precision, so that eight points go at once."""
    single = np.float32
    one = single(1)
    sx, sy, sz = single(shift[0]), single(shift[1]), single(shift[2])
    dx, dy, dz = single(direction[0]), single(direction[1]), single(direction[2])
    sharpness, steepness = single(0.5 / schedule.blur), single(_STEEPNESS)
    least_cosine = single(wide.jet.min_cosine + _FLATTER)
    again, slant = single(schedule.costs.overlap), single(schedule.costs.slant)
    total = np.int32(0)
    for slot in range(_padded(size)):
        x, y, z = nearby[0, slot] - sx, nearby[1, slot] - sy, nearby[2, slot] - sz
        rise = x * dx + y * dy + z * dz
        cosine = nearby[_NORMAL, slot] * dx + nearby[_NORMAL + 1, slot] * dy + nearby[_NORMAL + 2, slot] * dz
        share = blurred_spot(x * x + y * y + z * z - rise * rise, cosine, sharpness, least_cosine, steepness)
        new = share if share < nearby[_LEFT, slot] else nearby[_LEFT, slot]
        nearby[_OWN, slot] = share
        total = np.int32(
            total + np.int32((new * (one - slant * (one - cosine)) - again * (share - new)) * single(_TICKS))
        )
    return float(total) / _TICKS + dot(leaning, direction)


@leaf
def _mean_rise(nearby: Floats, size: int, shift: Vector, direction: Vector) -> float:
    total, weight = 0.0, 1e-9
    for slot in range(size):
        total += nearby[_OWN, slot] * dot(minus(vector(nearby[:, slot]), shift), direction)
        weight += nearby[_OWN, slot]
    return total / weight
