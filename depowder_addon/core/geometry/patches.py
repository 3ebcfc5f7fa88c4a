"""The small piece of a mesh that holds the shortest path between two of its points.

Any path on the surface bounds the shortest one's length, and so confines it to an ellipsoid with the two
points as its foci. A good first path makes that ellipsoid thin.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import kernel, leaf
from .mesh import Mesh
from .vectors import Vector, along, dot, minus, store, vector

_TIGHTENINGS = 6
_GREED = 1.02  # of the search for the first path, which need only be short


class Walk(NamedTuple):
    """A mesh, and the room to search it. One thread may use it at a time."""

    vertices: Floats
    faces: Ints
    neighbours: Ints
    sound: Bools  # (f,) the face is no needle, which exact geodesics can't take
    slots: Ints  # (f,) each face's place in `found`; -1 between searches
    found: Ints  # (f,) the faces met so far
    parents: Ints  # (f,) by slot: the parent's slot × 3 + its edge that leads here
    entries: Floats  # (f, 5) by slot: the point of entry, the length so far, and the estimate of the whole
    heap: Ints
    strip: Ints  # (f,) the first path's faces × 3 + the edge by which it leaves them, from the goal back
    line: Floats  # (f + 1, 3) the first path, from the goal back


def start_walk(mesh: Mesh) -> Walk:
    count = len(mesh.faces)
    first, second, third = (mesh.vertices[corner] for corner in mesh.faces.T)
    squares = sum(np.einsum("ij,ij->i", edge, edge) for edge in (second - first, third - first))
    slots, found, parents, heap, strip = (np.empty(count, np.int64) for _ in range(5))
    slots[:] = -1
    surface = mesh.vertices, mesh.faces, mesh.neighbours, mesh.areas > 1e-5 * squares
    return Walk(*surface, slots, found, parents, np.empty((count, 5)), heap, strip, np.empty((count + 1, 3)))


@kernel
def first_path(walk: Walk, start_face: int, start: Floats, goal_face: int, goal: Floats) -> tuple[int, float]:
    """Write a short path to `walk.line` and `walk.strip`; return its count of faces and its length.

    A* over the faces, entering each at the point that best serves the goal. (0, inf) if there is no way.
    """
    slots, found, entries, heap, line = walk.slots, walk.found, walk.entries, walk.heap, walk.line
    end = vector(goal)
    store(entries[0], vector(start))
    slots[start_face], found[0], entries[0, 3], heap[0], met, height = 0, start_face, 0.0, 0, 1, 1
    while height and slots[goal_face] < 0:
        slot, height = heap[0], height - 1
        _sink(heap, height, entries)
        here = vector(entries[slot])
        for edge in range(3):
            face = walk.neighbours[found[slot], edge]
            if face < 0 or slots[face] >= 0:
                continue
            point = _crossing(walk, 3 * found[slot] + edge, here, end)
            slots[face], found[met], walk.parents[met] = met, face, 3 * slot + edge
            store(entries[met], point)
            entries[met, 3] = entries[slot, 3] + _distance(here, point)
            entries[met, 4] = entries[met, 3] + _GREED * _distance(point, end)
            hole = height
            while hole and entries[heap[(hole - 1) // 2], 4] > entries[met, 4]:
                heap[hole], hole = heap[(hole - 1) // 2], (hole - 1) // 2
            heap[hole], met, height = met, met + 1, height + 1

    slot = slots[goal_face]
    for visited in range(met):
        slots[found[visited]] = -1
    if slot < 0:
        return 0, np.inf
    store(line[0], end)
    walk.strip[0], count = 3 * goal_face, 1
    while slot:
        store(line[count], vector(entries[slot]))
        slot, edge = walk.parents[slot] // 3, walk.parents[slot] % 3
        walk.strip[count], count = 3 * found[slot] + edge, count + 1
    store(line[count], vector(start))
    for _ in range(_TIGHTENINGS):
        for step in range(1, count):
            ends = vector(line[step - 1]), vector(line[step + 1])
            store(line[step], _crossing(walk, walk.strip[step], ends[0], ends[1]))
    length = 0.0
    for step in range(count):
        length += _distance(vector(line[step]), vector(line[step + 1]))
    return count, length


@kernel
def cut_patch(walk: Walk, count: int, length: float, most_faces: int) -> tuple[Floats, Ints]:
    """The vertices and faces round the first path, which crosses `count` faces and has this length.

    The patch is compact, connected and manifold, and its last two vertices are the goal and the start.
    It has no faces if the first path crosses a needle. It stops growing at `most_faces`.
    """
    slots, found = walk.slots, walk.found
    goal, start, size, usable = vector(walk.line[0]), vector(walk.line[count]), count, True
    for slot in range(count):
        found[slot] = walk.strip[slot] // 3
        slots[found[slot]] = slot
        usable &= walk.sound[found[slot]]
    slot = 0
    while slot < size < most_faces:
        for edge in range(3):
            face = walk.neighbours[found[slot], edge]
            if face >= 0 and slots[face] < 0 and walk.sound[face]:
                point = _crossing(walk, 3 * found[slot] + edge, start, goal)
                if _distance(start, point) + _distance(point, goal) <= length * (1 + 1e-9):
                    slots[face], found[size], size = size, face, size + 1
        slot += 1

    vertices, faces = np.empty((3 * size + 2, 3)), np.empty((size + 4, 3), np.int64)
    used = _number_fans(walk, size, vertices, faces)
    for slot in range(size):
        slots[found[slot]] = -1
    for end in range(2):
        slot, row = end * (count - 1), size + 2 * end
        store(vertices[used + end], start if end else goal)
        for corner in range(2):
            faces[row + corner, 0], faces[row + corner, 1] = faces[slot, corner + 1], faces[slot, corner - 1]
            faces[row + corner, 2] = used + end
        faces[slot, 2] = used + end
    return vertices[: used + 2], faces[: size + 4 if usable else 0]


@leaf
def _number_fans(walk: Walk, size: int, vertices: Floats, faces: Ints) -> int:
    """Give each fan of corners a vertex of its own, so that the patch nowhere touches itself at a point."""
    used = 0
    for slot in range(size):
        faces[slot, 0] = faces[slot, 1] = faces[slot, 2] = -1
    for first in range(3 * size):
        if faces[first // 3, first % 3] >= 0:
            continue
        vertex = walk.faces[walk.found[first // 3], first % 3]
        store(vertices[used], vector(walk.vertices[vertex]))
        faces[first // 3, first % 3] = used
        for side in range(2):
            slot, corner = first // 3, first % 3
            while True:
                face = walk.neighbours[walk.found[slot], corner - side]
                if face < 0 or walk.slots[face] < 0:
                    break
                slot = walk.slots[face]
                corner = (walk.faces[face, 1] == vertex) + 2 * (walk.faces[face, 2] == vertex)
                if faces[slot, corner] >= 0:
                    break
                faces[slot, corner] = used
        used += 1
    return used


@leaf
def _crossing(walk: Walk, edge: int, a: Vector, b: Vector) -> Vector:
    """The point of an edge (face × 3 + corner) with the least sum of distances to `a` and `b`."""
    tail = vector(walk.vertices[walk.faces[edge // 3, edge % 3]])
    span = minus(vector(walk.vertices[walk.faces[edge // 3, edge % 3 - 2]]), tail)
    scale = 1 / (dot(span, span) + 1e-300)
    foot_a, foot_b = dot(minus(a, tail), span) * scale, dot(minus(b, tail), span) * scale
    off_a, off_b = _distance(a, along(tail, span, foot_a)), _distance(b, along(tail, span, foot_b))
    share = foot_a + (foot_b - foot_a) * off_a / (off_a + off_b + 1e-300)
    return along(tail, span, min(max(share, 0.0), 1.0))


@leaf
def _distance(a: Vector, b: Vector) -> float:
    return np.sqrt(dot(minus(a, b), minus(a, b)))


@leaf
def _sink(heap: Ints, height: int, entries: Floats) -> None:
    """Fill the top of the heap with the item that lies just beyond its new height."""
    item, hole = heap[height], 0
    while 2 * hole + 1 < height:
        child = 2 * hole + 1
        child += child + 1 < height and entries[heap[child + 1], 4] < entries[heap[child], 4]
        if entries[heap[child], 4] >= entries[item, 4]:
            break
        heap[hole], hole = heap[child], child
    heap[hole] = item
