"""The points on which a region's tracks are judged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...model.part import Part
from ...model.toolpath import Stroke
from ...runtime.arrays import Floats, Ints
from .assessment import count_passes, trace_strokes
from .contact import Pad
from .scan.neighbourhoods import point_index
from .surface.patches import Patch
from .workspace import Workspace


@dataclass(frozen=True, eq=False)
class Ground:
    index: KDTree
    areas: Floats  # that each point stands for
    passes: Ints  # 1 where the pad has been already, else 0


def map_ground(
    part: Part, space: Workspace, pad: Pad, siblings: Sequence[Patch], laid: Sequence[Stroke]
) -> Ground:
    """The grid inside the margins, and any `siblings`: finished pieces of the same smooth surface.

    No edge parts those from this one, so the pad reaches across both ways. `laid` are their strokes.
    """
    surface, uv = space.patch.surface, space.nodes[space.room.ravel() >= 0]
    points, normals = surface.points(uv), surface.normals(uv)
    areas = space.step**2 / (normals @ surface.frame[:3, 2])
    if not laid:
        return Ground(point_index(points), areas, np.zeros(len(points), np.int64))

    mesh, faces = part.mesh, np.flatnonzero(np.any([patch.members for patch in siblings], axis=0))
    faces = faces[
        point_index(points).query(mesh.centroids[faces], distance_upper_bound=pad.radius)[0] < np.inf
    ]
    points, normals = np.vstack([points, mesh.centroids[faces]]), np.vstack([normals, mesh.normals[faces]])
    passes = np.minimum(count_passes(points, normals, trace_strokes(laid), pad), 1)
    return Ground(point_index(points), np.r_[areas, mesh.areas[faces]], passes)
