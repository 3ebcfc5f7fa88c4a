"""Points that belong to no surface."""

import numpy as np

from ....runtime.arrays import Bools, Floats
from ....runtime.compiled import core_count
from .neighbourhoods import point_index

_NEIGHBOURS = 8
_LONELY = 3.0  # times the usual distance, so a surface may be nine times sparser than the rest


def find_strays(points: Floats) -> Bools:
    """The points that are far from their neighbours.

    The limit comes from the median. One from the mean and the deviation moves with the outliers
    themselves, and eats into a scan that has none.
    """
    found = point_index(points).query(points, _NEIGHBOURS + 1, eps=0.5, workers=core_count())[0]
    distances = found[:, 1:].mean(axis=1)
    return distances > _LONELY * np.median(distances)
