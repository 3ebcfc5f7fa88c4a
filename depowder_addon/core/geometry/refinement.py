"""Large triangles are divided until no edge is long, and the surface stays exactly as it is.

Long edges are cut into equal pieces, which keeps neighbours conforming. Each face is then a convex
polygon, and is halved across its waist again and again. A sliver so gives faces in proportion to its
length, where bisection would give that to the power of 1.6.
"""

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import kernel, leaf
from ..runtime.errors import InputError
from .mesh import Mesh
from .repair.grouping import ranks_within, side_ends

MOST_NEW_FACES = 5_000_000
_LENIENCE = 1 - 1e-6  # an edge of exactly so many pieces is cut alike, whatever units it was saved in


def refine(mesh: Mesh, max_edge: float) -> tuple[Mesh, Ints]:
    """The mesh with no edge longer than `max_edge`, and the face that each of its faces came from."""
    starts, ends = side_ends(mesh.faces)
    lengths = np.sqrt(sum((axis[starts] - axis[ends]) ** 2 for axis in mesh.vertices.T))
    pieces = np.maximum(np.ceil(lengths / max_edge * _LENIENCE), 1).reshape(-1, 3)
    is_large = pieces @ np.ones(3) > 3
    large, small = np.flatnonzero(is_large), np.flatnonzero(~is_large)
    if not len(large):
        return mesh, small
    room = pieces[large].sum() + 5 * Mesh(mesh.vertices, mesh.faces[large]).area / max_edge**2
    if room > MOST_NEW_FACES:
        raise InputError(
            f"Dividing the surface into {max_edge * 1e3:.3g} mm edges would take about {room:,.0f} "
            f"triangles; the limit is {MOST_NEW_FACES:,}. "
            "Check the part's units and scale, or use a larger spot."
        )
    counts = pieces[large].astype(np.int64)
    points, rings, corners = _divide_edges(mesh.vertices, mesh.faces[large], counts.ravel())
    bounds = np.r_[0, np.cumsum(counts.sum(axis=1))]
    made, depth = -1, 64 * int(counts.max()) + 1024
    while made < 0:
        room *= 1.5
        vertices = np.r_[points, np.empty((int(room), 3))]
        faces, parents = np.empty((int(room), 3), np.int64), np.empty(int(room), np.int64)
        stack = np.empty(depth, np.int64), np.empty(depth, bool), np.empty(depth, np.int64)
        used, made = _fill(rings, corners, bounds, max_edge, len(points), vertices, faces, parents, *stack)
        depth *= 2
    sources = np.r_[small, large[parents[:made]]]
    return Mesh(vertices[:used].copy(), np.r_[mesh.faces[small], faces[:made]]), sources


def _divide_edges(vertices: Floats, faces: Ints, pieces: Ints) -> tuple[Floats, Ints, Bools]:
    """The vertices and new ones; those round each face, face after face; and which of them are corners."""
    starts, ends = side_ends(faces)
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)
    _, side_of, edge_of = np.unique(low * len(vertices) + high, return_index=True, return_inverse=True)
    inner = pieces[side_of] - 1
    side = np.repeat(side_of, inner)
    shares = (ranks_within(inner) + 1) / pieces[side]
    points = vertices[low[side]] + shares[:, None] * (vertices[high[side]] - vertices[low[side]])

    side, step = np.repeat(np.arange(len(pieces)), pieces), ranks_within(pieces)
    from_low = np.where(starts[side] < ends[side], step, pieces[side] - step)
    new = len(vertices) + (np.cumsum(inner) - inner)[edge_of[side]] + from_low - 1
    return np.r_[vertices, points], np.where(step == 0, starts[side], new), step == 0


@kernel
def _fill(
    rings: Ints,
    corners: Bools,
    bounds: Ints,
    max_edge: float,
    used: int,
    vertices: Floats,
    faces: Ints,
    parents: Ints,
    ring: Ints,
    corner: Bools,
    sizes: Ints,
) -> tuple[int, int]:
    """Triangulate each polygon; return how many vertices and faces there are, or -1 for want of room.

    `ring` and `corner` are a stack of the polygons still to do, and `sizes` holds their lengths.
    """
    made = 0
    for parent in range(len(bounds) - 1):
        top = bounds[parent + 1] - bounds[parent]
        for k in range(top):
            ring[k], corner[k] = rings[bounds[parent] + k], corners[bounds[parent] + k]
        sizes[0], pending = top, 1
        while pending:
            pending -= 1
            size = sizes[pending]
            base = top - size
            if made == len(faces) or used + size > len(vertices) or top + 3 * size > len(ring):
                return -1, -1
            if size == 3:
                for k in range(3):
                    faces[made, k] = ring[base + k]
                parents[made], top = parent, base
                made += 1
                continue
            first, arc, pieces = _waist(vertices, ring, corner, base, size, max_edge)
            a, b = ring[base + first], ring[base + (first + arc) % size]
            for step in range(1, pieces):
                for k in range(3):
                    vertices[used + step - 1, k] = (
                        vertices[a, k] + (vertices[b, k] - vertices[a, k]) * step / pieces
                    )
            end = top
            for half in range(2):  # written above the polygon, then moved down over it
                for k in range(arc + 1):
                    slot = base + (first + k) % size
                    ring[end], corner[end] = ring[slot], corner[slot] or k == 0 or k == arc
                    end += 1
                for k in range(pieces - 1):
                    ring[end], corner[end] = used + (k if half else pieces - 2 - k), False
                    end += 1
                sizes[pending] = arc + pieces
                pending += 1
                first, arc = first + arc, size - arc
            for k in range(top, end):
                ring[k - size], corner[k - size] = ring[k], corner[k]
            top, used = end - size, used + pieces - 1
    return used, made


@leaf
def _waist(
    vertices: Floats, ring: Ints, corner: Bools, base: int, size: int, max_edge: float
) -> tuple[int, int, int]:
    """A short chord that halves a polygon: its first point, the steps round to its last, and its pieces."""
    least, best = np.inf, (0, 2, 1)
    for first in range(0, size, size // 24 + 1):
        last = size - 1  # A chord needs a corner on either hand, or it would lie along a side.
        while not corner[base + (first + last) % size]:
            last -= 1
        a, turned = ring[base + first], False
        for arc in range(1, last):
            slot = base + (first + arc) % size
            if turned:
                square = 0.0
                for k in range(3):
                    square += (vertices[a, k] - vertices[ring[slot], k]) ** 2
                length, shorter = np.sqrt(square) / max_edge, min(arc, size - arc)
                pieces = int(length * _LENIENCE) + 1
                # A chord with as many pieces as the arc that it cuts off makes no headway: the last resort.
                cost = (length + 0.3 * (pieces - 1)) / (shorter * shorter) + (
                    1e3 if pieces >= shorter else 0.0
                )
                if cost < least - 1e-6:
                    least, best = cost, (first, arc, pieces)
            turned = turned or corner[slot]
    return best
