"""Where a soft pad touches a curved surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...geometry.frames import azimuth_of
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import slices
from ...runtime.errors import InputError
from ...settings import Settings
from .scan.neighbourhoods import point_index
from .surface.spline import SplineSurface

_TIGHT_BALL = 0.05


@dataclass(frozen=True)
class Pad:
    """A disc that touches what lies within `depth` of the plane of its face."""

    radius: float
    depth: float

    @classmethod
    def of(cls, settings: Settings) -> Pad:
        force, polish = settings.controller.force, settings.polish
        if force <= 0:
            raise InputError(
                "A pad that presses with no force polishes nothing. Set controller.force, say to 10 N."
            )
        if force / polish.stiffness >= polish.pad_thickness:
            raise InputError(
                f"{force:g} N would press the pad in by {force / polish.stiffness * 1e3:.3g} mm, more than "
                "its thickness. Lower controller.force, or check polish.stiffness and polish.pad_thickness."
            )
        return cls(polish.pad_radius, force / polish.stiffness)

    @property
    def least_reach(self) -> float:
        """The contact's radius on a ball as tight as surfaces usually come."""
        return min(self.radius, float(np.sqrt(2 * _TIGHT_BALL * self.depth)))

    def half_width(self, curvatures: Floats, angles: Floats) -> Floats:
        """How far it extends in a direction at `angles` from the first of (n, 2) principal curvatures.

        The contact is |a x² + b y²| ≤ 1 within the unit disc: an ellipse, a band on a ruled surface, or the
        cross between four hyperbolas on a saddle. Its farthest point is straight ahead, at the ellipse's
        tangent, or where the conic meets the pad's rim.
        """
        a, b = self._conic(curvatures).T
        c, s = np.abs(np.cos(angles)), np.abs(np.sin(angles))
        bearings = [np.arctan2(s, c), np.arctan2(s * np.abs(a), c * np.abs(b))]
        differ = np.where(a == b, 1, a - b)
        bearings += [np.arccos(np.sqrt(np.clip((level - b) / differ, 0, 1))) for level in (1, -1)]
        x, y = np.cos(bearings), np.sin(bearings)
        reach = 1 / np.sqrt(np.maximum(np.abs(a * x**2 + b * y**2), 1))
        return self.radius * (reach * (x * c + y * s)).max(axis=0)

    def half_widths_on(self, surface: SplineSurface, uv: Floats, directions: Floats) -> Floats:
        """The same, at places on a surface and along (n, 3) directions."""
        curvatures, axes = surface.curvatures(uv)
        first, second = (axes * directions).sum(axis=2)
        return self.half_width(curvatures, azimuth_of(first, second))

    def touches(self, surface: KDTree, centres: Floats, normals: Floats) -> tuple[Ints, Ints]:
        """Pairs of a pose of the pad and a point of `surface` that it touches, sorted by point, then pose."""
        keys = []
        for piece in slices(len(centres), 300):
            pose, point, heights = under_pad(surface, centres[piece], normals[piece], self.radius, self.depth)
            keys.append((point * len(centres) + pose + piece.start)[np.abs(heights) <= self.depth])
        point, pose = np.divmod(np.sort(np.concatenate(keys)), max(len(centres), 1))
        return pose, point

    def _conic(self, curvatures: Floats) -> Floats:
        """±(radius / ω)², where ω is half the chord of the circle of curvature at the pad's depth."""
        bend = np.minimum(np.abs(curvatures) * self.depth, 1)
        return (
            self.radius**2
            * curvatures
            * np.maximum(np.abs(curvatures) * self.depth, 1)
            / (self.depth * (2 - bend))
        )


def under_pad(
    surface: KDTree, centres: Floats, normals: Floats, radius: float, height: float
) -> tuple[Ints, Ints, Floats]:
    """(pose, point, height above the pad's face) for points within `radius` of a pose's axis.

    All those within `height` of the face are among them.
    """
    pairs = point_index(centres).sparse_distance_matrix(
        surface, np.hypot(radius, height), output_type="ndarray"
    )
    pose, point = pairs["i"], pairs["j"]
    heights = -(centres * normals).sum(axis=1)[pose]
    for place, normal in zip(surface.data.T, normals.T, strict=True):
        heights += place[point] * normal[pose]
    within = pairs["v"] ** 2 - heights**2 <= radius**2
    return pose[within], point[within], heights[within]
