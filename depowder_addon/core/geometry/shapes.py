"""Meshes of simple solids."""

import numpy as np
from numpy.typing import ArrayLike

from ..runtime.arrays import Floats
from .frames import frames_along, unit
from .mesh import Mesh


def convex_hull(points: Floats) -> Mesh:
    """The hull of any points. A flat one is given a thickness of some microns."""
    from scipy.spatial import ConvexHull

    if np.linalg.matrix_rank(points - points[0], tol=1e-7) < 3:
        points = (points[:, None] + 1e-6 * np.r_[np.eye(3), -np.eye(3)]).reshape(-1, 3)
    hull = ConvexHull(points)
    inward = np.einsum("ij,ij->i", Mesh(points, hull.simplices).normals, hull.equations[:, :3]) < 0
    faces = np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)
    return Mesh(points, faces).subset(np.arange(len(faces)))


def box(lower: ArrayLike, upper: ArrayLike) -> Mesh:
    """A box along the axes, between two corners."""
    corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, upper, lower)
    quads = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
    return Mesh(corners, quads[:, [0, 1, 2, 0, 2, 3]])


def cylinder(start: ArrayLike, end: ArrayLike, radius: float, sides: int = 32) -> Mesh:
    """A prism that holds the true cylinder, so that a clearance measured to it is never too large."""
    ends = np.array([start, end], float)
    angles = np.arange(sides) * 2 * np.pi / sides
    across = frames_along(unit(ends[1] - ends[0]))[:, :2]
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ across.T * radius / np.cos(np.pi / sides)
    return convex_hull((ends[:, None] + ring).reshape(-1, 3))
