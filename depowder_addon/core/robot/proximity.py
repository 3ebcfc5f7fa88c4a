"""Kernels that bound the gaps between the arm and all else, for the planner's many questions."""

from typing import NamedTuple

import numpy as np

from ..geometry.convex import Hulls, separation
from ..geometry.snug_tree import SnugTree
from ..geometry.tree import STACK
from ..geometry.vectors import Vector, along, cross, dot, minus, placed, scaled, store, vector
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import inner, kernel, leaf
from .chain import place_links, swing

PART, OBSTACLES = -1, -2
FREE = -1

_GAIN = 0.15  # of its size: about what opening a box adds to a bound. One that clears as much stays shut


class Scene(NamedTuple):
    origins: Floats
    hulls: Hulls
    hull_frames: Ints  # (h,) the link frame that carries each
    tests: Ints  # (t, 2) a hull, and another hull, `PART` or `OBSTACLES`
    needs: Floats  # (t,) the least gap; negative for a test that is off
    levers: Floats  # (t, 6) how fast each joint can close the gap, m/rad
    radii: Floats  # (t,) the farthest that the first hull can be from the axis of any of those joints
    part: SnugTree
    obstacles: SnugTree


class Scratch(NamedTuple):
    frames: Floats
    joints: Floats
    simplex: Floats  # six rows for `separation`, and two for the direction and place of the last `gap`
    corners: Floats
    stack: Ints


@inner
def new_scratch() -> Scratch:
    return Scratch(
        np.empty((7, 3, 4)), np.empty(6), np.empty((8, 3)), np.empty((8, 3)), np.empty(STACK, np.int64)
    )


@kernel
def first_hits(scene: Scene, joints: Floats, wanted: int, tolerated: int, margin: float, hits: Ints) -> None:
    """For (n, k, 6) postures, write the first test that each fails, or `FREE`.

    NaN postures are left alone, and so are the rest of a row once `wanted` of it are free, or more than
    `tolerated` are not.
    """
    scratch = new_scratch()
    for row in range(len(joints)):
        found = failed = 0
        for k in range(joints.shape[1]):
            if found < wanted and failed <= tolerated and np.isfinite(joints[row, k, 0]):
                place_links(scene.origins, joints[row, k], scratch.frames)
                hits[row, k] = FREE
                for test in range(len(scene.tests)):
                    need = scene.needs[test] + margin
                    if scene.needs[test] >= 0 and gap(scene, test, need, need, False, scratch) < need:
                        hits[row, k] = test
                        break
                found += hits[row, k] == FREE
                failed += hits[row, k] != FREE


@kernel
def near_misses(scene: Scene, joints: Floats, within: float, found: Floats) -> None:
    """Fill each posture's (k, 7) slots with its near tests: six slopes, and the gap beyond the need."""
    scratch = new_scratch()
    for row in range(len(joints)):
        place_links(scene.origins, joints[row], scratch.frames)
        slot = 0
        for test in range(len(scene.tests)):
            need = scene.needs[test]
            spare = gap(scene, test, 1e-9, need + within, True, scratch) - need
            if spare < within and slot < found.shape[1]:
                for k in range(6):
                    lever = swing(scratch.frames[k + 1], vector(scratch.simplex[7]))
                    found[row, slot, k] = dot(lever, vector(scratch.simplex[6])) * (scene.levers[test, k] > 0)
                found[row, slot, 6] = spare
                slot += 1


@leaf
def gap(scene: Scene, test: int, least: float, enough: float, close: bool, scratch: Scratch) -> float:
    """A lower bound on one test's gap, with the links placed in `scratch.frames`.

    It is below `least` only if the gap is. Up to `enough` it is `close` to the gap, or else
    a fair share of its excess.
    """
    hull, other = scene.tests[test, 0], scene.tests[test, 1]
    frame = scratch.frames[scene.hull_frames[hull]]
    start, end, radius = placed_capsule(scene.hulls, hull, frame)
    if other < 0:
        triangles = scene.part if other == PART else scene.obstacles
        return _mesh_gap(scene.hulls, hull, frame, triangles, least, enough, close, scratch)
    other_frame = scratch.frames[scene.hull_frames[other]]
    first, last, other_radius = placed_capsule(scene.hulls, other, other_frame)
    middle = along(first, minus(last, first), 0.5)
    guess = minus(_nearest_on(start, end, middle), middle)
    half = np.sqrt(dot(minus(last, middle), minus(last, middle)))
    rough = np.sqrt(dot(guess, guess)) - radius - other_radius - half
    if rough >= enough:
        return rough
    apart = separation(
        scene.hulls,
        hull,
        frame,
        other,
        other_frame,
        guess,
        (least, enough, 0.98 if close else 0.8),
        scratch.simplex,
    )
    _keep_witness(scratch.simplex)
    return apart


@leaf
def _mesh_gap(
    hulls: Hulls,
    hull: int,
    frame: Floats,
    triangles: SnugTree,
    least: float,
    enough: float,
    close: bool,
    scratch: Scratch,
) -> float:
    boxes, links, stack, corners = triangles.boxes, triangles.links, scratch.stack, scratch.corners
    start, end, radius = placed_capsule(hulls, hull, frame)
    bound, nearest, stack[0], height, share = np.inf, np.inf, 0, 1, 0.96 if close else 0.8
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
            for k in range(8):
                corner = along(along(centre, x, (k & 1) * 2.0 - 1), y, (k & 2) - 1.0)
                store(corners[k], along(corner, z, (k >> 2) * 2.0 - 1))
            apart = separation(hulls, hull, frame, -1, corners, guess, (ample, enough, 0.6), scratch.simplex)
        if apart >= ample:
            bound = min(bound, apart)
            continue
        first, count = links[node, 0], links[node, 1]
        if count == 0:
            second_is_nearer = dot(minus(vector(boxes[first + 1, 0]), vector(boxes[first, 0])), guess) > 0
            stack[height], stack[height + 1] = first + 1 - second_is_nearer, first + second_is_nearer
            height += 2
        for slot in range(first, first + count):
            apart = separation(
                hulls,
                hull,
                frame,
                -1,
                triangles.corners[slot],
                guess,
                (least, enough, share),
                scratch.simplex,
            )
            if apart < nearest:  # not `bound`, which a box may have set, and a box leaves no witness
                nearest = apart
                _keep_witness(scratch.simplex)
            if apart < least and close:
                # Bodies that overlap have no line between them, but the face knows which way is out.
                face = triangles.corners[slot]
                normal = cross(
                    minus(vector(face[1]), vector(face[0])), minus(vector(face[2]), vector(face[0]))
                )
                store(scratch.simplex[6], scaled(normal, 1 / (np.sqrt(dot(normal, normal)) + 1e-300)))
            if apart < least:
                return apart
            # Settling for most of the gap spares the search among triangles that are about as near.
            bound, enough = min(bound, apart), min(enough, least + share * (apart - least))
    return bound


@leaf
def _keep_witness(simplex: Floats) -> None:
    store(simplex[6], vector(simplex[4]))
    store(simplex[7], vector(simplex[5]))


@leaf
def placed_capsule(hulls: Hulls, hull: int, frame: Floats) -> tuple[Vector, Vector, float]:
    capsule = hulls.capsules[hull]
    return placed(frame, vector(capsule)), placed(frame, vector(capsule[3:])), capsule[6]


@leaf
def _nearest_on(start: Vector, end: Vector, point: Vector) -> Vector:
    axis = minus(end, start)
    return along(start, axis, min(max(dot(minus(point, start), axis) / dot(axis, axis), 0.0), 1.0))
