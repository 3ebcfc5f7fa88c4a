"""The points near each of many jets, with their light, laid out for the soft jet's kernels.

Shadows are cast when first needed, for the directions of a grid on each face of a cube, and blended between
them. While a jet moves a little, its neighbours stay the same and their light changes linearly.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.tree import STACK
from ..geometry.vectors import Vector, along, dot, minus, scaled, store, vector
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel, leaf
from .jet import Jet
from .target import LIT, SHADED, UNKNOWN, Target, is_lit, points_near

PLACE, NORMAL, LIGHT = 0, 3, 6
"""Each starts three rows of `Neighbours.columns`. The light is followed by its slopes along the tangents."""

FLATTER = 0.12
"""Points whose cosine of incidence is this much too low may come to be cleaned within a few steps."""

_ALL_LIT = 0b1111  # a bit for each corner of a cell
_NODES, _HALF_FACE = 19, 1.3  # along a face, which overlaps its neighbours; nodes are 8° apart at most
_PER_STEP = (_NODES - 1) / (2 * _HALF_FACE)
_BATCH = 16  # a jet's neighbours are padded to a multiple of this with points that get no light


class Neighbours(NamedTuple):
    firsts: Ints  # (jets + 1,) where each jet's neighbours start
    most: int  # that any jet has
    points: Ints  # (m,) in the target
    columns: Floats  # (9, m)
    directions: Floats  # (jets, 3) as they were
    tangents: Floats  # (jets, 2, 3) gradients of the two grid coordinates in the direction


def new_shadows(target: Target) -> Ints:
    return np.zeros((6 * _NODES**2, len(target.points)), np.uint8)


@kernel
def find_neighbours(
    target: Target, reach: Jet, margin: float, shadows: Ints, aims: Floats, directions: Floats
) -> Neighbours:
    """The points within `margin` of the jet `reach` that some direction near by would light."""
    near, stack = np.empty(len(target.points), np.int64), np.empty(STACK, np.int64)
    firsts, tangents = np.zeros(len(aims) + 1, np.int64), np.empty((len(aims), 2, 3))
    points, columns = np.empty(64 * len(aims), np.uint32), np.empty((LIGHT + 3, 64 * len(aims)), np.float32)
    total = most = 0
    for row in range(len(aims)):
        aim, direction = vector(aims[row]), vector(directions[row])
        count = points_near(target, reach, aim, direction, margin, near, stack)
        if total + count + _BATCH > len(points):
            size = int(1.3 * (total + count + _BATCH) * (len(aims) + 20) / (row + 21))
            more_points, more_columns = np.empty(size, np.uint32), np.empty((LIGHT + 3, size), np.float32)
            for slot in range(total):
                more_points[slot] = points[slot]
                for k in range(LIGHT + 3):
                    more_columns[k, slot] = columns[k, slot]
            points, columns = more_points, more_columns
        total = _add_lit(
            target, shadows, aim, direction, near[:count], total, points, columns, tangents[row], stack
        )
        while total % _BATCH:
            points[total] = points[total - 1]
            for k in range(LIGHT + 3):
                columns[k, total] = columns[k, total - 1] * (k < LIGHT)
            total += 1
        firsts[row + 1], most = total, max(most, total - firsts[row])
    return Neighbours(firsts, most, points, columns, directions, tangents)


@leaf
def _add_lit(
    target: Target,
    shadows: Ints,
    aim: Vector,
    direction: Vector,
    near: Ints,
    total: int,
    points: Ints,
    columns: Floats,
    tangents: Floats,
    stack: Ints,
) -> int:
    x, y, z = abs(direction[0]), abs(direction[1]), abs(direction[2])
    axis = 0 if x >= max(y, z) else 1 if y >= z else 2
    out = scaled(_basis(axis), np.sign(direction[axis]))
    axes, face = (_basis((axis + 1) % 3), _basis((axis + 2) % 3)), 2 * axis + (direction[axis] < 0)
    for k in range(2):
        height = dot(direction, out)
        store(tangents[k], scaled(along(axes[k], out, -dot(direction, axes[k]) / height), _PER_STEP / height))
    for point in near:
        offset = minus(vector(target.points[point]), aim)
        ray = along(direction, offset, -target.jet.widening / target.jet.radius)
        scale, middle, last = _PER_STEP / dot(ray, out), (_NODES - 1) / 2, _NODES - 1.001
        u = min(max(dot(ray, axes[0]) * scale + middle, 0.0), last)
        v = min(max(dot(ray, axes[1]) * scale + middle, 0.0), last)
        i, j, lights = int(u), int(v), 0
        if dot(ray, vector(target.normals[point])) < target.jet.min_cosine - FLATTER:
            # It can only be worn, for which one ray of a coarser grid will do.
            lights = _ALL_LIT * _light(target, shadows, point, face, i + (i & 1), j + (j & 1), stack)
        else:
            for corner in range(4):
                lights += (
                    _light(target, shadows, point, face, i + (corner & 1), j + (corner >> 1), stack) << corner
                )
        corner, by_u, by_v = lights & 1, (lights >> 1 & 1) - (lights & 1), (lights >> 2 & 1) - (lights & 1)
        twist = (lights >> 3) - corner - by_u - by_v
        points[total] = point
        for k in range(3):
            columns[PLACE + k, total], columns[NORMAL + k, total] = (
                target.points[point, k],
                target.normals[point, k],
            )
        columns[LIGHT, total] = corner + (u - i) * (by_u + (v - j) * twist) + (v - j) * by_v
        columns[LIGHT + 1, total], columns[LIGHT + 2, total] = by_u + (v - j) * twist, by_v + (u - i) * twist
        total += lights > 0
    return total


@leaf
def _light(target: Target, shadows: Ints, point: int, face: int, i: int, j: int, stack: Ints) -> int:
    """1 if a point is lit from a node of the grid, and else 0."""
    node = (face * _NODES + i) * _NODES + j
    if shadows[node, point] == UNKNOWN:
        shadows[node, point] = LIT if _is_lit_from(target, point, face, i, j, stack) else SHADED
    return int(shadows[node, point] == LIT)


@leaf
def _is_lit_from(target: Target, point: int, face: int, i: int, j: int, stack: Ints) -> bool:
    axis, middle = face // 2, (_NODES - 1) / 2
    ray = along(scaled(_basis(axis), 1.0 - 2 * (face % 2)), _basis((axis + 1) % 3), (i - middle) / _PER_STEP)
    ray = along(ray, _basis((axis + 2) % 3), (j - middle) / _PER_STEP)
    ray, length = scaled(ray, 1 / np.sqrt(dot(ray, ray))), target.jet.standoff + target.jet.far
    return dot(ray, vector(target.normals[point])) > 0 and is_lit(target, point, ray, length, stack)


@leaf
def _basis(axis: int) -> Vector:
    return 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)
