"""From a file's vertices and polygons to a checked triangle mesh."""

import numpy as np

from ...geometry.frames import frames_along, unit
from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import InputError
from ..limits import check_count

_FARTHEST = 1e15  # beyond any real coordinate, and far short of overflow in an area or a volume


def polygon_mesh(vertices: np.ndarray, corners: np.ndarray, sizes: Ints | None = None) -> Mesh:
    """`corners` holds the polygons' vertex numbers, from zero; without `sizes` they are triangles."""
    corners = corners.ravel()
    check_count(len(corners) // 3 if sizes is None else int((sizes - 2).clip(0).sum()), len(vertices))
    sound = (corners >= 0) & (corners < len(vertices))
    if corners.dtype.kind == "f":
        sound &= corners == np.floor(corners)
    if not sound.all():
        raise InputError(f"a face uses a vertex that is not among its {len(vertices):,}.")
    corners = corners.astype(np.int64, copy=False)
    vertices = checked_vertices(vertices, corners)
    if sizes is None or (sizes == 3).all():
        return Mesh(vertices, corners)
    return Mesh(vertices, _triangulate(vertices, corners, sizes))


def checked_vertices(vertices: np.ndarray, corners: Ints) -> Floats:
    """The vertices, if all that faces use are numbers. Scanners mark unused ones with NaN."""
    if not len(vertices) or (vertices.min() > -_FARTHEST and vertices.max() < _FARTHEST):
        return vertices.astype(np.float64, copy=False)
    sound = (np.abs(vertices) < _FARTHEST).all(axis=1)
    if not sound[corners].all():
        raise InputError("it has coordinates that are not numbers (NaN), or are infinite.")
    return np.where(sound[:, None], vertices, vertices[corners.ravel()[0]] if corners.size else 0).astype(
        float
    )


def strip_triangles(strips: np.ndarray) -> np.ndarray:
    """(f, 3) from triangle strips, each ended by -1."""
    check_count(len(strips) - 3 * int((strips == -1).sum()) - 2)
    steps = np.arange(len(strips))
    odd = (steps - np.maximum.accumulate(np.where(strips == -1, steps + 1, 0)))[:-2] % 2 == 1
    a, b, c = strips[:-2], strips[1:-1], strips[2:]
    # A strip turns a corner by repeating a vertex.
    real = (a != -1) & (b != -1) & (c != -1) & (a != b) & (b != c) & (c != a)
    return np.column_stack([np.where(odd, b, a), np.where(odd, a, b), c])[real]


def _triangulate(vertices: Floats, corners: Ints, sizes: Ints) -> Ints:
    starts = np.cumsum(sizes) - sizes
    faces: list[Ints] = [np.zeros((0, 3), np.int64)]
    for size in np.unique(sizes[sizes >= 3]):
        rings = corners[starts[sizes == size, None] + np.arange(size)]
        # A quad that folds over one diagonal is sound along the other.
        for _ in range(2 if size > 3 else 0):
            spokes = vertices[rings[:, 1:]] - vertices[rings[:, :1]]
            blades = np.cross(spokes[:, :-1], spokes[:, 1:])
            fanned = (np.einsum("nki,ni->nk", blades, blades.sum(axis=1)) > 0).all(axis=1)
            faces.append(_fans(rings[fanned]))
            rings = np.roll(rings[~fanned], 1, axis=1)
        faces += [_fans(rings)] if size <= 4 else [_clip_ears(vertices, ring) for ring in rings]
    return np.concatenate(faces)


def _fans(rings: Ints) -> Ints:
    return np.stack(np.broadcast_arrays(rings[:, :1], rings[:, 1:-1], rings[:, 2:]), axis=2).reshape(-1, 3)


def _clip_ears(vertices: Floats, ring: Ints) -> Ints:
    from mapbox_earcut import triangulate_float64

    points = vertices[ring] - vertices[ring[0]]
    normal = unit(np.cross(points[:-1], points[1:]).sum(axis=0))
    flat = np.ascontiguousarray(points @ frames_along(normal)[:, :2])
    # In this frame the ring runs anticlockwise, as earcut's triangles do.
    return ring[triangulate_float64(flat, np.array([len(ring)], np.uint32))].reshape(-1, 3)
