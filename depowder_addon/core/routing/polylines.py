"""Polylines on the board. A point is a complex number, x + iy; an arc is a length along a line."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..runtime.arrays import Floats

Points: TypeAlias = NDArray[np.complex128]


def points_of(coordinates: ArrayLike) -> Points:
    """From (n, 2) coordinates, or the first two of (n, 3)."""
    rows = np.asarray(coordinates, float)
    return rows[..., 0] + 1j * rows[..., 1]


def coordinates_of(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def arcs_of(line: Points) -> Floats:
    arcs = np.zeros(len(line))
    np.abs(line[1:] - line[:-1]).cumsum(out=arcs[1:])
    return arcs


def points_at(line: Points, arcs: Floats, wanted: ArrayLike) -> Points:
    return np.asarray(np.interp(np.asarray(wanted), arcs, line), np.complex128)


def stretch(line: Points, arcs: Floats, start: float, end: float) -> Points:
    """The line from one arc to another, in either sense."""
    if start > end:
        return stretch(line, arcs, end, start)[::-1].copy()
    first, last = arcs.searchsorted((start + 1e-9, end - 1e-9))
    return np.interp(np.concatenate(((start,), arcs[first:last], (end,))), arcs, line)


def subdivided(line: Points, step: float) -> Points:
    """The same line, with points at most `step` apart."""
    arcs = arcs_of(line)
    return points_at(line, arcs, np.union1d(arcs, np.arange(0, arcs[-1], step)))


def show_point(point: complex) -> str:
    return f"({round(point.real * 1e3)}, {round(point.imag * 1e3)}) mm"
