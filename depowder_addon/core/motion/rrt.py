"""RRT-Connect (Kuffner and LaValle) in joint space, and shortcuts on its paths."""

import numpy as np

from ..robot.collision import Collisions
from ..robot.postures import Postures
from ..runtime.arrays import Floats, Ints

_ROUNDS, _BATCH = 150, 8
_STEPS = np.geomspace(0.08, 0.8, _BATCH)  # radians; the short ones get out of tight places
_PROBES = np.arange(1, 9) / 8
_ROOM = 0.001  # beyond the clearance at each probe, so that most ways between probes are free too


class _Tree:
    """Its edges are only probed. They are checked in full once they lie on a way to the goal."""

    def __init__(self, trunk: Floats) -> None:
        self.nodes, self._parents = trunk, np.arange(len(trunk)) - 1
        self._alive = np.ones(len(trunk), bool)

    def nearest(self, goals: Floats) -> Ints:
        squares = (self.nodes**2).sum(axis=1) - 2 * goals @ self.nodes.T
        return np.where(self._alive, squares, np.inf).argmin(axis=1)

    def grow(self, goals: Floats, steps: Floats, collisions: Collisions) -> Ints:
        """Step from the nearest node toward each goal as far as there is room; the new nodes."""
        parents = self.nearest(goals)
        starts = self.nodes[parents]
        moves = (goals - starts) * (steps / np.maximum(np.abs(goals - starts).max(axis=1), steps))[:, None]
        reached = collisions.free_probes(starts, starts + moves, _PROBES, _ROOM)
        grown = np.flatnonzero(reached)
        joints, parents = starts[grown] + _PROBES[reached[grown] - 1, None] * moves[grown], parents[grown]
        self.nodes, self._parents = np.vstack([self.nodes, joints]), np.append(self._parents, parents)
        self._alive = np.append(self._alive, np.ones(len(joints), bool))
        return np.arange(len(self.nodes) - len(joints), len(self.nodes))

    def way_to(self, node: int, collisions: Collisions) -> Floats | None:
        """From the root, if it is free all the way; else the branch is cut off where it is not."""
        nodes = [node]
        while self._parents[nodes[0]] >= 0:
            nodes.insert(0, self._parents[nodes[0]])
        way = self.nodes[nodes]
        free = collisions.free_moves(way[:-1], way[1:])
        if free.all():
            return way
        self._alive[nodes[free.argmin() + 1]] = False
        for child in range(1, len(self.nodes)):
            self._alive[child] &= self._alive[self._parents[child]]
        return None


def connect(
    leaving: Floats, arriving: Floats, collisions: Collisions, postures: Postures, rng: np.random.Generator
) -> Floats | None:
    """A free polyline between the first postures of two free polylines, from which the trees start."""
    trees = _Tree(leaving), _Tree(arriving)
    for attempt in range(_ROUNDS):
        # The smaller tree is the one in a tight place. Goals lie near the straight way at first.
        growing, other = sorted(trees, key=lambda tree: len(tree.nodes))
        centres = leaving[0] + rng.uniform(size=(_BATCH, 1)) * (arriving[0] - leaving[0])
        spreads = rng.uniform(0.1, min(0.8 + attempt / 8, 2.5), (_BATCH, 1))
        goals = centres + spreads * postures.turning * rng.normal(size=(_BATCH, len(postures.turning)))
        new = growing.grow(
            np.clip(goals, postures.lower, postures.upper), rng.permutation(_STEPS), collisions
        )
        ends, nearest = growing.nodes[new], other.nearest(growing.nodes[new])
        for k in np.flatnonzero(collisions.seem_free(ends, other.nodes[nearest]))[:2]:
            if collisions.passable(np.array([ends[k], other.nodes[nearest[k]]])):
                first, second = growing.way_to(new[k], collisions), other.way_to(nearest[k], collisions)
                if first is not None and second is not None:
                    path = np.vstack([first, second[::-1]])
                    return path if growing is trees[0] else path[::-1].copy()
        other.grow(ends[:3], np.full(len(ends[:3]), _STEPS[-1]), collisions)
    return None


def shorten(path: Floats, collisions: Collisions, rng: np.random.Generator, rounds: int = 2) -> Floats:
    """Join random points of a free polyline where the straight way is free, and drop needless corners."""
    path = _without_needless_corners(path, collisions)
    for _ in range(rounds):
        if len(path) == 2:
            break
        corner = int(rng.integers(1, len(path) - 1))
        ends = path[corner] + rng.uniform(0.2, 0.8, (2, 1)) * (path[[corner - 1, corner + 1]] - path[corner])
        middle = ends.mean(axis=0)
        if collisions.passable(np.array([path[corner - 1], middle, path[corner + 1]])):
            path[corner] = middle
    return _without_needless_corners(path, collisions) if rounds else path


def _without_needless_corners(path: Floats, collisions: Collisions) -> Floats:
    kept = [0]
    while kept[-1] < len(path) - 1:
        ahead = range(len(path) - 1, kept[-1] + 1, -1)
        kept.append(next((k for k in ahead if collisions.passable(path[[kept[-1], k]])), kept[-1] + 1))
    return path[kept]
