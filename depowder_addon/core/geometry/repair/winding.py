"""Winding numbers: how many shells lie round a point, counted along a ray."""

from collections.abc import Iterator

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.compiled import in_parallel, kernel, slices
from ..mesh import Mesh
from ..tree import STACK, TriangleTree, triangle_tree
from ..vectors import cross, dot, minus, vector

_MANY_SHELLS = 20  # of one size, which makes a tree of their own worth building
_EVERYWHERE = 1e30


class Shells:
    """A closed shell can only lie round a point in its bounding box, and a ray soon leaves that.

    So in a lattice of small struts a ray need not go far, even where a large skin lies round them.
    """

    def __init__(self, mesh: Mesh, triangles: TriangleTree, shells: Ints, closed: Bools) -> None:
        self._boxes = np.tile([[-_EVERYWHERE], [_EVERYWHERE]], (len(closed), 1, 3))
        self._groups: list[tuple[TriangleTree, Ints, Ints]]
        self._groups = [(triangles, shells[triangles.tree.order], np.arange(len(closed)))]
        if closed.sum() < _MANY_SHELLS:
            return
        order = np.argsort(shells, kind="stable")
        corners = mesh.vertices[mesh.faces[order].ravel()]
        starts = 3 * np.searchsorted(shells[order], np.arange(len(closed)))
        boxes = np.stack([np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)], axis=1)
        self._boxes[closed] = boxes[closed]
        sizes = np.ptp(self._boxes, axis=1).min(axis=1)
        if (large := sizes > 4 * np.median(sizes[closed])).any():
            self._groups = list(_grouped(mesh, shells, large))

    def windings(self, points: Floats, direction: Floats, signs: Ints) -> Ints:
        """How many more faces a ray from each point leaves by than enters by; `signs` weighs each shell."""
        windings = np.zeros(len(points), np.int64)
        chords = (np.ptp(self._boxes, axis=1) / np.abs(direction)).min(axis=1)

        def count(rows: slice) -> None:
            for triangles, shells, members in self._groups:
                stack, reach = np.empty(STACK, np.int64), float(chords[members].max())
                _cross(
                    triangles,
                    shells,
                    self._boxes,
                    signs,
                    points[rows],
                    direction,
                    reach,
                    stack,
                    windings[rows],
                )

        in_parallel(count, slices(len(points), 20_000))
        return windings


def _grouped(mesh: Mesh, shells: Ints, large: Bools) -> Iterator[tuple[TriangleTree, Ints, Ints]]:
    for members in large, ~large:
        triangles = triangle_tree(Mesh(mesh.vertices, mesh.faces[members[shells]]))
        yield triangles, shells[members[shells]][triangles.tree.order], np.flatnonzero(members)


@kernel
def _cross(
    triangles: TriangleTree,
    shells: Ints,
    shell_boxes: Floats,
    signs: Ints,
    points: Floats,
    direction: Floats,
    reach: float,
    stack: Ints,
    windings: Ints,
) -> None:
    """`shells` is in the order of the tree's leaves."""
    boxes, links, corners = triangles.tree.boxes, triangles.tree.links, triangles.corners
    ray = vector(direction)
    inverse = 1 / ray[0], 1 / ray[1], 1 / ray[2]
    for point in range(len(points)):
        origin, stack[0], height = vector(points[point]), 0, 1
        while height:
            height -= 1
            node, enters, leaves = stack[height], 0.0, reach
            for k in range(3):
                middle = (boxes[node, k] - origin[k]) * inverse[k]
                half = (boxes[node, 3 + k] + 1e-12) * abs(inverse[k])
                enters, leaves = max(enters, middle - half), min(leaves, middle + half)
            if enters > leaves:
                continue
            first, count = links[node, 0], links[node, 1]
            if count == 0:
                stack[height], stack[height + 1] = first, first + 1
                height += 2
            for slot in range(first, first + count):
                shell, within = shells[slot], True
                for k in range(3):
                    within &= shell_boxes[shell, 0, k] <= origin[k] <= shell_boxes[shell, 1, k]
                if not within:
                    continue
                a = minus(vector(corners[slot, 0]), origin)
                b = minus(vector(corners[slot, 1]), origin)
                c = minus(vector(corners[slot, 2]), origin)
                ab, bc, ca = cross(a, b), cross(b, c), cross(c, a)
                sign = 1 if dot(ab, c) > 0 else -1  # which side of the face the point is on
                if min(sign * dot(ab, ray), sign * dot(bc, ray), sign * dot(ca, ray)) > 0:
                    windings[point] += sign * signs[shell]
