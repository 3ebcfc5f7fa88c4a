"""Which jets to add, and which to drop, for the points that each alone would strike."""

import heapq
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ...runtime.arrays import Ints


def best_additions(struck: csr_array, most: int, least_gain: float) -> Ints:
    """Rows of (jets, points), each the one that strikes most of what the earlier ones leave."""
    rows, open_points = _rows(struck), np.ones(struck.shape[1], bool)
    # A gain only ever falls, so one that is still on top after a recount is the largest.
    heap = sorted((-size, jet) for jet, size in enumerate(np.diff(struck.indptr).tolist()))
    chosen: list[int] = []
    while heap and len(chosen) < most and -heap[0][0] >= least_gain:
        promised, jet = heapq.heappop(heap)
        if (gain := np.count_nonzero(open_points[rows[jet]])) < -promised:
            heapq.heappush(heap, (-gain, jet))
        else:
            chosen.append(jet)
            open_points[rows[jet]] = False
    return np.array(chosen, np.int64)


def survivors(struck: csr_array, least_gain: float, most: float = np.inf) -> Ints:
    """The rows left when the weakest are dropped, one by one, until all gain enough and are few enough."""
    rows = _rows(struck)
    hits = np.bincount(struck.indices, minlength=struck.shape[1])
    heap = sorted(zip((struck @ (hits == 1)).tolist(), range(struck.shape[0]), strict=True))
    while heap and (len(heap) > most or heap[0][0] < least_gain):
        promised, jet = heapq.heappop(heap)
        if (gain := np.count_nonzero(hits[rows[jet]] == 1)) > promised:
            heapq.heappush(heap, (gain, jet))
        else:
            hits[rows[jet]] -= 1
    return np.sort(np.array([jet for _, jet in heap], np.int64))


def _rows(struck: csr_array) -> list[Ints]:
    points = struck.indices
    return [points[start:stop] for start, stop in pairwise(struck.indptr.tolist())]
