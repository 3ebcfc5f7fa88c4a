"""The energy that clusters minimise (Do and Pham's equations 3 and 5 to 8), and Lloyd's two steps."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.vectors import Vector, dot, minus, vector
from ...runtime.arrays import Floats, Ints
from ...runtime.compiled import in_parallel, kernel, leaf, slices
from ...settings.viewpoints import ViewpointsSettings

_DISTANCE_SHARE = 0.93  # α2
_CREASE_FACTOR = 7.0  # α4
_RIVALS = 24  # the nearest generators, which are tried before all the others


class Sites(NamedTuple):
    """Faces, or generators, as the energy sees them."""

    points: Floats  # (n, 3)
    normals: Floats  # (n, 3)
    areas: Floats
    pieces: Ints  # a face may only join a generator on its own connected piece of surface

    def take(self, rows: Ints | slice) -> "Sites":
        return Sites(self.points[rows], self.normals[rows], self.areas[rows], self.pieces[rows])


class Energy(NamedTuple):
    manhattan: bool
    squared: bool
    distance_weight: float
    normal_weight: float
    crease_cosine: float  # α3


def choose_energy(settings: ViewpointsSettings, diagonal: float) -> Energy:
    """Distances count in sixths of the part's diagonal (α1)."""
    share = _DISTANCE_SHARE if settings.energy.endswith("n") else 1.0
    manhattan, squared = settings.energy.startswith("l1"), settings.energy == "l2"
    return Energy(manhattan, squared, share * 6 / diagonal, 1 - share, float(np.cos(settings.crease_angle)))


def assign(energy: Energy, faces: Sites, generators: Sites, guesses: Ints) -> tuple[Ints, float]:
    """Each face's cheapest generator, and the total energy. Guesses lie on the face's own piece."""
    ranks = np.arange(min(_RIVALS, len(generators.points))) + 1
    gaps, rivals = cKDTree(generators.points).query(generators.points, ranks, p=1 if energy.manhattan else 2)
    labels = guesses.copy()
    totals = in_parallel(
        lambda s: _assign(energy, faces.take(s), generators, rivals, gaps, labels[s]),
        slices(len(labels), 40_000),
    )
    return labels, sum(totals)


def recentre(faces: Sites, labels: Ints, count: int) -> tuple[Ints, Sites]:
    """Each cluster's face nearest to its centre of mass (equations 2 and 4), and the generators there."""
    sums, nearest = np.zeros((count, 7)), np.zeros(count, np.int64)
    _recentre(faces, labels, sums, nearest, np.full(count, np.inf))
    lengths = np.linalg.norm(sums[:, 3:6], axis=1, keepdims=True)
    # The normals of a whole small body cancel.
    normals = np.where(
        lengths > 0.05 * sums[:, 6:], sums[:, 3:6] / (lengths + 1e-300), faces.normals[nearest]
    )
    return nearest, Sites(faces.points[nearest], normals, sums[:, 6].copy(), faces.pieces[nearest])


@kernel
def _assign(
    energy: Energy, faces: Sites, generators: Sites, rivals: Ints, gaps: Floats, labels: Ints
) -> float:
    total, listed = 0.0, rivals.shape[1]
    for face in range(len(labels)):
        point, normal, guess = vector(faces.points[face]), vector(faces.normals[face]), labels[face]
        offset, best = _distance(energy, point, vector(generators.points[guess])), np.inf
        for rank in range(listed + len(generators.points)):
            # By the triangle inequality, no generator this far from the guess can be cheaper.
            if energy.distance_weight * (gaps[guess, min(rank, listed - 1)] - offset) > best:
                break
            rival = rivals[guess, rank] if rank < listed else rank - listed
            cosine = dot(normal, vector(generators.normals[rival]))
            cost = energy.distance_weight * _distance(energy, point, vector(generators.points[rival]))
            cost += (
                energy.normal_weight
                * (1 - cosine)
                / 2
                * (1 if cosine > energy.crease_cosine else _CREASE_FACTOR)
            )
            if cost < best and generators.pieces[rival] == faces.pieces[face]:
                best, labels[face] = cost, rival
        total += faces.areas[face] * (best * best if energy.squared else best)
    return total


@leaf
def _distance(energy: Energy, a: Vector, b: Vector) -> float:
    x, y, z = minus(a, b)
    return abs(x) + abs(y) + abs(z) if energy.manhattan else np.sqrt(x * x + y * y + z * z)


@kernel
def _recentre(faces: Sites, labels: Ints, sums: Floats, nearest: Ints, least: Floats) -> None:
    for face in range(len(labels)):
        label, area = labels[face], faces.areas[face]
        for axis in range(3):
            sums[label, axis] += area * faces.points[face, axis]
            sums[label, 3 + axis] += area * faces.normals[face, axis]
        sums[label, 6] += area
    for face in range(len(labels)):
        label, square = labels[face], 0.0
        for axis in range(3):
            square += (faces.points[face, axis] * sums[label, 6] - sums[label, axis]) ** 2
        if square < least[label]:
            least[label], nearest[label] = square, face
