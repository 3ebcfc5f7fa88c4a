"""The mesh in a PLY file: polygons, triangle strips, or both."""

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.errors import InputError
from ..limits import MOST_VERTICES
from ..ply import PlyElement, parse_ply
from .polygons import polygon_mesh, strip_triangles


def parse_ply_mesh(data: bytes) -> Mesh:
    elements = parse_ply(data, MOST_VERTICES)
    points = elements.get("vertex", PlyElement({}, {}))
    if not all(axis in points.values and axis not in points.lengths for axis in "xyz"):
        raise InputError("it has no vertices with x, y and z.")
    vertices = np.column_stack([points.values[axis] for axis in "xyz"])
    corners, sizes = _vertex_lists(elements.get("face"))
    strips, lengths = _vertex_lists(elements.get("tristrips"))
    if len(strips):
        triangles = strip_triangles(np.insert(strips.astype(np.float64), np.cumsum(lengths), -1))
        corners, sizes = np.r_[corners, triangles.ravel()], np.r_[sizes, np.full(len(triangles), 3)]
    return polygon_mesh(vertices, corners, sizes)


def _vertex_lists(element: PlyElement | None) -> tuple[np.ndarray, np.ndarray]:
    for name in "vertex_indices", "vertex_index":
        if element and name in element.lengths and len(element.values[name]) == element.lengths[name].sum():
            return element.values[name], element.lengths[name]
    return np.zeros(0, np.int64), np.zeros(0, np.int64)
