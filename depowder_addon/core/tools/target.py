"""Equal-area points on a part, and what a jet does to them, with exact shadows."""

from typing import NamedTuple

import numpy as np

from ..geometry.rays import cast
from ..geometry.sampling import sample_surface
from ..geometry.tree import BALL, STACK, Tree, TriangleTree, point_tree
from ..geometry.vectors import Vector, along, dot, minus, scaled, store, vector
from ..model.part import Part
from ..model.trajectory import ToolTrace
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import in_parallel, kernel, leaf, slices
from .jet import Jet, ray_to, strength

SKIN = 1e-4
"""A shadow ray starts this far from its point, so that the point's own face does not stop it."""

UNKNOWN, LIT, SHADED = range(3)

_BINS = 24  # a side of the octahedral map of directions; a bin is about 8° wide
_MOST_TURN = 0.1  # radians, after which a point's shadow is always cast again
_RECAST = 0.01  # radians: a point keeps its last shadow until its ray's turn × its dose rate is this much


class Target(NamedTuple):
    """The points, and the jet that is aimed at them. Kernels take it whole."""

    points: Floats  # (n, 3), in the order of the tree's leaves
    normals: Floats
    faces: Ints
    tree: Tree
    triangles: TriangleTree  # all that casts shadows
    shadows: Ints  # (n, bins) `UNKNOWN`, `LIT` or `SHADED`; (0, 0) to cast every ray exactly
    jet: Jet


def build_target(
    part: Part, jet: Jet, count: int, rng: np.random.Generator, faces: Ints | None = None
) -> Target:
    """`count` points on `faces` (by default the part's work faces), with exact shadows."""
    wanted, order = np.zeros(len(part.roles), bool), part.triangles.tree.order
    wanted[part.work_faces if faces is None else faces] = True
    points, chosen = sample_surface(part.mesh, order[wanted[order]], count, rng)
    tree = point_tree(points, 16)
    chosen, exact = chosen[tree.order], np.zeros((0, 0), np.uint8)
    return Target(
        points[tree.order], part.mesh.normals[chosen], chosen, tree, part.shadow_casters, exact, jet
    )


def remembering_shadows(target: Target) -> Target:
    """For searches: each point's shadow is cast once for each bin of directions, and kept."""
    return target._replace(shadows=np.zeros((len(target.points), _BINS**2), np.uint8))


def strikes(target: Target, aims: Floats, directions: Floats) -> tuple[Ints, Ints, Floats]:
    """(jet, point, dose in a second) for each point that each jet strikes, sorted by jet."""
    aims, directions = (
        np.require(rows, np.float64, ["C", "W"]).reshape(-1, 3) for rows in (aims, directions)
    )
    batches = in_parallel(lambda s: _strikes(target, aims[s], directions[s]), slices(len(aims), 150))
    counts, points, rates = (np.concatenate(column) for column in zip(*batches, strict=True))
    return np.repeat(np.arange(len(aims)), counts), points, rates


def doses(target: Target, trace: ToolTrace) -> tuple[Floats, Floats]:
    """The seconds of square-on jet that clean each point, and those that wear it."""
    directions, seconds = np.ascontiguousarray(trace.directions), np.ascontiguousarray(trace.durations)
    aims = trace.tips - target.jet.standoff * directions
    batches = slices(len(aims), max(len(aims) // 8, 500))
    dose, wear = np.sum(
        in_parallel(lambda s: _doses(target, aims[s], directions[s], seconds[s]), batches), axis=0
    )
    return dose, wear


@kernel
def _doses(target: Target, aims: Floats, directions: Floats, seconds: Floats) -> Floats:
    count, jet, stack = len(target.points), target.jet, np.empty(STACK, np.int64)
    totals, near = np.zeros((2, count)), np.empty(count, np.int64)
    last_rays, lit = np.zeros((count, 3)), np.zeros(count, np.bool_)
    wide = Jet(jet.radius, jet.standoff, jet.standoff, jet.far, 0.0, jet.widening, jet.extent, jet.profile)
    for row in range(len(aims)):
        aim, direction = vector(aims[row]), vector(directions[row])
        for point in near[: points_near(target, wide, aim, direction, 0.0, near, stack)]:
            offset = minus(vector(target.points[point]), aim)
            ray, rise = ray_to(jet, offset, direction), dot(offset, direction)
            cosine = dot(vector(target.normals[point]), ray)
            if cosine > 0:
                rate, cleans = (
                    strength(wide, offset, direction) * cosine,
                    cosine >= jet.min_cosine and rise <= jet.near,
                )
                turn = minus(ray, vector(last_rays[point]))
                if dot(turn, turn) > min(_RECAST / rate if cleans else _MOST_TURN, _MOST_TURN) ** 2:
                    lit[point] = is_lit(target, point, ray, jet.standoff - rise, stack)
                    store(last_rays[point], ray)
                given = seconds[row] * rate * lit[point]
                totals[0, point] += given * cleans
                totals[1, point] += given
    return totals


@kernel
def _strikes(target: Target, aims: Floats, directions: Floats) -> tuple[Ints, Ints, Floats]:
    size, total = 2 * len(target.points) + 128 * len(aims), 0
    counts, stack = np.empty(len(aims), np.int64), np.empty(STACK, np.int64)
    while True:
        points, rates, total = np.empty(size, np.int64), np.empty(size), 0
        for jet in range(len(aims)):
            if total + len(target.points) > size:
                break
            aim, direction = vector(aims[jet]), vector(directions[jet])
            counts[jet] = strike(target, aim, direction, points[total:], rates[total:], stack)
            total += counts[jet]
        else:
            return counts, points[:total].copy(), rates[:total].copy()
        size *= 2


@leaf
def strike(target: Target, aim: Vector, direction: Vector, points: Ints, rates: Floats, stack: Ints) -> int:
    """Write the points that one jet strikes, and the dose that each gets in a second; return how many.

    `points` and `rates` have room for all of the target's points, and `stack` for `STACK` nodes.
    """
    jet, lit, remembers = target.jet, 0, len(target.shadows) > 0
    column, binned = _direction_bin(direction) if remembers else (0, direction)
    for slot in range(points_near(target, jet, aim, direction, 0.0, points, stack)):
        point = points[slot]
        offset = minus(vector(target.points[point]), aim)
        ray = ray_to(jet, offset, direction) if jet.widening else direction
        cosine, state = (
            dot(vector(target.normals[point]), ray),
            target.shadows[point, column] if remembers else UNKNOWN,
        )
        if state == UNKNOWN:
            length = jet.standoff + (jet.far if remembers else -dot(offset, direction))
            state = LIT if is_lit(target, point, binned if remembers else ray, length, stack) else SHADED
            if remembers:
                target.shadows[point, column] = state
        points[lit], rates[lit] = point, cosine * strength(jet, offset, direction)
        lit += state == LIT and cosine >= jet.min_cosine
    return lit


@leaf
def is_lit(target: Target, point: int, ray: Vector, length: float, stack: Ints) -> bool:
    return (
        cast(
            target.triangles,
            along(vector(target.points[point]), ray, SKIN),
            ray,
            length - SKIN,
            length,
            stack,
        )[0]
        < 0
    )


@leaf
def points_near(
    target: Target, jet: Jet, aim: Vector, direction: Vector, margin: float, points: Ints, stack: Ints
) -> int:
    """Write the points in a jet's range that may face it and lie within `margin` of it; return how many."""
    boxes, links = target.tree.boxes, target.tree.links
    rim, taper = jet.extent * jet.radius + margin, jet.extent * jet.widening
    found, stack[0], height = 0, 0, 1
    while height:
        height -= 1
        node = stack[height]
        offset, ball = minus(vector(boxes[node]), aim), boxes[node, BALL]
        rise = dot(offset, direction)
        if not -jet.far - ball <= rise <= jet.near + ball:
            continue
        if dot(offset, offset) - rise**2 > (rim + ball + taper * (ball - rise)) ** 2:
            continue
        first, count = links[node, 0], links[node, 1]
        if count == 0:
            stack[height], stack[height + 1] = first, first + 1
            height += 2
        for point in range(first, first + count):
            offset = minus(vector(target.points[point]), aim)
            rise, cosine = dot(offset, direction), dot(vector(target.normals[point]), direction)
            inside = (dot(offset, offset) - rise**2 <= (rim - taper * rise) ** 2) & (-jet.far <= rise)
            points[found] = point
            found += inside & (rise <= jet.near) & (cosine >= jet.min_cosine - taper)
    return found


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
