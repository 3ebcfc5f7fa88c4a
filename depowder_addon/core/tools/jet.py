"""The jet as geometry: a parallel beam that casts shadows, and the surface points that it strikes."""

from typing import NamedTuple

import numpy as np

from ..geometry.rays import cast
from ..geometry.sampling import sample_surface
from ..geometry.tree import BALL, STACK, Tree, TriangleTree, point_tree
from ..geometry.vectors import Vector, along, dot, minus, scaled, vector
from ..model.part import Part
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel, kernel, leaf, slices
from ..settings.jet import JetSettings

SKIN = 1e-4
"""A shadow ray starts this far from its point, so that the point's own face does not stop it."""

_BINS = 24  # a side of the octahedral map of directions; a bin is about 8° wide


class Target(NamedTuple):
    """Equal-area points on a part, and the jet that is aimed at them. Kernels take it whole."""

    points: Floats  # (n, 3), in the order of the tree's leaves
    normals: Floats
    faces: Ints
    tree: Tree
    triangles: TriangleTree
    shadows: Ints  # (n, bins) 0 unknown, 1 lit, 2 shaded; (0, 0) to cast every ray exactly
    radius: float
    standoff: float
    slack: float
    min_cosine: float


def build_target(
    part: Part, jet: JetSettings, count: int, rng: np.random.Generator, faces: Ints | None = None
) -> Target:
    """`count` points on `faces` (by default the part's work faces), with exact shadows."""
    wanted, order = np.zeros(len(part.roles), bool), part.triangles.tree.order
    wanted[part.work_faces if faces is None else faces] = True
    points, chosen = sample_surface(part.mesh, order[wanted[order]], count, rng)
    tree = point_tree(points, 16)
    chosen = chosen[tree.order]
    beam = jet.spot_radius, jet.standoff, jet.standoff_slack, float(np.cos(jet.max_incidence))
    exact = np.zeros((0, 0), np.uint8)
    return Target(
        points[tree.order], part.mesh.normals[chosen], chosen, tree, part.shadow_casters, exact, *beam
    )


def remembering_shadows(target: Target) -> Target:
    """For searches: each point's shadow is cast once for each bin of directions, and kept."""
    return target._replace(shadows=np.zeros((len(target.points), _BINS**2), np.uint8))


def strikes(target: Target, aims: Floats, directions: Floats) -> tuple[Ints, Ints, Floats]:
    """(jet, point, cosine of incidence) for each point that each jet strikes, sorted by jet."""
    aims, directions = (
        np.require(rows, np.float64, ["C", "W"]).reshape(-1, 3) for rows in (aims, directions)
    )
    batches = in_parallel(lambda s: _strikes(target, aims[s], directions[s]), slices(len(aims), 150))
    counts, points, cosines = (np.concatenate(column) for column in zip(*batches, strict=True))
    return np.repeat(np.arange(len(aims)), counts), points, cosines


@kernel
def _strikes(target: Target, aims: Floats, directions: Floats) -> tuple[Ints, Ints, Floats]:
    size, total = 2 * len(target.points) + 128 * len(aims), 0
    counts, stack = np.empty(len(aims), np.int64), np.empty(STACK, np.int64)
    while True:
        points, cosines, total = np.empty(size, np.int64), np.empty(size), 0
        for jet in range(len(aims)):
            if total + len(target.points) > size:
                break
            aim, direction = vector(aims[jet]), vector(directions[jet])
            counts[jet] = strike(target, aim, direction, points[total:], cosines[total:], stack)
            total += counts[jet]
        else:
            return counts, points[:total].copy(), cosines[:total].copy()
        size *= 2


@leaf
def strike(target: Target, aim: Vector, direction: Vector, points: Ints, cosines: Floats, stack: Ints) -> int:
    """Write the points that one jet strikes, and their cosines of incidence; return how many.

    `points` and `cosines` have room for all of the target's points, and `stack` for `STACK` nodes.
    """
    facing = points_in_beam(target, aim, direction, target.radius, points, cosines, stack)
    lit, remembers = 0, len(target.shadows) > 0
    column, ray = _direction_bin(direction) if remembers else (0, direction)
    for slot in range(facing):
        point = points[slot]
        state = target.shadows[point, column] if remembers else 0
        if state == 0:
            start = along(vector(target.points[point]), ray, SKIN)
            length = target.standoff + (target.slack if remembers else dot(minus(aim, start), direction))
            state = 1 if cast(target.triangles, start, ray, length, length, stack)[0] < 0 else 2
            if remembers:
                target.shadows[point, column] = state
        points[lit], cosines[lit] = point, cosines[slot]
        lit += state == 1
    return lit


@leaf
def points_in_beam(
    target: Target, aim: Vector, direction: Vector, radius: float, points: Ints, cosines: Floats, stack: Ints
) -> int:
    """`strike` without shadows, for a jet of any radius."""
    boxes, links = target.tree.boxes, target.tree.links
    facing, stack[0], height = 0, 0, 1
    while height:
        height -= 1
        node = stack[height]
        offset, ball = minus(vector(boxes[node]), aim), boxes[node, BALL]
        rise = dot(offset, direction)
        if abs(rise) > target.slack + ball or dot(offset, offset) - rise**2 > (radius + ball) ** 2:
            continue
        first, count = links[node, 0], links[node, 1]
        if count == 0:
            stack[height], stack[height + 1] = first, first + 1
            height += 2
        for point in range(first, first + count):
            offset = minus(vector(target.points[point]), aim)
            rise, cosine = dot(offset, direction), dot(vector(target.normals[point]), direction)
            inside = (dot(offset, offset) - rise**2 <= radius**2) & (abs(rise) <= target.slack)
            points[facing], cosines[facing] = point, cosine
            facing += inside & (cosine >= target.min_cosine)
    return facing


@leaf
def _direction_bin(direction: Vector) -> tuple[int, Vector]:
    """A direction's bin, and the direction in the middle of that bin."""
    x, y, z = scaled(direction, 1 / (abs(direction[0]) + abs(direction[1]) + abs(direction[2])))
    if z < 0:
        x, y = np.copysign(1 - abs(y), x), np.copysign(1 - abs(x), y)
    row, column = min(int((x + 1) / 2 * _BINS), _BINS - 1), min(int((y + 1) / 2 * _BINS), _BINS - 1)
    x, y = (row + 0.5) * 2 / _BINS - 1, (column + 0.5) * 2 / _BINS - 1
    z = 1 - abs(x) - abs(y)
    if z < 0:
        x, y = np.copysign(1 - abs(y), x), np.copysign(1 - abs(x), y)
    return row * _BINS + column, scaled((x, y, z), 1 / np.sqrt(x * x + y * y + z * z))
