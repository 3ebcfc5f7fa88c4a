"""A disc of even strength with a sharp edge, as Do and Pham take it."""

import numpy as np

from ...runtime.arrays import Floats

EXTENT = 1.0


def intensity(squares: Floats) -> Floats:
    return np.ones_like(squares)
