"""The post on which a part stands."""

import numpy as np

from ..geometry.exact import exact_distance, exact_shape
from ..geometry.mesh import Mesh
from ..geometry.shapes import box
from ..model.cell import Body
from ..model.part import Part
from ..runtime.arrays import Floats

_UNDER_A_SCAN = 0.015  # a scan shows one side of a wall, and the post ends at the other
_TOUCHING = 0.001


def build_post(part: Part, width: float, table: float = 0.0, pressed: bool = False) -> Body | None:
    """A square post under the middle of the part's bounding box, from the table up to the part."""
    x, y, _ = part.mesh.bounds.mean(axis=0)
    footprint = np.add((x, y), [[-width / 2], [width / 2]])
    top = post_top(part, footprint, pressed) if width > 0 else table
    return Body("holder", box((*footprint[0], table), (*footprint[1], top))) if top > table + 1e-6 else None


def post_top(part: Part, footprint: Floats, pressed: bool = False) -> float:
    """Where a post on a (2, 2) rectangle meets the part. With nothing above it, the part's lowest level.

    Under a part that a pad is `pressed` on, it ends well below the top, where the pad can't meet it.
    """
    mesh, lowest = part.mesh, part.mesh.bounds[0, 2]
    top = lowest_over(mesh, footprint)
    if pressed and part.scan is None and np.isfinite(top):
        return max(
            min(top, lowest_over(mesh.subset(mesh.normals[:, 2] > 0), footprint) - _UNDER_A_SCAN), lowest
        )
    return (top if np.isfinite(top) else lowest) - _UNDER_A_SCAN * (part.scan is not None)


def lowest_over(mesh: Mesh, footprint: Floats) -> float:
    """The least height of the mesh above a rectangle, or infinity.

    Clipped to the rectangle, a triangle is lowest at a corner: one of its own, where an edge crosses
    a side, or above a corner of the rectangle.
    """
    (low, high), sides = (
        footprint,
        np.c_[mesh.vertices[:, :2] < footprint[0], mesh.vertices[:, :2] > footprint[1]],
    )
    starts = mesh.vertices[mesh.faces[~sides[mesh.faces].all(axis=1).any(axis=1)]]
    edges = np.roll(starts, -1, axis=1) - starts
    found = [starts.reshape(-1, 3)]
    with np.errstate(divide="ignore", invalid="ignore"):
        for axis, level in ((0, low[0]), (0, high[0]), (1, low[1]), (1, high[1])):
            shares = (level - starts[..., axis]) / edges[..., axis]
            found.append((starts + shares[..., None] * edges)[(shares >= 0) & (shares <= 1)])
        for corner in np.array([low, high, (low[0], high[1]), (high[0], low[1])]):
            toward = corner - starts[..., :2]
            weights = np.roll(edges[..., 0] * toward[..., 1] - edges[..., 1] * toward[..., 0], -1, axis=1)
            weights = weights / weights.sum(axis=1, keepdims=True)
            found.append((weights[..., None] * starts).sum(axis=1)[(weights >= 0).all(axis=1)])
    points = np.concatenate(found)
    inside = ((low - 1e-9 <= points[:, :2]) & (points[:, :2] <= high + 1e-9)).all(axis=1)
    return float(points[inside, 2].min(initial=np.inf))


def holds(holder: Body, part: Part, pressed: bool = False) -> bool:
    """Whether the holder touches the part."""
    reach = _TOUCHING + _UNDER_A_SCAN * (pressed or part.scan is not None)
    (low, high), vertices = holder.mesh.bounds, part.mesh.vertices
    sides = np.c_[vertices < low - reach, vertices > high + reach]
    near = ~sides[part.mesh.faces].all(axis=1).any(axis=1)
    return bool(near.any()) and (
        exact_distance(exact_shape(holder.mesh), np.eye(4), exact_shape(part.mesh.subset(near))) <= reach
    )
