"""Each region with its trimmed surface, and how well that fits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ....geometry.frames import frames_along, unit
from ....model.part import Part
from ....runtime.arrays import Bools, Floats
from ....runtime.compiled import core_count
from ....runtime.progress import Progress, silent
from ....settings.polish import PolishSettings
from ..scan.neighbourhoods import point_index, principal_axes
from .outline import Outline, fit_outline
from .regions import Regions, grow_regions
from .spline import SplineSurface, fit_spline

_FEWEST_FACES, _FEWEST_SCANNED = 12, 200
_MOST_POINTS = 120_000
_WORST_NORMALS = math.radians(12)  # beyond this, the points are too few to tell the shape


@dataclass(frozen=True, eq=False)
class Patch:
    number: int  # as users see it: the region's label + 1
    members: Bools  # (f,) the part's faces
    surface: SplineSurface
    outline: Outline
    rms: float  # of the distances from the points to the surface
    hausdorff: float
    normal_deviation: float  # mean angle between the surface's normals and the mesh's
    points: int

    def turned(self) -> Patch:
        return replace(self, surface=self.surface.turned(), outline=self.outline.turned())


@dataclass(frozen=True, eq=False)
class Survey:
    regions: Regions
    patches: tuple[Patch, ...]  # a region that its points don't pin down has none


_surveys: WeakKeyDictionary[Part, tuple[tuple[float, float], Survey]] = WeakKeyDictionary()


def survey_part(part: Part, settings: PolishSettings, progress: Progress = silent) -> Survey:
    """Kept for as long as the part is, because planning and assessing both need it."""
    thresholds = settings.region_angle, settings.region_radius
    if part not in _surveys or _surveys[part][0] != thresholds:
        progress("Finding regions", 0.0)
        regions = grow_regions(part, settings)
        _surveys[part] = thresholds, Survey(regions, fit_patches(part, regions, progress))
    return _surveys[part][1]


def fit_patches(part: Part, regions: Regions, progress: Progress = silent) -> tuple[Patch, ...]:
    """A scan is fitted at its own points, and a mesh at the centres of its faces."""
    points, faces = part.mesh.centroids, np.arange(len(part.mesh.faces))
    if part.scan is not None:
        points, faces = part.scan, point_index(points).query(part.scan, eps=0.5, workers=core_count())[1]
    owners = np.where(regions.core, regions.labels, -1)[faces]
    patches, count = [], regions.labels.max() + 1
    for label in range(count):
        progress("Fitting surfaces", label / count)
        chosen = np.flatnonzero(owners == label)
        chosen = chosen[:: len(chosen) // _MOST_POINTS + 1]
        if len(chosen) >= (_FEWEST_FACES if part.scan is None else _FEWEST_SCANNED):
            patches.append(fit_patch(part, regions, label, points[chosen], part.mesh.normals[faces[chosen]]))
    return tuple(patch for patch in patches if patch is not None)


def fit_patch(part: Part, regions: Regions, label: int, points: Floats, normals: Floats) -> Patch | None:
    """`normals` are rough ones at the points."""
    mesh, members = part.mesh, regions.labels == label
    try:
        frame, half_size = _plane(part, mesh.subset(members).vertices, points, normals)
    except QhullError:
        return None
    weights = np.maximum(normals @ frame[:3, 2], 0.2)
    surface = fit_spline(frame, half_size + regions.radius, points, weights, 2.5 * regions.radius)
    ragged = regions.radius / (20 if part.scan is None else 8)
    outline = fit_outline(mesh, members, surface, ragged, 1.5 * regions.radius)
    if not outline.loops:
        return None

    distances = np.abs(surface.distances(points))
    core = members & regions.core
    uv = surface.local(mesh.centroids[core])[:, :2]
    cosines = np.clip((surface.normals(uv) * mesh.normals[core]).sum(axis=1), -1, 1)
    back = np.abs(((surface.points(uv) - mesh.centroids[core]) * mesh.normals[core]).sum(axis=1))
    rms, hausdorff = math.sqrt((distances**2).mean()), float(max(distances.max(), back.max()))
    deviation = float(np.average(np.arccos(cosines), weights=mesh.areas[core]))
    if part.scan is not None and deviation > _WORST_NORMALS:
        return None
    return Patch(label + 1, members, surface, outline, rms, hausdorff, deviation, len(points))


def _plane(part: Part, corners: Floats, points: Floats, normals: Floats) -> tuple[Floats, Floats]:
    """The frame in the middle of the least rectangle round the region, and that rectangle's half sides."""
    (centre,), (axes,) = principal_axes(points[None])
    # On a deep, narrow region the least spread is sideways, and the mean normal serves better.
    choices = [axes[:, 0], -axes[:, 0], unit(normals.sum(axis=0))]
    normal = max(choices, key=lambda axis: np.quantile(normals @ axis, 0.01))
    flat = frames_along(normal)[:, :2]
    hull = ConvexHull((corners - centre) @ flat)
    rim, sides = hull.points[hull.vertices] @ flat.T, hull.equations[:, :2] @ flat.T
    # v runs uphill. On a level region it runs across, toward the part's own +y, which turns with the part.
    level = abs(normal[2]) > 0.9
    toward = np.eye(3)[2]
    if level:
        own_axes = unit(part.matrix[:3, [1, 0, 2]].T)
        toward = own_axes[(np.abs(own_axes @ normal) < 0.75).argmax()]
    sides = np.vstack([unit(toward - normal * (toward @ normal)), sides, np.cross(sides, normal)])
    widths, lengths = np.ptp(rim @ sides.T, axis=0), np.ptp(rim @ np.cross(sides, normal).T, axis=0)
    # A round or square region has no sides of its own to prefer, and noise must not choose for it.
    costs = np.log(widths * lengths) - 0.04 * np.abs(sides @ sides[0]) - 0.02 * (np.arange(len(sides)) == 0)
    edges = np.roll(rim, -1, axis=0) - rim
    edge_lengths, cosines = np.linalg.norm(edges, axis=1), np.abs(sides @ unit(edges).T)
    square_on = (cosines < 0.05) | (cosines > 0.9987)
    costs -= np.maximum(
        square_on @ edge_lengths / edge_lengths.sum() - 0.25, 0
    )  # follow long, straight edges
    costs += widths > 1.1 * lengths if level else np.abs(sides @ sides[0]) < 0.7
    v = sides[costs.argmin()]
    v = v * math.copysign(1, v @ (toward + 0.2 * np.cross(toward, normal)))
    frame = np.eye(4)
    frame[:3, :3] = np.column_stack([np.cross(v, normal), v, normal])
    uv = rim @ frame[:3, :2]
    frame[:3, 3] = centre + frame[:3, :2] @ (uv.min(axis=0) + uv.max(axis=0)) / 2
    return frame, np.ptp(uv, axis=0) / 2
