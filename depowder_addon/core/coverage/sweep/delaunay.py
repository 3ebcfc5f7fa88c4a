"""Intrinsic Delaunay flips: the same surface and vertices, with triangles on which Laplace behaves.

On a CAD export's slivers the cotangent weights go negative, and a harmonic function grows peaks that
would each count as a singularity. After these flips no inner weight is negative.
"""

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import kernel, leaf


def flip_to_delaunay(corners: Ints, twins: Ints, lengths: Floats) -> Bools:
    """Rewrite these (3f,) arrays in place, and return which faces changed."""
    changed = np.zeros(len(corners) // 3, bool)
    _flip_all(corners, twins, lengths, changed, np.arange(len(corners)), np.ones(len(corners), bool))
    return changed


@kernel
def _flip_all(
    corners: Ints, twins: Ints, lengths: Floats, changed: Bools, stack: Ints, waiting: Bools
) -> None:
    height = len(stack)
    while height:
        height -= 1
        side = stack[height]
        twin, waiting[side] = twins[side], False
        if twin < 0 or twin // 3 == side // 3:
            continue
        (x, y), (other_x, other_y) = _apex(lengths, side), _apex(lengths, twin)
        base = lengths[side]
        cotangents = (y * y - x * (base - x)) / y + (other_y * other_y - other_x * (base - other_x)) / other_y
        if not cotangents < -1e-6 * base:
            continue
        _flip(corners, twins, lengths, side, np.hypot(base - other_x - x, y + other_y))
        for face in (side // 3, twin // 3):
            changed[face] = True
            for touched in range(3 * face, 3 * face + 3):
                if not waiting[touched]:
                    stack[height], waiting[touched] = touched, True
                    height += 1


@leaf
def _after(side: int, steps: int) -> int:
    return side - side % 3 + (side + steps) % 3


@leaf
def _apex(lengths: Floats, side: int) -> tuple[float, float]:
    """The corner opposite a side that is laid along the x axis."""
    base, far, near = lengths[side], lengths[_after(side, 1)], lengths[_after(side, 2)]
    x = (base * base + near * near - far * far) / (2 * base)
    return x, np.sqrt(max(near * near - x * x, 1e-16 * near * near))


@leaf
def _flip(corners: Ints, twins: Ints, lengths: Floats, side: int, diagonal: float) -> None:
    """Turn a side within its two faces. Each of the four outer sides moves on by one slot."""
    twin = twins[side]
    old = _after(side, 2), _after(twin, 1), _after(twin, 2), _after(side, 1)
    new = _after(side, 1), _after(side, 2), _after(twin, 1), _after(twin, 2)
    starts = corners[old[0]], corners[old[1]], corners[old[2]], corners[old[3]]
    across = twins[old[0]], twins[old[1]], twins[old[2]], twins[old[3]]
    spans = lengths[old[0]], lengths[old[1]], lengths[old[2]], lengths[old[3]]
    for k in range(4):
        partner = across[k]
        for j in range(4):  # the two faces may share a second edge
            if across[k] == old[j]:
                partner = new[j]
        corners[new[k]], lengths[new[k]], twins[new[k]] = starts[k], spans[k], partner
        if partner >= 0:
            twins[partner] = new[k]
    corners[side], corners[twin] = starts[2], starts[0]
    lengths[side] = lengths[twin] = diagonal
