"""Short tours: 3-opt over near neighbours, shaken out of its local optima by double bridges."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf

KICKS_PER_STOP = 4
_NEIGHBOURS = 7
_LONGEST_BRIDGE = 30  # stops in each of a kick's three stretches
_MOST_EXCHANGES = 4096  # that one kick may lead to; they are logged so that it can be undone


def closed_tour(costs: Floats, rng: np.random.Generator, kicks_per_stop: int = KICKS_PER_STOP) -> Ints:
    """The order of a short round trip from stop 0, for (n, n) symmetric costs. inf is a step to avoid."""
    return _solve(np.array(costs, np.float32, order="C"), rng, kicks_per_stop)


def open_tour(costs: Floats, rng: np.random.Generator, kicks_per_stop: int = KICKS_PER_STOP) -> Ints:
    """The order of a short path through all stops that may start and end anywhere."""
    # A further stop that costs nothing to visit stands for the gap between the two ends.
    padded = np.zeros((len(costs) + 1, len(costs) + 1), np.float32)
    padded[1:, 1:] = costs
    return _solve(padded, rng, kicks_per_stop)[1:] - 1


def _solve(costs: Floats, rng: np.random.Generator, kicks_per_stop: int) -> Ints:
    count = len(costs)
    if count <= 3:
        return np.arange(count)
    finite = np.isfinite(costs)
    largest = float(costs.max(where=finite, initial=0))
    costs[~finite] = (largest or 1) * count
    np.fill_diagonal(costs, np.inf)
    near = np.array([_nearest(row, min(_NEIGHBOURS, count - 1)) for row in costs])

    order, barred = np.zeros(count, np.int64), np.zeros(count, np.float32)
    for slot in range(1, count):
        barred[order[slot - 1]] = np.inf
        order[slot] = np.argmin(costs[order[slot - 1]] + barred)

    kicks = rng.integers(1, min(_LONGEST_BRIDGE, (count - 1) // 3) + 1, (kicks_per_stop * count, 4))
    kicks[:, 0] = np.arange(len(kicks)) % count  # along the tour, so that the costs in use stay in the cache
    _search(costs, near, order, np.argsort(order), kicks, 1e-9 * largest)
    return np.roll(order, -int(np.argmin(order)))


def _nearest(row: Floats, count: int) -> Ints:
    # Ties go to the lower number, which a partition alone leaves to the processor's instruction set.
    within = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
    return within[np.argsort(row[within], kind="stable")[:count]]


@kernel
def _search(costs: Floats, near: Ints, order: Ints, place: Ints, kicks: Ints, tolerance: float) -> None:
    """Improve `order` in place. `place` is its inverse; a kick is a slot and three lengths."""
    count = len(order)
    log, move = np.empty((_MOST_EXCHANGES + 4, 4), np.int64), np.empty((4, 4), np.int64)
    pending, waiting, height = np.empty(count, np.int64), np.empty(count, np.bool_), count
    for stop in range(count):
        pending[stop], waiting[stop] = stop, True
    for kick in range(-1, len(kicks)):
        logged, saved, exchanges = 0, 0.0, 0
        if kick >= 0:
            exchanges = _double_bridge(order, kicks[kick], move)
        while exchanges or height:
            for row in range(exchanges):
                a, b, c, d = move[row, 0], move[row, 1], move[row, 2], move[row, 3]
                saved += np.float64(costs[a, b]) + costs[c, d] - costs[b, c] - costs[d, a]
                _exchange(order, place, a, b, c, d)
                for column in range(4):
                    log[logged, column] = stop = move[row, column]
                    if not waiting[stop]:
                        pending[height], waiting[stop] = stop, True
                        height += 1
                logged += kick >= 0
            height, exchanges = height - 1, 0
            waiting[pending[height]] = False
            if logged < _MOST_EXCHANGES:
                exchanges = _find_move(costs, near, order, place, pending[height], tolerance, move)
        if saved < -tolerance:
            for row in range(logged - 1, -1, -1):
                _exchange(order, place, log[row, 0], log[row, 3], log[row, 2], log[row, 1])


@leaf
def _double_bridge(order: Ints, kick: Ints, move: Ints) -> int:
    """The exchanges that turn three consecutive stretches B C D into D C B."""
    count = len(order)
    a, b, c, d = (
        kick[0],
        kick[0] + kick[1],
        kick[0] + kick[1] + kick[2],
        kick[0] + kick[1] + kick[2] + kick[3],
    )
    before, after = order[a], order[(d + 1) % count]
    b_first, c_first, d_first = order[(a + 1) % count], order[(b + 1) % count], order[(c + 1) % count]
    b_last, c_last, d_last = order[b % count], order[c % count], order[d % count]
    _write(move[0], before, b_first, after, d_last)
    _write(move[1], before, d_last, c_last, d_first)
    _write(move[2], d_last, c_last, b_last, c_first)
    _write(move[3], c_last, b_last, after, b_first)
    return 4


@leaf
def _find_move(
    costs: Floats, near: Ints, order: Ints, place: Ints, t1: int, tolerance: float, move: Ints
) -> int:
    """Write the exchanges of a 2- or 3-opt move that pays, and return how many.

    In Lin and Kernighan's names, steps t1-t2, t3-t4 and t5-t6 give way to t2-t3, t4-t5 and t6-t1.
    """
    for sense in range(-1, 2, 2):
        t2 = _beside(order, place, t1, sense)
        for first in range(near.shape[1]):
            t3 = near[t2, first]
            opened = np.float64(costs[t1, t2]) - costs[t2, t3]
            if opened <= tolerance:
                break
            if t3 == _beside(order, place, t2, sense):
                continue
            for side in range(-1, 2, 2):
                t4 = _beside(order, place, t3, side * sense)
                if side < 0 and opened + costs[t3, t4] - costs[t4, t1] > tolerance:
                    _write(move[0], t1, t2, t3, t4)
                    return 1
                for second in range(near.shape[1]):
                    t5 = near[t4, second]
                    gain = opened + costs[t3, t4] - costs[t4, t5]
                    if gain <= tolerance:
                        break
                    inside = _ahead(place, t2, t5, sense) < _ahead(place, t2, t3, sense)
                    if t5 in (t1, t3) or (side > 0 and not inside):
                        continue
                    for turn in range(-1, 2, 2):
                        t6 = _beside(order, place, t5, turn * sense)
                        if t6 in (t1, t4) or (side < 0 and inside != (turn > 0)):
                            continue
                        if gain + costs[t5, t6] - costs[t6, t1] <= tolerance:
                            continue
                        if side < 0:
                            _write(move[0], t1, t2, t3, t4)
                            _write(move[1], t1, t4, t5, t6)
                            return 2
                        if turn < 0:
                            _write(move[0], t1, t2, t5, t6)
                            _write(move[1], t2, t5, t4, t3)
                            return 2
                        _write(move[0], t1, t2, t4, t3)
                        _write(move[1], t1, t3, t5, t6)
                        _write(move[2], t3, t5, t4, t2)
                        return 3
    return 0


@leaf
def _exchange(order: Ints, place: Ints, a: int, b: int, c: int, d: int) -> None:
    """Turn a b … d c into a d … b c, by reversing the shorter side of the round trip."""
    count = len(order)
    low, high = (place[b], place[d]) if _beside(order, place, a, 1) == b else (place[d], place[b])
    length = (high - low) % count + 1
    if 2 * length > count:
        low, high, length = high + 1, low - 1, count - length
    for _ in range(length // 2):
        low, high = low if low < count else 0, high if high >= 0 else count - 1
        order[low], order[high] = order[high], order[low]
        place[order[low]], place[order[high]] = low, high
        low, high = low + 1, high - 1


@leaf
def _beside(order: Ints, place: Ints, stop: int, sense: int) -> int:
    slot = place[stop] + sense
    return order[slot if slot < len(order) else 0]


@leaf
def _ahead(place: Ints, start: int, stop: int, sense: int) -> int:
    steps = (place[stop] - place[start]) * sense
    return steps if steps >= 0 else steps + len(place)


@leaf
def _write(row: Ints, a: int, b: int, c: int, d: int) -> None:
    row[0], row[1], row[2], row[3] = a, b, c, d
