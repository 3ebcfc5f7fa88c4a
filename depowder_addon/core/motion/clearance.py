"""Prove the clearance along a joint path, on the bodies' own triangles, with no gap between samples.

The method is conservative advancement (Mirtich, 1996). In each configuration the distance is bounded from
below. The speed of every point of a body is bounded too, so the next configuration to measure is the first
at which the spare distance could be used up.
Nothing here relies on the planner's convex pieces.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..geometry.containment import shell_points, winding_numbers
from ..geometry.distance import mesh_distance
from ..geometry.shapes import box
from ..geometry.tree import STACK, TriangleTree, triangle_tree
from ..geometry.vectors import relate
from ..model.cell import Cell
from ..model.part import Part
from ..robot.chain import place_links
from ..robot.kinematics import link_frames
from ..robot.pairs import Pair, Rule, Solid, levers, watched_pairs
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import in_parallel, inner, kernel, leaf, slices

_GRAZE = 2e-5  # a gap this near to the clearance is refused, so that every step gains
_LOOK_AHEAD = 0.06
_STRETCH = 3000  # rows
_FADED = 0.85  # of a measured gap: a bound that has shrunk to this is measured again
_UNDERSTATED = 0.95  # the least gap is sought to within this share


@dataclass(frozen=True)
class Breach:
    pair: Pair
    row: int  # it happens between this row and the next
    gap: float


class _Watch(NamedTuple):
    """One pair along the whole path."""

    mover: TriangleTree
    other: TriangleTree
    mover_frame: int
    other_frame: int
    origins: Floats
    joints: Floats
    travel: Floats  # the most that the gap can shrink in each row
    exempt: Bools

    def during(self, rows: slice) -> "_Watch":
        postures = self.joints[rows.start : rows.stop + 1]
        return self._replace(joints=postures, travel=self.travel[rows], exempt=self.exempt[rows])


class _Room(NamedTuple):
    """One thread's working memory."""

    posture: Floats
    frames: Floats
    relative: Floats
    moved: Floats
    stack: Ints


def prove_clearance(
    joints: Floats, contact: Bools, cell: Cell, part: Part, clearance: float
) -> float | Breach:
    """The first breach that is found; or else a gap that every row keeps, within 5 % of the least."""
    joints = _at_least_two(joints)
    pairs, frames = watched_pairs(cell, part, clearance), link_frames(cell.arm, joints)
    probes = cache(lambda solid: shell_points(solid.mesh))
    for pair in pairs:
        if _nested(pair, frames[0], probes):
            return Breach(pair, 0, 0.0)
    return _prove_all(_watches(pairs, joints, frames, contact, cell, part), clearance)


def stray_limits(joints: Floats, contact: Bools, cell: Cell, part: Part, most: float) -> Floats:
    """(n,) how far the joints may be from each row, as a Euclidean distance up to `most`, with no contact.

    Turning joint k by e_k moves a body by at most r_k |e_k|, where r_k is its greatest distance from that
    axis. So by Cauchy and Schwarz, a gap g stays open while |e| < g / |r|.
    """
    count, joints = len(joints), _at_least_two(joints)
    pairs = [pair for pair in watched_pairs(cell, part, 0.0) if pair.rule is not Rule.CLAMP]
    frames = link_frames(cell.arm, np.vstack([joints, joints[-1]]))

    @cache
    def radii(solid: Solid) -> Floats:
        """(n, joints)"""
        corners = frames[:-1, solid.frame, :3] @ np.c_[box(*solid.mesh.bounds).vertices, np.ones(8)].T
        offsets = corners[:, None] - frames[:-1, 1:, :3, 3:]
        return np.linalg.norm(np.einsum("nkia,nkic->nkac", frames[:-1, 1:, :3, :2], offsets), axis=2).max(
            axis=2
        )

    def limits(watched: tuple[Pair, _Watch]) -> Floats:
        pair, watch = watched
        outer = max(pair.mover, pair.other, key=lambda solid: solid.frame)
        reach = np.minimum(radii(outer), levers(cell, pair.mover.outline, pair.mover.frame, pair.other)[0])
        sizes = np.linalg.norm(reach, axis=1) + 1e-12
        return _gaps(watch, most * sizes) / sizes

    watches = _watches(pairs, np.vstack([joints, joints[-1]]), frames, np.r_[contact, False], cell, part)
    return np.minimum(np.min(in_parallel(limits, watches.items()), axis=0), most)[:count]


def _at_least_two(joints: Floats) -> Floats:
    return np.require(joints if len(joints) > 1 else np.repeat(joints, 2, axis=0), np.float64, ["C", "W"])


def _watches(
    pairs: list[Pair], joints: Floats, frames: Floats, contact: Bools, cell: Cell, part: Part
) -> dict[Pair, _Watch]:
    trees = {
        solid: part.triangles if solid.mesh is part.mesh else triangle_tree(solid.mesh)
        for solid in {solid for pair in pairs for solid in (pair.mover, pair.other)}
    }
    origins, steps = np.ascontiguousarray(cell.arm.origins), np.abs(np.diff(joints, axis=0))

    @cache
    def chords(solid: Solid, frame: int) -> Floats:
        """The farthest that any point of the solid's box gets in each row, seen from a link's frame."""
        poses = frames[:, solid.frame, :3].copy()
        if frame:
            poses[..., 3] -= frames[:, frame, :3, 3]
            poses = frames[:, frame, :3, :3].swapaxes(1, 2) @ poses
        corners = np.c_[box(*solid.mesh.bounds).vertices, np.ones(8)]
        shifts = (corners @ np.diff(poses, axis=0).reshape(-1, 4).T).reshape(8, -1, 3)
        return np.sqrt(np.einsum("ijk,ijk->ij", shifts, shifts).max(axis=0))

    def watch(pair: Pair) -> _Watch:
        mover, other = pair.mover, pair.other
        closing, radius = levers(cell, mover.outline, mover.frame, other)
        turn = steps[:, slice(*sorted((other.frame, mover.frame)))].sum(axis=1)
        # A point's speed differs from that along its chord by at most half of its acceleration.
        travel = np.minimum(steps @ closing, chords(mover, other.frame) + radius * turn**2 / 2)
        exempt = contact[: len(steps)] & pair.may_touch
        return _Watch(trees[mover], trees[other], mover.frame, other.frame, origins, joints, travel, exempt)

    return dict(zip(pairs, in_parallel(watch, pairs), strict=True))


def _prove_all(watches: dict[Pair, _Watch], clearance: float) -> float | Breach:
    """A few pairs take most of the time, so each is cut into stretches that the cores can share."""
    stretches = [
        (pair, rows.start, watch.during(rows))
        for pair, watch in watches.items()
        for rows in slices(len(watch.travel), _STRETCH)
    ]
    results = in_parallel(lambda stretch: _prove(stretch[2], stretch[0].clearance), stretches)
    breaches, counted, least = [], [], 1.0
    for (pair, first, watch), (row, gap) in zip(stretches, results, strict=True):
        if row >= 0:
            breaches.append(Breach(pair, first + row, gap))
        elif pair.rule is Rule.CLEARANCE:
            counted.append((gap, watch))
            least = min(least, gap)
    if breaches:
        return min(breaches, key=lambda breach: breach.row)
    counted.sort(key=lambda item: item[0])
    for group in (counted[:2], counted[2:]):  # those that came nearest lower the bar for the rest
        least = min([least, *in_parallel(partial(_least_gap, least=least), [watch for _, watch in group])])
    return max(_UNDERSTATED * least, clearance)


def _nested(pair: Pair, frames: Floats, probes: Callable[[Solid], Floats]) -> bool:
    """Whether a shell of one body lies wholly inside the other, where their surfaces would never meet."""
    relative = np.linalg.solve(frames[pair.other.frame], frames[pair.mover.frame])
    for held, outer, pose in (
        (pair.mover, pair.other, relative),
        (pair.other, pair.mover, np.linalg.inv(relative)),
    ):
        reached = box(*held.mesh.bounds).transformed(pose).bounds
        if (reached[0] < outer.mesh.bounds[1]).all() and (outer.mesh.bounds[0] < reached[1]).all():
            windings = winding_numbers(outer.interior, probes(held) @ pose[:3, :3].T + pose[:3, 3])
            if (np.abs(windings) > 0.75).any():
                return True
    return False


@kernel
def _prove(watch: _Watch, need: float) -> tuple[int, float]:
    """(−1, the least gap that was met), or (a row, its gap below `need`)."""
    room, least, spare = _new_room(watch), np.inf, -1.0
    for row in range(len(watch.travel)):
        if watch.exempt[row]:
            spare = -1.0
            continue
        # `spare` is how far the mover may travel from the start of this row before it must be measured.
        while spare < watch.travel[row]:
            spare = max(spare, 0.0)
            lower, upper = _measure(watch, row, spare / (watch.travel[row] + 1e-300), need, room)
            if upper < need + _GRAZE:
                return row, upper
            least, spare = min(least, upper), spare + lower - need
        spare -= watch.travel[row]
    return -1, least


@kernel
def _least_gap(watch: _Watch, least: float) -> float:
    room = _new_room(watch)
    for stride in (64, 1):  # a quick look first lowers the bar for the rest
        spare = -1.0
        for row in range(0, len(watch.travel), stride):
            while spare < 0 and not watch.exempt[row]:
                level = _UNDERSTATED * least
                lower, upper = _measure(watch, row, 0.0, level, room)
                least, spare = min(least, upper), lower - level if upper >= level else -1.0
            spare = spare - watch.travel[row] if stride == 1 else -1.0
    return least


@kernel
def _gaps(watch: _Watch, enough: Floats) -> Floats:
    """A lower bound on the gap at each row, sought no farther than is `enough` there."""
    room, gaps, known, measured = _new_room(watch), enough.copy(), 0.0, np.inf
    for row in range(len(enough)):
        if not (watch.exempt[row] or (row and watch.exempt[row - 1])):
            if known < min(enough[row], _FADED * measured):
                level = enough[row]
                known, upper = _measure(watch, row, 0.0, level, room)
                while _GRAZE < upper < level:
                    level = _FADED * upper
                    known, upper = _measure(watch, row, 0.0, level, room)
                measured = known
            gaps[row] = known
        known -= watch.travel[row]
    return gaps


@inner
def _new_room(watch: _Watch) -> _Room:
    count = len(watch.origins)
    frames, relative = np.empty((count + 1, 3, 4)), np.empty((3, 4))
    return _Room(np.empty(count), frames, relative, np.empty((3, 3)), np.empty(4 * STACK, np.int64))


@leaf
def _measure(watch: _Watch, row: int, share: float, level: float, room: _Room) -> tuple[float, float]:
    posture, frames, relative, moved, stack = room
    for k in range(len(posture)):
        posture[k] = watch.joints[row, k] + share * (watch.joints[row + 1, k] - watch.joints[row, k])
    place_links(watch.origins, posture, frames)
    relate(frames[watch.other_frame], frames[watch.mover_frame], relative)
    return mesh_distance(watch.mover, relative, watch.other, level + _LOOK_AHEAD, level, stack, moved)
