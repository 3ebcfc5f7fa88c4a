"""Rays against triangles, from Python and from inside kernels."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel, kernel, leaf, simd, slices
from .tree import HALF, STACK, TriangleTree
from .vectors import Vector, cross, dot, minus, vector


def first_hits(
    triangles: TriangleTree, origins: Floats, directions: Floats, length: float = np.inf
) -> tuple[Ints, Floats]:
    """The face that each unit ray meets first, from either side, and how far: -1 and inf for none."""
    origins, directions = (np.require(rows, np.float64, ["C", "W"]) for rows in (origins, directions))
    faces, distances = np.empty(len(origins), np.int64), np.empty(len(origins))
    in_parallel(
        lambda s: _first_hits(triangles, origins[s], directions[s], float(length), faces[s], distances[s]),
        slices(len(origins), 20_000),
    )
    return faces, distances


@kernel
def _first_hits(
    triangles: TriangleTree,
    origins: Floats,
    directions: Floats,
    length: float,
    faces: Ints,
    distances: Floats,
) -> None:
    stack = np.empty(STACK, np.int64)
    for ray in range(len(origins)):
        slot, distance = cast(triangles, vector(origins[ray]), vector(directions[ray]), length, 0.0, stack)
        faces[ray] = triangles.tree.order[slot] if slot >= 0 else -1
        distances[ray] = distance if slot >= 0 else np.inf


@leaf
def cast(
    triangles: TriangleTree, origin: Vector, direction: Vector, length: float, enough: float, stack: Ints
) -> tuple[int, float]:
    """The nearest hit within `length` as (slot in the tree, distance), or any nearer than `enough`."""
    boxes, links, corners = triangles.tree.boxes, triangles.tree.links, triangles.corners
    # A zero component would make 0 × inf below.
    ix, iy, iz = 1 / (direction[0] + 1e-100), 1 / (direction[1] + 1e-100), 1 / (direction[2] + 1e-100)
    inverse, nearest, node, height = (ix, iy, iz), -1, 0, 0
    if len(corners) == 0 or not _meets(boxes[0], origin, inverse, length):
        return nearest, length
    while True:
        first, count = links[node, 0], links[node, 1]
        if count == 0:
            left, right = (
                _meets(boxes[first], origin, inverse, length),
                _meets(boxes[first + 1], origin, inverse, length),
            )
            stack[height] = first
            node, height = first + right, height + (left & right)
            if left | right:
                continue
        for slot in range(first, first + count):
            distance = _triangle_distance(corners[slot], origin, direction)
            if 0 <= distance < length:
                nearest, length = slot, distance
                if distance < enough:
                    return nearest, length
        if height == 0:
            return nearest, length
        height -= 1
        node = stack[height]


@simd
def _meets(box: Floats, origin: Vector, inverse: Vector, length: float) -> bool:
    """The slab test (Kay and Kajiya), given the reciprocals of the ray's direction."""
    enters, leaves = 0.0, length
    for k in range(3):
        middle, half = (box[k] - origin[k]) * inverse[k], (box[HALF + k] + 1e-12) * abs(inverse[k])
        enters = middle - half if middle - half > enters else enters
        leaves = middle + half if middle + half < leaves else leaves
    return enters <= leaves


@leaf
def _triangle_distance(corners: Floats, origin: Vector, direction: Vector) -> float:
    """Möller and Trumbore's test; negative for a miss. Edges count for both of their faces."""
    apex = vector(corners[0])
    first, second, offset = (
        minus(vector(corners[1]), apex),
        minus(vector(corners[2]), apex),
        minus(origin, apex),
    )
    side, up = cross(direction, second), cross(offset, first)
    scale = 1 / dot(first, side)
    u, v = dot(offset, side) * scale, dot(direction, up) * scale
    return dot(second, up) * scale if u >= -1e-9 and v >= -1e-9 and u + v <= 1 + 1e-9 else -1.0
