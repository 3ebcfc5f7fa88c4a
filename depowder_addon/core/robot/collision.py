"""The planner's collision test: quick, and never kinder than the verifier's."""

from copy import copy
from itertools import product

import numpy as np

from ..geometry.convex import pack_hulls
from ..geometry.mesh import Mesh, joined
from ..geometry.snug_tree import snug_tree
from ..geometry.tree import triangle_tree
from ..model.cell import Cell
from ..model.part import Part
from ..model.toolpath import Cause, Refusal
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.compiled import in_parallel, slices
from .chain import chain_of
from .pairs import BUILT_TOUCHING, Pair, Role, Rule, Solid, levers, watched_pairs
from .proximity import FREE, OBSTACLES, PART, Scene, first_hits, near_misses
from .sweeping import sweep

UNTRIED = -2

MARGIN = 6e-4
"""Kept beyond the clearance: rows cut across a curved path, and the verifier needs room to step."""

TRANSIT_MARGIN = 0.003
"""What a transit keeps beyond that where it can. Grazing ways are slow to check, and unwise."""

_PROBES = np.array([8, 4, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15]) / 16  # coarse to fine
_TURNS = np.radians(np.arange(0, 360, 4))
_UPPER_ARM = 2  # the link frame
_MOST_MISSES = 6
_ELBOW_ROOM = 4e-4  # a posture keeps this much more than a move must, so that it can be left again


class Collisions:
    """Moving bodies are convex pieces, which is exact for a UR's own collision meshes."""

    def __init__(self, cell: Cell, part: Part, clearance: float) -> None:
        hulls: list[Mesh] = []
        frames: list[int] = []
        pieces: dict[Solid, list[int]] = {}
        hollow: list[Solid] = []

        def pieces_of(solid: Solid, moves: bool) -> list[int]:
            if solid.role is Role.PART and not moves:
                return [PART]
            if solid not in pieces:
                if moves or solid.frame or solid.role is Role.TOOL or solid.is_convex:
                    new = [solid.hull] if solid.role is Role.PART else solid.pieces
                    pieces[solid] = list(range(len(hulls), len(hulls) + len(new)))
                    hulls.extend(new)
                    frames.extend([solid.frame] * len(new))
                else:
                    pieces[solid] = [OBSTACLES]
                    hollow.append(solid)
            return pieces[solid]

        tests: dict[tuple[int, int], Pair] = {}
        for pair in watched_pairs(cell, part, clearance):
            if pair.rule is Rule.BUILT_CLOSE and 2 * pair.clearance <= BUILT_TOUCHING:
                continue  # a flush wrist is too fine for convex pieces, and is left to the verifier
            for test in product(pieces_of(pair.mover, True), pieces_of(pair.other, False)):
                tests.setdefault(test, pair)
        self._pairs, self._hollow = list(tests.values()), hollow
        obstacles = Solid("obstacles", 0, joined(solid.mesh for solid in hollow), Role.OBSTACLE)
        arms = [
            levers(cell, hulls[hull].vertices, frames[hull], obstacles if other == OBSTACLES else pair.other)
            for (hull, other), pair in tests.items()
        ]
        work, round_tool = snug_tree(part.triangles), cell.tool.is_round
        self.scene = Scene(
            chain_of(cell),
            pack_hulls(hulls),
            np.array(frames),
            np.array(list(tests)),
            np.array([pair.clearance + MARGIN for pair in self._pairs]),
            np.array([closing for closing, _ in arms]),
            np.array([np.sign(pair.mover.frame - pair.other.frame) for pair in self._pairs], float),
            np.array([longest for _, longest in arms]),
            np.array(
                [
                    round_tool
                    and pair.mover.role is Role.TOOL
                    and pair.other.frame == cell.part_frame
                    and (other == PART or (pair.other.role is Role.HOLDER and other != OBSTACLES))
                    for (_, other), pair in tests.items()
                ]
            ),
            work,
            snug_tree(triangle_tree(obstacles.mesh)) if hollow else work,
        )

    def in_contact(self) -> "Collisions":
        """The same test, but the pad may touch the part."""
        return self._without([pair.may_touch for pair in self._pairs])

    def among_others(self) -> "Collisions":
        """The same test, but not of the arm against itself or its tool."""
        return self._without([pair.other.role is Role.LINK for pair in self._pairs])

    def base_swing(self, home: Floats) -> tuple[float, float]:
        """The base's angles either way from home at which something stops the upper arm, however it leans."""
        upper_arm = self._without([max(p.mover.frame, p.other.frame) > _UPPER_ARM for p in self._pairs])
        joints = np.tile(home, (len(_TURNS), len(_TURNS), 1))
        joints[..., 0] += _TURNS[:, None]
        joints[..., 1] += _TURNS
        barred = _TURNS[~(upper_arm._hits(joints, 1, len(_TURNS), 0.0) == FREE).any(axis=1)]
        return (home[0] + barred[-1] - 2 * np.pi, home[0] + barred[0]) if len(barred) else (-np.inf, np.inf)

    def _without(self, tests: list[bool]) -> "Collisions":
        fewer = copy(self)
        fewer.scene = self.scene._replace(needs=np.where(tests, -1.0, self.scene.needs))
        return fewer

    def hits(self, joints: Floats, wanted: int | None = None, aimed_alike: bool = False) -> Ints:
        """For (n, k, joints) postures: `FREE`, a test that fails (see `explain`), or `UNTRIED`.

        NaN postures are not tried, nor the rest of a row once `wanted` of it are free, or once it is known
        that none can be, all being `aimed_alike`.
        """
        return self._hits(joints, wanted or joints.shape[1], joints.shape[1], _ELBOW_ROOM, aimed_alike)

    def free_probes(self, starts: Floats, ends: Floats, shares: Floats, room: float = _ELBOW_ROOM) -> Ints:
        """For each straight move, how many of the postures at these shares are free before one is not."""
        probes = starts[:, None] + shares[:, None] * (ends - starts)[:, None]
        return (self._hits(probes, len(shares), 0, room) == FREE).sum(axis=1)

    def _hits(self, joints: Floats, wanted: int, tolerated: int, room: float, alike: bool = False) -> Ints:
        joints = np.require(joints, np.float64, ["C", "W"])
        hits = np.full(joints.shape[:2], UNTRIED, np.int64)
        in_parallel(
            lambda s: first_hits(self.scene, joints[s], wanted, tolerated, room, alike, hits[s]),
            slices(len(joints), 64),
        )
        return hits

    def free(self, joints: Floats, room: float = _ELBOW_ROOM) -> Bools:
        """Whether each of (..., joints) postures is free; a NaN posture is not."""
        singly = joints.reshape(-1, 1, joints.shape[-1])
        return (self._hits(singly, 1, 1, room) == FREE).reshape(joints.shape[:-1])

    def free_moves(self, starts: Floats, ends: Floats, margin: float = 0.0) -> Bools:
        """Whether the whole of each straight move is free, with `margin` to spare away from its ends."""
        starts, ends = (np.require(np.atleast_2d(rows), np.float64, ["C", "W"]) for rows in (starts, ends))
        shares = np.empty(len(starts))
        size = min(max(len(starts) // 8, 40), 400)
        in_parallel(
            lambda s: sweep(self.scene, starts[s], ends[s], float(margin), shares[s]),
            slices(len(starts), size),
        )
        return shares == 1

    def seem_free(self, starts: Floats, ends: Floats) -> Bools:
        """Whether a few postures along each straight move are free. It is a guess, for ordering work."""
        return self.free_probes(starts, ends, _PROBES[:3]) == 3

    def passable(self, path: Floats) -> bool:
        """Whether a polyline is free with a margin that suits a fast transit."""
        starts, ends = path[:-1], path[1:]
        likely = (self.free_probes(starts, ends, _PROBES) == len(_PROBES)).all()
        return bool(likely and self.free_moves(starts, ends, TRANSIT_MARGIN).all())

    def near_misses(self, joints: Floats, within: float) -> tuple[Ints, Floats, Floats]:
        """For each test that (n, joints) postures pass by less than `within`, or fail: the posture's row,
        by how much it passes, and (m, joints) how that changes with each joint.
        """
        joints = np.require(joints, np.float64, ["C", "W"])
        spares = np.full((len(joints), _MOST_MISSES), np.nan)
        slopes = np.empty((*spares.shape, joints.shape[1]))
        in_parallel(
            lambda s: near_misses(self.scene, joints[s], within, spares[s], slopes[s]),
            slices(len(joints), 64),
        )
        rows, slots = np.nonzero(np.isfinite(spares))
        return rows, spares[rows, slots], slopes[rows, slots]

    def explain(self, test: int) -> Refusal:
        pair = self._pairs[test]
        if pair.rule is Rule.CLAMP:
            return Refusal(Cause.CLAMP_ZONE)
        several = pair.other in self._hollow[:1] and self._hollow[1:]
        return Refusal(Cause.COLLISION, pair.mover.name, "" if several else pair.other.name)
