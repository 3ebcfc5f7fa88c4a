"""A bounding-volume tree that kernels can walk, over triangles or points."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel
from .mesh import Mesh

HALF, BALL = 3, 6  # where a box's half sizes start, and the radius of the ball round it

STACK = 128
"""Room for a walk down any tree: the build stops splitting by position at half this depth."""


class Tree(NamedTuple):
    """Node 0 is the root."""

    boxes: Floats  # (n, 7) the centre, then the `HALF` sizes and the `BALL`
    links: Ints  # (n, 2) a leaf's first item and item count, or a branch's first child (of two) and 0
    order: Ints  # the items' original numbers, in the leaves' order


class TriangleTree(NamedTuple):
    tree: Tree
    corners: Floats  # (f, 3, 3), in the leaves' order


def triangle_tree(mesh: Mesh) -> TriangleTree:
    corners = mesh.triangles
    first, second, third = corners.transpose(1, 0, 2)
    lower, upper = np.minimum(np.minimum(first, second), third), np.maximum(np.maximum(first, second), third)
    tree = Tree(*_build(lower, upper, 4))
    return TriangleTree(tree, corners[tree.order])


def grafted(first: TriangleTree, second: TriangleTree) -> TriangleTree:
    """Both under one new root, which is far quicker than a new tree. The second's faces count on."""
    (a, a_corners), (b, b_corners) = first, second
    roots = np.array([a.boxes[0], b.boxes[0]])
    low, high = (
        (roots[:, :3] - roots[:, HALF:BALL]).min(axis=0),
        (roots[:, :3] + roots[:, HALF:BALL]).max(axis=0),
    )
    root = np.r_[(low + high) / 2, (high - low) / 2, np.linalg.norm(high - low) / 2]
    a_links, b_links = np.array(a.links, np.int64), np.array(b.links, np.int64)
    a_links[:, 0] += np.where(a.links[:, 1] > 0, 0, 2)
    b_links[:, 0] += np.where(b.links[:, 1] > 0, len(a_corners), len(a.links) + 1)
    tree = Tree(
        np.vstack([root, roots, a.boxes[1:], b.boxes[1:]]),
        np.vstack([(1, 0), a_links[0], b_links[0], a_links[1:], b_links[1:]]),
        np.r_[a.order, b.order + len(a_corners)],
    )
    return TriangleTree(tree, np.concatenate([a_corners, b_corners]))


def point_tree(points: Floats, leaf_size: int) -> Tree:
    points = np.ascontiguousarray(points, np.float64)
    return Tree(*_build(points, points, leaf_size))


@kernel
def _build(lower: Floats, upper: Floats, leaf_size: int) -> tuple[Floats, Ints, Ints]:
    count = len(lower)
    order = np.arange(count)
    boxes, links = np.empty((2 * count + 1, BALL + 1)), np.empty((2 * count + 1, 2), np.int64)
    depths = np.empty(2 * count + 1, np.int64)
    links[0, 0], links[0, 1], depths[0], nodes, node = 0, count, 0, 1, 0
    while node < nodes:
        start, end = links[node, 0], links[node, 0] + links[node, 1]
        widest, axis, cut, square = -1.0, 0, 0.0, 0.0
        for k in range(3):
            low, high, first, last = np.inf, -np.inf, np.inf, -np.inf
            for slot in range(start, end):
                a, b = lower[order[slot], k], upper[order[slot], k]
                low, high, first, last = min(low, a), max(high, b), min(first, a + b), max(last, a + b)
            boxes[node, k], boxes[node, HALF + k] = (low + high) / 2, (high - low) / 2
            square += boxes[node, HALF + k] ** 2
            # Off the middle, and partial to the first axis, so that rounding can't reorder a regular mesh.
            if last - first > 1.0137 * widest:
                widest, axis, cut = last - first, k, first + 0.50137 * (last - first)
        boxes[node, BALL] = np.sqrt(square)
        if end - start > leaf_size:
            middle = start
            for slot in range(start, end):
                if lower[order[slot], axis] + upper[order[slot], axis] < cut:
                    order[slot], order[middle] = order[middle], order[slot]
                    middle += 1
            if middle in (start, end) or depths[node] >= STACK // 2:
                middle = (start + end) // 2
            links[nodes, 0], links[nodes, 1] = start, middle - start
            links[nodes + 1, 0], links[nodes + 1, 1] = middle, end - middle
            depths[nodes] = depths[nodes + 1] = depths[node] + 1
            links[node, 0], links[node, 1] = nodes, 0
            nodes += 2
        node += 1
    return boxes[:nodes].copy(), links[:nodes].copy(), order
