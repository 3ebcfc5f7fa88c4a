"""A Gaussian, as abrasive jets are reported to have. Under 2 % of it lies beyond two widths."""

import numpy as np

from ...runtime.arrays import Floats

EXTENT = 2.0


def intensity(squares: Floats) -> Floats:
    return np.exp(-squares)
