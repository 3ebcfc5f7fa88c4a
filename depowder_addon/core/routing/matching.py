"""The paper's modified Levenshtein distance between two sequences, and the edits that it stands for."""

from typing import Literal, NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.compiled import kernel, leaf
from .space import OUTSIDE

Kind = Literal["keep", "replace", "remove", "insert"]
_KINDS: tuple[Kind, ...] = ("keep", "replace", "remove", "insert")
_KEEP, _REPLACE, _REMOVE, _INSERT = range(4)


class Edit(NamedTuple):
    kind: Kind
    present: int  # an index into the present sequence; for "insert", the one before which it goes
    goal: int  # an index into the goal; for "remove", that of the next element
    cost: int


def edits(present: Ints, goal: Ints, first_entrance: int) -> list[Edit]:
    """The cheapest way from one sequence to the other, in order, with what is kept."""
    rows = _trace_back(present, goal, first_entrance).tolist()
    return [Edit(_KINDS[kind], i, j, cost) for kind, i, j, cost in rows]


@kernel
def distance(present: Ints, goal: Ints, first_entrance: int) -> int:
    table = np.empty((len(present) + 1, len(goal) + 1), np.int64)
    _fill(table, present, goal, first_entrance)
    return table[len(present), len(goal)]


@kernel
def _trace_back(present: Ints, goal: Ints, first_entrance: int) -> Ints:
    i, j = len(present), len(goal)
    table, rows, row = np.empty((i + 1, j + 1), np.int64), np.empty((i + j, 4), np.int64), i + j
    _fill(table, present, goal, first_entrance)
    while i or j:
        total, row = table[i, j], row - 1
        if i and j and total == table[i - 1, j - 1] + _swap_cost(present, i - 1, goal, j - 1, first_entrance):
            i, j = i - 1, j - 1
            rows[row, 0] = _KEEP if total == table[i, j] else _REPLACE
        elif i and total == table[i - 1, j] + _cost(present, i - 1, first_entrance):
            i, rows[row, 0] = i - 1, _REMOVE
        else:
            j, rows[row, 0] = j - 1, _INSERT
        rows[row, 1], rows[row, 2], rows[row, 3] = i, j, total - table[i, j]
    return rows[row:]


@leaf
def _fill(table: Ints, present: Ints, goal: Ints, first_entrance: int) -> None:
    """table[i, j] is the cost from the first i elements of one to the first j of the other."""
    table[0, 0] = 0
    for j in range(len(goal)):
        table[0, j + 1] = table[0, j] + _cost(goal, j, first_entrance)
    for i in range(len(present)):
        removal = _cost(present, i, first_entrance)
        table[i + 1, 0] = table[i, 0] + removal
        for j in range(len(goal)):
            table[i + 1, j + 1] = min(
                table[i, j] + _swap_cost(present, i, goal, j, first_entrance),
                table[i, j + 1] + removal,
                table[i + 1, j] + _cost(goal, j, first_entrance),
            )


@leaf
def _cost(sequence: Ints, index: int, first_entrance: int) -> int:
    """At a tunnel, the nearer end of the cable must be freed, and put back afterwards."""
    return 2 * min(index, len(sequence) - 1 - index) + 1 if sequence[index] >= first_entrance else 1


@leaf
def _swap_cost(present: Ints, i: int, goal: Ints, j: int, first_entrance: int) -> int:
    if present[i] == goal[j] and (present[i] != OUTSIDE or _share_a_neighbour(present, i, goal, j)):
        return 0
    return max(_cost(present, i, first_entrance), _cost(goal, j, first_entrance))


@leaf
def _share_a_neighbour(present: Ints, i: int, goal: Ints, j: int) -> bool:
    for near_i in (i - 1, i + 1):
        for near_j in (j - 1, j + 1):
            if 0 <= near_i < len(present) and 0 <= near_j < len(goal) and present[near_i] == goal[near_j]:
                return True
    return len(present) == len(goal) == 1  # neither touches the board
