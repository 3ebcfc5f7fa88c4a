"""Lines of points, in the plane or in space."""

import numpy as np

from ...runtime.arrays import Bools, Floats


def distances_along(line: Floats) -> Floats:
    return np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]


def resampled(line: Floats, step: float, along: Floats | None = None) -> Floats:
    """Even points at most `step` apart, from end to end. `along` measures the line, if not its own length."""
    along = distances_along(line) if along is None else along
    places = np.linspace(0, along[-1], max(int(np.ceil(along[-1] / step)), 1) + 1)
    return np.column_stack([np.interp(places, along, axis) for axis in line.T])


def runs(flags: Bools) -> list[slice]:
    """Each unbroken stretch of true flags."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
