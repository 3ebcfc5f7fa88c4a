"""Kernels that bound the gaps between bodies, for the planner's many questions.

All is in the part's coordinates. A test is between a convex hull and either another hull, by GJK, or a
mesh, by GJK against the boxes and triangles of its bounding-volume tree.
"""

from typing import NamedTuple

import numpy as np

from ..geometry.convex import DIRECTION, POINT, Hulls, Search, new_search, separation
from ..geometry.snug_tree import SnugTree
from ..geometry.tree import STACK
from ..geometry.vectors import (
    Vector,
    along,
    column,
    cross,
    dot,
    minus,
    placed,
    relate,
    rotated,
    scaled,
    store,
    unrotated,
    vector,
)
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import inner, kernel, leaf
from .chain import Chain, place_chain, swing

PART, OBSTACLES = -1, -2
FREE = -1

_GAIN = 0.15  # of its size: about what opening a box adds to a bound. One that clears as much stays shut
_CLOSE, _ROUGH, _BOX = 0.97, 0.8, 0.6  # the share of a gap's excess that a search settles for


class Scene(NamedTuple):
    chain: Chain
    hulls: Hulls
    hull_frames: Ints  # (h,) the link frame that carries each
    tests: Ints  # (t, 2) a hull, and another hull, `PART` or `OBSTACLES`
    needs: Floats  # (t,) the least gap; negative for a test that is off
    levers: Floats  # (t, joints) bounds on how fast each joint can close the gap, m/rad
    senses: Floats  # (t,) +1 if those joints turn the first hull, and −1 if the other body
    radii: Floats  # (t,) the farthest that the first hull can be from the axis of any of those joints
    by_ray: Bools  # (t,) the gap is the same in all configurations that aim alike
    part: SnugTree
    obstacles: SnugTree  # in the Base frame


class Scratch(NamedTuple):
    frames: Floats
    joints: Floats
    search: Search
    witness: Floats  # the `DIRECTION` in which the last `gap` opens, and the `POINT` where it lies
    corners: Floats
    relative: Floats
    stack: Ints


@inner
def new_scratch(scene: Scene) -> Scratch:
    count = len(scene.chain.origins)
    return Scratch(
        np.empty((count + 1, 3, 4)),
        np.empty(count),
        new_search(),
        np.empty((2, 3)),
        np.empty((8, 3)),
        np.empty((3, 4)),
        np.empty(STACK, np.int64),
    )


@kernel
def first_hits(
    scene: Scene, joints: Floats, wanted: int, tolerated: int, margin: float, aimed_alike: bool, hits: Ints
) -> None:
    """For (n, k, joints) configurations, write the first test that each fails, or `FREE`.

    NaN configurations are left alone, and so are the rest of a row once `wanted` of it are free, or more
    than `tolerated` are not. If those of a row are `aimed_alike`, the tests `by_ray` are made once for it.
    """
    scratch = new_scratch(scene)
    for row in range(len(joints)):
        found = failed = passed = 0
        for k in range(joints.shape[1]):
            if found < wanted and failed <= tolerated and np.isfinite(joints[row, k, 0]):
                place_chain(scene.chain, joints[row, k], scratch.frames)
                hits[row, k] = FREE
                for test in range(len(scene.tests)):
                    need, shared = scene.needs[test] + margin, aimed_alike and scene.by_ray[test]
                    if scene.needs[test] < 0 or (shared and test < passed):
                        continue
                    if gap(scene, test, need, need, False, scratch) < need:
                        hits[row, k], failed = test, tolerated + 1 if shared else failed + 1
                        break
                    passed = max(passed, test + 1)
                found += hits[row, k] == FREE


@kernel
def near_misses(scene: Scene, joints: Floats, within: float, spares: Floats, slopes: Floats) -> None:
    """Fill each configuration's slots with the tests that it passes by less than `within`.

    A gap's slope in joint k is n · (z_k × (p − o_k)), with the witness direction n and point p.
    """
    scratch = new_scratch(scene)
    for row in range(len(joints)):
        place_chain(scene.chain, joints[row], scratch.frames)
        slot = 0
        for test in range(len(scene.tests)):
            need = scene.needs[test]
            spare = gap(scene, test, 1e-9, need + within, True, scratch) - need
            if spare < within and slot < spares.shape[1]:
                opening, point = vector(scratch.witness[DIRECTION]), vector(scratch.witness[POINT])
                for k in range(joints.shape[1]):
                    slope = scene.senses[test] * dot(swing(scratch.frames[k + 1], point), opening)
                    slopes[row, slot, k] = slope * (scene.levers[test, k] > 0)
                spares[row, slot] = spare
                slot += 1


@leaf
def gap(scene: Scene, test: int, least: float, enough: float, close: bool, scratch: Scratch) -> float:
    """A lower bound on one test's gap, with the links placed in `scratch.frames`.

    It is below `least` only if the gap is. Up to `enough` it is `close` to the gap, or else
    a fair share of its excess.
    """
    hulls, hull, other = scene.hulls, scene.tests[test, 0], scene.tests[test, 1]
    frame, share = scratch.frames[scene.hull_frames[hull]], _CLOSE if close else _ROUGH
    if other >= 0:
        return _hull_gap(
            hulls,
            hull,
            frame,
            other,
            scratch.frames[scene.hull_frames[other]],
            (least, enough, share),
            scratch,
        )
    base, in_base = scratch.frames[0], other == OBSTACLES
    if in_base:
        relate(base, frame, scratch.relative)
    triangles, seen = scene.obstacles if in_base else scene.part, scratch.relative if in_base else frame
    apart = _mesh_gap(hulls, hull, seen, triangles, (least, enough, share), close, scratch)
    if in_base:
        store(scratch.witness[DIRECTION], rotated(base, vector(scratch.witness[DIRECTION])))
        store(scratch.witness[POINT], placed(base, vector(scratch.witness[POINT])))
    return apart


@leaf
def _hull_gap(
    hulls: Hulls,
    hull: int,
    frame: Floats,
    other: int,
    its: Floats,
    wanted: tuple[float, float, float],
    scratch: Scratch,
) -> float:
    """The first hull's capsule against the other's box settles most tests, and gives GJK its start."""
    first, last, radius = placed_capsule(hulls, hull, frame)
    start, end = unrotated(its, minus(first, column(its, 3))), unrotated(its, minus(last, column(its, 3)))
    bounds = hulls.bounds[other]
    beyond = _beyond(bounds, start, end, 0), _beyond(bounds, start, end, 1), _beyond(bounds, start, end, 2)
    length = np.sqrt(dot(beyond, beyond))
    if length - radius >= wanted[1]:
        return length - radius
    guess = rotated(its, beyond if length > 0 else minus(start, vector(hulls.capsules[other])))
    apart = separation(hulls, hull, frame, other, its, guess, wanted, scratch.search)
    _keep_witness(scratch)
    return apart


@leaf
def _beyond(bounds: Floats, start: Vector, end: Vector, axis: int) -> float:
    """How far a segment lies past either side of a hull's box, along one of its axes."""
    above = min(start[axis], end[axis]) - bounds[1, axis]
    return max(above, 0.0) + min(max(start[axis], end[axis]) - bounds[0, axis], 0.0)


@leaf
def _mesh_gap(
    hulls: Hulls,
    hull: int,
    frame: Floats,
    triangles: SnugTree,
    wanted: tuple[float, float, float],
    close: bool,
    scratch: Scratch,
) -> float:
    boxes, links, stack, corners = triangles.boxes, triangles.links, scratch.stack, scratch.corners
    (start, end, radius), (least, enough, share) = placed_capsule(hulls, hull, frame), wanted
    bound, nearest, stack[0], height = np.inf, np.inf, 0, 1
    while height:
        height -= 1
        node = stack[height]
        centre, size = vector(boxes[node, 0]), triangles.radii[node]
        x, y, z = vector(boxes[node, 1]), vector(boxes[node, 2]), vector(boxes[node, 3])
        guess = minus(_nearest_on(start, end, centre), centre)
        length = np.sqrt(dot(guess, guess))
        extent = abs(dot(guess, x)) + abs(dot(guess, y)) + abs(dot(guess, z))
        apart = length - radius - extent / (length + 1e-300)
        ample = enough if close else min(enough, least + _GAIN * size)
        if apart < ample and size < radius:
            for k in range(len(corners)):
                corner = along(along(centre, x, (k & 1) * 2.0 - 1), y, (k & 2) - 1.0)
                store(corners[k], along(corner, z, (k >> 2) * 2.0 - 1))
            apart = separation(hulls, hull, frame, -1, corners, guess, (ample, enough, _BOX), scratch.search)
        if apart >= ample:
            bound = min(bound, apart)
            continue
        first, count = links[node, 0], links[node, 1]
        if count == 0:
            second_is_nearer = dot(minus(vector(boxes[first + 1, 0]), vector(boxes[first, 0])), guess) > 0
            stack[height], stack[height + 1] = first + 1 - second_is_nearer, first + second_is_nearer
            height += 2
        for slot in range(first, first + count):
            face = triangles.corners[slot]
            apart = separation(hulls, hull, frame, -1, face, guess, (least, enough, share), scratch.search)
            if apart < nearest:  # not `bound`, which a box may have set, and a box leaves no witness
                nearest = apart
                _keep_witness(scratch)
            if apart < least and close:
                # Bodies that overlap have no line between them, but the face knows which way is out.
                apex = vector(face[0])
                normal = cross(minus(vector(face[1]), apex), minus(vector(face[2]), apex))
                store(scratch.witness[DIRECTION], scaled(normal, 1 / (np.sqrt(dot(normal, normal)) + 1e-300)))
            if apart < least:
                return apart
            # Settling for most of the gap spares the search among triangles that are about as near.
            bound, enough = min(bound, apart), min(enough, least + share * (apart - least))
    return bound


@leaf
def _keep_witness(scratch: Scratch) -> None:
    store(scratch.witness[DIRECTION], vector(scratch.search.witness[DIRECTION]))
    store(scratch.witness[POINT], vector(scratch.search.witness[POINT]))


@leaf
def placed_capsule(hulls: Hulls, hull: int, frame: Floats) -> tuple[Vector, Vector, float]:
    ends = hulls.capsules[hull]
    return placed(frame, vector(ends)), placed(frame, vector(ends[3:])), hulls.capsule_radii[hull]


@leaf
def _nearest_on(start: Vector, end: Vector, point: Vector) -> Vector:
    axis = minus(end, start)
    return along(start, axis, min(max(dot(minus(point, start), axis) / dot(axis, axis), 0.0), 1.0))
