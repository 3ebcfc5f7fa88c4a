"""Exact distances between triangles, and between two meshes."""

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import leaf
from .tree import BALL, TriangleTree
from .vectors import Vector, along, cross, dot, minus, placed, rotated, scaled, store, unrotated, vector

_LEAST_GAIN = 1e-4
_GAIN = 0.2  # of their girths: two boxes that clear the level by as much are not worth opening


@leaf
def mesh_distance(
    mover: TriangleTree,
    frame: Floats,
    other: TriangleTree,
    enough: float,
    level: float,
    stack: Ints,
    moved: Floats,
) -> tuple[float, float]:
    """Bounds on the distance between two meshes, the first placed by the (3, 4) `frame`.

    The upper bound is that of two triangles, or infinite. The lower one is sought no farther than
    `enough`, and is a fair share of the way from `level` to the true distance. The search ends early at
    triangles nearer than `level`.
    `stack` has room for 4 × STACK numbers, and `moved` is (3, 3).
    """
    lower, upper, height = np.inf, np.inf, 1
    stack[0] = stack[1] = 0
    while height:
        height -= 1
        a, b = stack[2 * height], stack[2 * height + 1]
        box, other_box = mover.tree.boxes[a], other.tree.boxes[b]
        offset = minus(placed(frame, vector(box)), vector(other_box))
        apart = _box_gap(box, frame, other_box, offset)
        first, count = mover.tree.links[a, 0], mover.tree.links[a, 1]
        other_first, other_count = other.tree.links[b, 0], other.tree.links[b, 1]
        girth, other_girth = _girth(box), _girth(other_box)
        if apart < min(enough, level + _GAIN * (girth + other_girth) + _LEAST_GAIN):
            # A leaf's few triangles bound it far better than its box does.
            if count and (other_count == 0 or box[BALL] > other_box[BALL]):
                centre = minus(vector(box), unrotated(frame, offset))
                girth, corners = 0.0, mover.corners[first : first + count]
                apart = max(apart, _gap_to_box(corners, centre, other_box, frame, False))
            elif other_count:
                centre = placed(frame, vector(box))
                other_girth, corners = 0.0, other.corners[other_first : other_first + other_count]
                apart = max(apart, _gap_to_box(corners, centre, box, frame, True))
        if apart >= min(enough, level + _GAIN * (girth + other_girth) + _LEAST_GAIN):
            lower = min(lower, apart)
            continue
        if count and other_count:
            for slot in range(first, first + count):
                for corner in range(3):
                    store(moved[corner], placed(frame, vector(mover.corners[slot, corner])))
                for other_slot in range(other_first, other_first + other_count):
                    upper = min(upper, triangle_distance(moved, other.corners[other_slot]))
            if upper < level:
                return 0.0, upper
            enough = min(enough, (level + upper) / 2)
            continue
        # The stouter box is opened, and its child that lies nearer to the other is looked at first.
        if other_count or (count == 0 and girth > other_girth):
            step = minus(vector(mover.tree.boxes[first + 1]), vector(mover.tree.boxes[first]))
            nearer = 1 if dot(step, unrotated(frame, offset)) < 0 else 0
            later, sooner = (first + 1 - nearer, b), (first + nearer, b)
        else:
            step = minus(vector(other.tree.boxes[other_first + 1]), vector(other.tree.boxes[other_first]))
            nearer = 1 if dot(step, offset) > 0 else 0
            later, sooner = (a, other_first + 1 - nearer), (a, other_first + nearer)
        stack[2 * height], stack[2 * height + 1] = later
        stack[2 * height + 2], stack[2 * height + 3] = sooner
        height += 2
    return min(lower, upper), upper


@leaf
def _girth(box: Floats) -> float:
    """The middle one of a box's half sizes. A box fits a long, thin thing as well as a small one."""
    return max(min(box[3], box[4]), min(max(box[3], box[4]), box[5]))


@leaf
def _box_gap(box: Floats, frame: Floats, other: Floats, offset: Vector) -> float:
    """A lower bound: the best of the line between the centres, and each box's three axes together."""
    local, length = unrotated(frame, offset), np.sqrt(dot(offset, offset)) + 1e-300
    reach, square, other_square = 0.0, 0.0, 0.0
    for k in range(3):
        reach += abs(local[k]) * box[3 + k] + abs(offset[k]) * other[3 + k]
        gap, other_gap = abs(local[k]) - box[3 + k], abs(offset[k]) - other[3 + k]
        for axis in range(3):
            gap -= abs(frame[axis, k]) * other[3 + axis]
            other_gap -= abs(frame[k, axis]) * box[3 + axis]
        square += max(gap, 0.0) ** 2
        other_square += max(other_gap, 0.0) ** 2
    return max(length - reach / length, np.sqrt(max(square, other_square)))


@leaf
def _gap_to_box(triangles: Floats, centre: Vector, box: Floats, frame: Floats, box_moves: bool) -> float:
    """A lower bound: each triangle's gap along the line from it to the box's centre, given in its frame."""
    least = np.inf
    for slot in range(len(triangles)):
        line = _offset_from(triangles[slot], centre)
        x, y, z = unrotated(frame, line) if box_moves else rotated(frame, line)
        gap = np.inf
        for corner in range(3):
            gap = min(gap, dot(minus(centre, vector(triangles[slot, corner])), line))
        gap -= abs(x) * box[3] + abs(y) * box[4] + abs(z) * box[5]
        least = min(least, gap / (np.sqrt(dot(line, line)) + 1e-300))
    return least


@leaf
def _offset_from(face: Floats, point: Vector) -> Vector:
    """From a triangle's nearest point to `point`."""
    apex = vector(face[0])
    normal = cross(minus(vector(face[1]), apex), minus(vector(face[2]), apex))
    best = minus(point, apex)
    if dot(normal, normal) > 1e-40 and _over(point, face, normal):
        return scaled(normal, dot(best, normal) / dot(normal, normal))
    for k in range(3):
        edge, offset = minus(vector(face[(k + 1) % 3]), vector(face[k])), minus(point, vector(face[k]))
        offset = along(offset, edge, -min(max(dot(offset, edge) / (dot(edge, edge) + 1e-300), 0.0), 1.0))
        if dot(offset, offset) < dot(best, best):
            best = offset
    return best


@leaf
def triangle_distance(first: Floats, second: Floats) -> float:
    """Between two (3, 3) triangles; 0 if they cross."""
    square = min(_square_to_face(first, second), _square_to_face(second, first))
    for i in range(3):
        start, end = vector(first[i]), vector(first[(i + 1) % 3])
        for j in range(3):
            square = min(square, _square_between(start, end, vector(second[j]), vector(second[(j + 1) % 3])))
    return np.sqrt(square)


@leaf
def _square_to_face(corners: Floats, face: Floats) -> float:
    """The least squared height of a corner right above the face; 0 if an edge goes through the face."""
    apex = vector(face[0])
    normal = cross(minus(vector(face[1]), apex), minus(vector(face[2]), apex))
    size, square = dot(normal, normal), np.inf
    for k in range(3 if size > 1e-40 else 0):
        start, end = vector(corners[k]), vector(corners[(k + 1) % 3])
        height, other = dot(minus(start, apex), normal), dot(minus(end, apex), normal)
        if height * other < 0 and _over(
            along(start, minus(end, start), height / (height - other)), face, normal
        ):
            return 0.0
        if _over(start, face, normal):
            square = min(square, height**2 / size)
    return square


@leaf
def _over(point: Vector, face: Floats, normal: Vector) -> bool:
    for k in range(3):
        corner = vector(face[k])
        if dot(cross(minus(vector(face[(k + 1) % 3]), corner), minus(point, corner)), normal) < 0:
            return False
    return True


@leaf
def _square_between(start: Vector, end: Vector, other_start: Vector, other_end: Vector) -> float:
    u, v, offset = minus(end, start), minus(other_end, other_start), minus(start, other_start)
    uu, vv, uv, uo, vo = dot(u, u) + 1e-300, dot(v, v) + 1e-300, dot(u, v), dot(u, offset), dot(v, offset)
    skew = uu * vv - uv**2
    s = min(max((uv * vo - uo * vv) / skew, 0.0), 1.0) if skew > 1e-14 * uu * vv else 0.0
    t = min(max((uv * s + vo) / vv, 0.0), 1.0)
    s = min(max((uv * t - uo) / uu, 0.0), 1.0)
    between = along(along(offset, u, s), v, -t)
    return dot(between, between)
