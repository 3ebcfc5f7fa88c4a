"""How noisy and how dense a scan is, and the scale at which its surface can be told from its noise."""

import math
from dataclasses import dataclass

import numpy as np

from ....runtime.arrays import Floats
from .neighbourhoods import point_index, principal_axes

_PROBES = 1000
_NORMAL_ERROR = math.radians(1.0)  # what smoothing may leave of the noise, in a normal


@dataclass(frozen=True)
class Quality:
    noise: float  # the points' standard deviation across the surface
    density: float  # points per square metre

    @property
    def spacing(self) -> float:
        return self.density**-0.5

    @property
    def radius(self) -> float:
        """Of the neighbourhood that gives a steady normal."""
        # A plane through the n points of a disc has a slope error of 2 × noise / (radius × √n).
        steady = math.sqrt(2 * self.noise * self.spacing / (_NORMAL_ERROR * math.sqrt(math.pi)))
        return max(steady, 5 * self.noise, 3 * self.spacing)


def measure_quality(points: Floats) -> tuple[Quality, Floats, Floats]:
    """The quality, and some places on the surface with their unoriented normals.

    The noise is what a quadric leaves over, in neighbourhoods that are grown until they are far wider
    than thick: a smaller ball cuts off the noise's tails.
    """
    index = point_index(points)
    probes = points[np.random.default_rng(0).permutation(len(points))[:_PROBES]]
    for count in (32, 96, 288, 864):
        distances, near = index.query(probes, min(count, len(points)))
        centres, axes = principal_axes(points[near])
        radius = max(float(np.median(distances[:, -1])), 1e-12)
        z, y, x = ((points[near] - centres[:, None]) @ axes / radius).transpose(2, 0, 1)
        basis = np.linalg.qr(np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1))[0]
        residuals = z - (basis @ (z[:, None] @ basis).transpose(0, 2, 1))[..., 0]
        noise = radius * math.sqrt(np.median((residuals**2).sum(axis=1)) / (near.shape[1] - 6))
        # A line scanner's nearest points all lie on one line, which tells nothing of the surface.
        if radius > 6 * noise and np.median(y.std(axis=1) / (x.std(axis=1) + 1e-12)) > 0.6:
            break
    return Quality(noise, near.shape[1] / (math.pi * radius**2)), centres, axes[:, :, 0]
