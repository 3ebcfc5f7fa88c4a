"""Which rows are equal, which things are linked, and which faces share an edge."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Ints
from ...runtime.compiled import kernel


class Edges(NamedTuple):
    """Side `3 * face + k` runs from the face's corner k to its next corner."""

    of_side: Ints  # (3f,) the edge that each side lies on
    sides: Ints  # (3f,) the sides, edge by edge
    first: Ints  # (e,) where each edge starts in `sides`
    crowd: Ints  # (e,) how many faces meet there


def find_edges(faces: Ints) -> Edges:
    starts, ends = side_ends(faces)
    keys = np.minimum(starts, ends) * (starts.max(initial=0) + 1) + np.maximum(starts, ends)
    sides = np.argsort(keys, kind="stable")
    is_first = np.diff(keys[sides], prepend=-1) != 0
    of_side = np.empty(len(keys), np.int64)
    of_side[sides] = np.cumsum(is_first) - 1
    first = np.flatnonzero(is_first)
    return Edges(of_side, sides, first, np.diff(first, append=len(keys)))


def side_ends(faces: Ints) -> tuple[Ints, Ints]:
    """(3f,) the vertex where each side starts, and where it ends."""
    return faces.ravel(), np.roll(faces, -1, axis=1).ravel()


def next_side(sides: Ints) -> Ints:
    """The side that follows each of these round its face."""
    return np.where(sides % 3 == 2, sides - 2, sides + 1)


def first_equal_rows(rows: np.ndarray) -> Ints:
    """For each row of three 8-byte numbers, the first row with the same bits."""
    table = np.full(1 << (2 * len(rows)).bit_length(), -1, np.int32)
    first = np.empty(len(rows), np.int64)
    _hash_rows(np.require(rows, None, ["C", "W"]).view(np.int64), table, first)
    return first


@kernel
def _hash_rows(rows: Ints, table: Ints, first: Ints) -> None:
    mask = len(table) - 1
    for row in range(len(rows)):
        slot = 0
        for k in range(3):
            slot = (slot ^ rows[row, k] ^ (rows[row, k] >> 29)) * 0x2545F4914F6CDD1D
            slot ^= slot >> 32
        while True:
            slot = (slot + 1) & mask
            if table[slot] < 0:
                table[slot] = row
            other = table[slot]
            if (
                rows[other, 0] == rows[row, 0]
                and rows[other, 1] == rows[row, 1]
                and rows[other, 2] == rows[row, 2]
            ):
                first[row] = other
                break


def lowest_linked(count: int, these: Ints, those: Ints) -> Ints:
    """For each of `count` items, the lowest item that the links `these[i]`–`those[i]` connect it to."""
    lowest = np.arange(count, dtype=np.int64)
    _unite(lowest, np.ascontiguousarray(these, np.int64), np.ascontiguousarray(those, np.int64))
    return lowest


@kernel
def _unite(parent: Ints, these: Ints, those: Ints) -> None:
    for link in range(len(these)):
        a, b = these[link], those[link]
        while parent[a] != parent[b]:  # Rem's algorithm
            if parent[a] < parent[b]:
                a, b = b, a
            above = parent[a]
            parent[a] = parent[b]
            a = above
    for item in range(len(parent)):
        parent[item] = parent[parent[item]]


def ranks_within(counts: Ints) -> Ints:
    """0, 1, ... within each of a run of groups of these sizes."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
