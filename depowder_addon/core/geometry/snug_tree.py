"""A triangle tree whose boxes are turned to lie along the surface.

An upright box stands off a slanting patch by a share of its width, and a turned one only by its bulge.
A search for a small gap therefore opens far fewer of them.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf
from .tree import BALL, HALF, TriangleTree
from .vectors import Vector, along, cross, dot, minus, scaled, store, vector

_MOST_TRIANGLES = 2000  # in a box that is turned; larger ones hold too much to be flat


class SnugTree(NamedTuple):
    boxes: Floats  # (n, 4, 3) the centre, and from there to the middles of three sides
    radii: Floats  # (n,) of a ball that holds a node's triangles
    links: Ints  # as in `Tree`
    corners: Floats  # (f, 3, 3)


def snug_tree(triangles: TriangleTree) -> SnugTree:
    (upright, links, _), corners = triangles
    boxes = np.zeros((len(links), 4, 3))
    boxes[:, 0], boxes[:, [1, 2, 3], [0, 1, 2]] = upright[:, :3], upright[:, HALF:BALL]
    _turn_boxes(links, corners, boxes, np.zeros((len(links), 3)), np.empty_like(links))
    return SnugTree(boxes, upright[:, BALL].copy(), links, corners)


@kernel
def _turn_boxes(links: Ints, corners: Floats, boxes: Floats, normals: Floats, spans: Ints) -> None:
    """Children come after their parent, so a walk backward can sum up their normals and slots."""
    for node in range(len(links) - 1, -1, -1):
        first, count = links[node, 0], links[node, 1]
        if count:
            normal, start, end = (0.0, 0.0, 0.0), first, first + count
            for slot in range(start, end):
                apex = vector(corners[slot, 0])
                sides = minus(vector(corners[slot, 1]), apex), minus(vector(corners[slot, 2]), apex)
                normal = along(normal, cross(*sides), 1.0)
        else:
            normal = along(vector(normals[first]), vector(normals[first + 1]), 1.0)
            start, end = spans[first, 0], spans[first + 1, 1]
        store(normals[node], normal)
        spans[node, 0], spans[node, 1] = start, end
        if end - start <= _MOST_TRIANGLES and dot(normal, normal) > 1e-40:
            _turn_box(corners[start:end], scaled(normal, 1 / np.sqrt(dot(normal, normal))), boxes[node])


@leaf
def _turn_box(corners: Floats, normal: Vector, box: Floats) -> None:
    """Put a box that is square to `normal` in the place of an upright one, if it is the flatter."""
    side = cross(normal, (1.0, 0.0, 0.0) if abs(normal[0]) < 0.7 else (0.0, 1.0, 0.0))
    side = scaled(side, 1 / np.sqrt(dot(side, side)))
    axes = normal, side, cross(normal, side)
    low, high = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
    for slot in range(len(corners)):
        for k in range(3):
            corner = vector(corners[slot, k])
            x, y, z = dot(corner, axes[0]), dot(corner, axes[1]), dot(corner, axes[2])
            low = min(low[0], x), min(low[1], y), min(low[2], z)
            high = max(high[0], x), max(high[1], y), max(high[2], z)
    half, centre = scaled(minus(high, low), 0.5), (0.0, 0.0, 0.0)
    if half[0] * half[1] * half[2] < box[1, 0] * box[2, 1] * box[3, 2]:
        for k in range(3):
            centre = along(centre, axes[k], low[k] + half[k])
            store(box[k + 1], scaled(axes[k], half[k]))
        store(box[0], centre)
