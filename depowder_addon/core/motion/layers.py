"""Pick one posture for each pose in a row, by the shortest path through their layers of solutions."""

import numpy as np

from ..robot.postures import TURN, Postures
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import kernel

LONGEST_JOIN = 0.9
"""Radians between the postures of two joined poses, beyond which the arm must leave and come back."""

_BEAM = 96  # postures of a layer that are carried on; a round nozzle on a UR seldom has more
_BREAK = 6.0  # seconds
_CRUISE, _TIE = 0.1, 0.05  # seconds for each radian of the widest move, and of all moves


def choose_postures(
    postures: Postures,
    options: Floats,
    home: Floats,
    joined: Bools | None = None,
    penalties: Floats | None = None,
    unbroken: bool = False,
) -> tuple[Floats, Ints]:
    """The (n, joints) postures of the quickest way from home and back, and which option each is a wrap of.

    `options` is (n, k, joints), with NaN rows, and at least one posture for each pose. The arm stops between
    two poses, unless the second is `joined`. `penalties` is (n, k), in seconds. With `unbroken`
    the search is wider, and parts joined poses only if it must.
    """
    layers, columns = np.nonzero(np.isfinite(options[..., 0]))
    joints, sources = postures.all_wraps(options[layers, columns])
    layers, columns = layers[sources], columns[sources]
    extra = np.zeros(len(layers)) if penalties is None else penalties[layers, columns]
    chosen = _shortest_path(
        np.vstack([home, joints, home]),
        postures.endless,
        np.r_[0, 1 + np.searchsorted(layers, np.arange(len(options) + 1)), len(joints) + 2],
        np.r_[False, np.zeros(len(options), bool) if joined is None else joined, False],
        np.r_[0.0, extra, 0.0],
        *((1e4, 8 * _BEAM) if unbroken else (_BREAK, _BEAM)),
    )
    return postures.unwound(np.vstack([home, joints[chosen[1:-1] - 1]]))[1:], columns[chosen[1:-1] - 1]


@kernel
def _shortest_path(
    joints: Floats,
    endless: Bools,
    firsts: Ints,
    joined: Bools,
    penalties: Floats,
    break_cost: float,
    most: int,
) -> Ints:
    costs, parents = np.zeros(len(joints)), np.zeros(len(joints), np.int64)
    beam, width = np.zeros(most + 1, np.int64), 1
    for layer in range(1, len(joined)):
        for node in range(firsts[layer], firsts[layer + 1]):
            best = np.inf
            for parent in beam[:width]:
                if costs[parent] >= best:
                    break
                widest, total = 0.0, 0.0
                for k in range(len(endless)):
                    step = joints[node, k] - joints[parent, k]
                    step = abs(step - TURN * np.rint(step / TURN) if endless[k] else step)
                    widest, total = max(widest, step), total + step
                # About the seconds that it takes at 4 rad/s² and π rad/s; the sum breaks ties.
                cost = np.sqrt(widest) + _CRUISE * widest + _TIE * total
                if joined[layer]:
                    cost = 2 * (widest**2 + _TIE * total) if widest <= LONGEST_JOIN else cost + break_cost
                if costs[parent] + cost < best:
                    best, parents[node] = costs[parent] + cost, parent
            costs[node] = best + penalties[node]
        width = 0
        for node in range(firsts[layer], firsts[layer + 1]):
            slot = width
            while slot and costs[beam[slot - 1]] > costs[node]:
                beam[slot] = beam[slot - 1]
                slot -= 1
            beam[slot], width = node, min(width + 1, most)
    path = np.zeros(len(joined), np.int64)
    path[-1] = len(joints) - 1
    for layer in range(len(joined) - 1, 0, -1):
        path[layer - 1] = parents[path[layer]]
    return path
