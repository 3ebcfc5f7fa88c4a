"""Which faces make up each problem spot."""

from collections.abc import Sequence

import numpy as np

from ...design.areas import connected_areas
from ...geometry.mesh import Mesh
from ...model.findings import Layer, Problem
from ...runtime.arrays import Ints
from .reasons import reasons_of

NO_SPOT, UNLISTED = -1, -2


def spot_of_faces(mesh: Mesh, layer: Layer, problems: Sequence[Problem]) -> tuple[Ints, list[int]]:
    """For each face the number of its connected missed area, or `NO_SPOT`; and the number of each problem's.

    Problems are found on points, so two may share an area, and one may be `UNLISTED`: smaller than a face.
    """
    missed = np.array([reason.missed for reason in reasons_of(layer.labels)])[layer.values.astype(np.int64)]
    spots, faces = connected_areas(mesh, missed), np.flatnonzero(missed)
    numbers = []
    for problem in problems:
        distances = np.linalg.norm(mesh.centroids[faces] - problem.point, axis=1)
        distances[mesh.normals[faces] @ problem.normal < 0] = np.inf  # the far side of a thin wall
        near = distances.min(initial=np.inf) <= 2 * np.sqrt(max(problem.area, mesh.areas.max()))
        numbers.append(int(spots[faces[distances.argmin()]]) if near else UNLISTED)
    return spots, numbers
