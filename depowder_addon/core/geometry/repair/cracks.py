"""Open edges that lie on each other are sewn together: hairline gaps and T-junctions."""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..mesh import Mesh
from .grouping import lowest_linked, next_side

_MOST_PAIRS = 10_000_000  # of an open edge and a vertex near it; only a heap of loose triangles has more


def close_gaps(mesh: Mesh, open_sides: Ints, tolerance: float) -> tuple[Mesh, int]:
    """The same faces with the open sides' ends merged where they nearly meet, and how many moved."""
    from scipy.spatial import cKDTree

    rim = np.unique(mesh.faces.ravel()[np.r_[open_sides, next_side(open_sides)]])
    points = mesh.vertices[rim]
    distances, nearest = cKDTree(points).query(points, 4, distance_upper_bound=tolerance)
    near = np.isfinite(distances)
    merged = lowest_linked(len(rim), np.nonzero(near)[0], nearest[near])
    # A chain of near vertices is a finely divided edge, which must not shrink to a point.
    moved = (merged != np.arange(len(rim))) & (
        np.linalg.norm(points[merged] - points, axis=1) <= 2 * tolerance
    )
    if not moved.any():
        return mesh, 0
    target = np.arange(len(mesh.vertices))
    target[rim[moved]] = rim[merged[moved]]
    return Mesh(mesh.vertices, target[mesh.faces]), int(moved.sum())


def find_t_junctions(mesh: Mesh, open_sides: Ints, tolerance: float) -> tuple[Ints, Ints]:
    """(side, vertex) for each vertex of the rim that lies within an open side, in order along the side."""
    from scipy.spatial import cKDTree

    corners = mesh.faces.ravel()
    starts, ends = corners[open_sides], corners[next_side(open_sides)]
    rim = np.unique(np.r_[starts, ends])
    origins, spans = mesh.vertices[starts], mesh.vertices[ends] - mesh.vertices[starts]
    middles, radii = origins + spans / 2, np.linalg.norm(spans, axis=1) / 2
    tree = cKDTree(mesh.vertices[rim])
    probe = slice(None, None, len(starts) // 100 + 1)
    crowd = tree.query_ball_point(middles[probe], radii[probe], return_length=True).mean()
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    if (crowd - 2) * len(starts) <= _MOST_PAIRS:
        for batch in np.array_split(np.arange(len(starts)), int(crowd * len(starts) / 500_000) + 1):
            balls = tree.query_ball_point(middles[batch], radii[batch])
            side = np.repeat(batch, [len(ball) for ball in balls])
            vertex = rim[[member for ball in balls for member in ball]]
            share, gap = _projections(mesh.vertices[vertex] - origins[side], spans[side])
            own = (mesh.faces[open_sides[side] // 3] == vertex[:, None]).any(axis=1)
            on = (gap <= np.minimum(tolerance, 0.02 * radii[side] * np.minimum(share, 1 - share))) & ~own
            found.append((open_sides[side[on]], vertex[on], share[on]))
    sides, vertices, shares = (np.concatenate(column) for column in zip(*found, strict=True))
    order = np.lexsort((shares, sides))
    return sides[order], vertices[order]


def _projections(offsets: Floats, spans: Floats) -> tuple[Floats, Floats]:
    """How far along its span each offset lies, as a share, and how far from it."""
    share = np.einsum("ij,ij->i", offsets, spans) / np.einsum("ij,ij->i", spans, spans)
    return share, np.linalg.norm(offsets - share[:, None] * spans, axis=1)


def insert_vertices(mesh: Mesh, sides: Ints, vertices: Ints) -> tuple[Mesh, Ints]:
    """Put vertices into sides, in the order given. Also returns the face that each face came from.

    A face that gains any becomes a fan round its centroid, which leaves no triangle without area.
    """
    split = np.unique(sides // 3)
    own_sides = (3 * split[:, None] + np.arange(3)).ravel()
    all_sides = np.r_[own_sides, sides]
    order = np.argsort(all_sides, kind="stable")
    ring, face = np.r_[mesh.faces.ravel()[own_sides], vertices][order], all_sides[order] // 3
    following = np.where(np.diff(face, append=-1) == 0, np.roll(ring, -1), mesh.faces[face, 0])
    fans = np.column_stack([ring, following, len(mesh.vertices) + np.searchsorted(split, face)])
    whole = np.delete(np.arange(len(mesh.faces)), split)
    centroids = mesh.vertices[mesh.faces[split]].mean(axis=1)
    return Mesh(np.r_[mesh.vertices, centroids], np.r_[mesh.faces[whole], fans]), np.r_[whole, face]
