"""Viewpoints as a user has changed them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...geometry.mesh import Mesh
from ...model.plan import Plan
from ...model.toolpath import Viewpoint
from ...runtime.arrays import Floats
from ...runtime.errors import InputError

_SAME_PLACE = 2e-5  # metres
_CANDIDATES = 8


@dataclass(frozen=True, eq=False)
class Edit:
    """Where a viewpoint's handle now is."""

    source: int  # the viewpoint that it was made or copied from; -1 for none
    point: Floats
    direction: Floats | None = None  # unit, if the user has turned it
    enabled: bool = True


def edited_viewpoints(plan: Plan, edits: Sequence[Edit]) -> tuple[Viewpoint, ...]:
    """Untouched viewpoints keep their order, and each other goes where it lengthens the tour least.

    One that was moved drops onto the surface. Unless it was turned too, it looks along the normal there.
    """
    if not any(edit.enabled for edit in edits):
        raise InputError("No viewpoint is left. Enable or add one, or plan the part again.")
    old, kept, loose = plan.toolpath.viewpoints, {}, []
    for edit in edits:
        source = old[edit.source] if 0 <= edit.source < len(old) else None
        if source is None or np.linalg.norm(edit.point - source.point) > _SAME_PLACE:
            loose.append(edit)
        elif edit.direction is not None:
            kept[edit.source] = Viewpoint(source.point, edit.direction, source.normal, enabled=edit.enabled)
        else:
            kept.setdefault(edit.source, replace(source, enabled=edit.enabled))
    tour = [kept[index] for index in sorted(kept)]
    if loose:
        points, normals = onto_surface(plan.part.mesh, np.array([edit.point for edit in loose]))
        for edit, point, normal in zip(loose, points, normals, strict=True):
            direction = normal if edit.direction is None else edit.direction
            tour.insert(
                _cheapest_place(tour, point), Viewpoint(point, direction, normal, enabled=edit.enabled)
            )
    return tuple(tour)


def onto_surface(mesh: Mesh, points: Floats) -> tuple[Floats, Floats]:
    """The nearest points and their normals. A part's faces are small, so a few near ones hold the answer."""
    from scipy.spatial import KDTree
    from trimesh.triangles import closest_point

    count = min(_CANDIDATES, len(mesh.faces))
    faces = KDTree(mesh.centroids).query(points, count)[1].reshape(len(points), count)
    feet = closest_point(mesh.vertices[mesh.faces[faces.ravel()]], np.repeat(points, count, axis=0))
    feet, rows = feet.reshape(-1, count, 3), np.arange(len(points))
    best = np.linalg.norm(feet - points[:, None], axis=2).argmin(axis=1)
    return feet[rows, best], mesh.normals[faces[rows, best]]


def _cheapest_place(tour: Sequence[Viewpoint], point: Floats) -> int:
    if not tour:
        return 0
    stops = np.array([viewpoint.point for viewpoint in tour])
    to_point, legs = np.linalg.norm(stops - point, axis=1), np.linalg.norm(np.diff(stops, axis=0), axis=1)
    return int(np.r_[to_point[0], to_point[:-1] + to_point[1:] - legs, to_point[-1]].argmin())
