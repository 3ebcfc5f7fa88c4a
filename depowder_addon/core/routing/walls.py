"""What a cable can't cross, and the shortest ways round it, on a visibility graph."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path

from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf
from .encoding import cross
from .outlines import rings
from .polylines import Points


class Walls(NamedTuple):
    """The outlines' edges, and a spur at each outer corner that holds the cable one radius off it."""

    segments: Points  # (s, 2)
    corners: Points  # (c,) just beyond the spurs, where a taut cable bends
    distances: Floats  # (c, c) by the shortest way
    previous: Ints  # (c, c) the last corner before j on the way from i


def segments_round(area: shapely.Geometry, radius: float) -> tuple[Points, Points]:
    """The segments and corners of `Walls`."""
    segments, corners = [np.empty((0, 2), complex)], [np.empty(0, complex)]
    for ring in rings(area):
        leaving = np.roll(ring, -1) - ring
        leaving /= np.abs(leaving)
        arriving = np.roll(leaving, 1)
        outer = (arriving.conj() * leaving).imag > 1e-9
        outward = -1j * (arriving + leaving)[outer]
        spurs = outward / np.abs(outward) * radius / np.maximum(np.abs(outward) / 2, 0.5)
        segments += [np.c_[ring, np.roll(ring, -1)], np.c_[ring[outer], ring[outer] + 0.98 * spurs]]
        corners.append(ring[outer] + spurs)
    return np.concatenate(segments), np.concatenate(corners)


def walls_round(area: shapely.Geometry, radius: float) -> Walls:
    segments, corners = segments_round(area, radius)
    direct = _direct_distances(segments, corners)
    if not len(corners):
        return Walls(segments, corners, direct, direct.astype(np.int64))
    distances, previous = shortest_path(direct, directed=False, return_predecessors=True)
    return Walls(segments, corners, np.ascontiguousarray(distances), np.ascontiguousarray(previous, np.int64))


@kernel
def _direct_distances(segments: Points, corners: Points) -> Floats:
    """Zero where a wall is in the way."""
    distances = np.zeros((len(corners), len(corners)))
    for i in range(len(corners)):
        for j in range(i):
            if is_clear(segments, corners[i], corners[j]):
                distances[i, j] = abs(corners[i] - corners[j])
    return distances


@leaf
def is_clear(segments: Points, start: complex, end: complex) -> bool:
    for k in range(len(segments)):
        a, b = segments[k, 0], segments[k, 1]
        if (cross(end - start, a - start) > 0) == (cross(end - start, b - start) > 0):
            continue
        if (cross(b - a, start - a) > 0) != (cross(b - a, end - a) > 0):
            return False
    return True


@leaf
def spread(walls: Walls, source: complex, reached: Floats, first: Ints) -> None:
    """Fill in each corner's distance from the source, and the first corner on the way to it."""
    for corner in range(len(reached)):
        reached[corner] = np.inf
    for seen in range(len(reached)):
        direct = abs(walls.corners[seen] - source)
        if direct < reached[seen] and is_clear(walls.segments, source, walls.corners[seen]):
            for corner in range(len(reached)):
                if direct + walls.distances[seen, corner] < reached[corner]:
                    reached[corner], first[corner] = direct + walls.distances[seen, corner], seen


@leaf
def shortest_way(walls: Walls, source: complex, reached: Floats, target: complex) -> tuple[float, int]:
    """Its length, after `spread`, and its last corner: -1 if it is straight, or there is none."""
    if is_clear(walls.segments, source, target):
        return abs(target - source), -1
    best, last = np.inf, -1
    for corner in range(len(reached)):
        offset = target - walls.corners[corner]
        length = reached[corner] + np.sqrt(offset.real**2 + offset.imag**2)
        if length < best and is_clear(walls.segments, walls.corners[corner], target):
            best, last = length, corner
    return best, last
