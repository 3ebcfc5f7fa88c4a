"""Free ways between two postures: straight, else by retracting, else by RRT-Connect."""

import numpy as np

from ..robot.kinematics import tip_frames
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel
from .rrt import connect, shorten
from .workspace import Workspace

_RETRACTS = np.array([0.015, 0.04, 0.08])


class Transits:
    """A way that was found once is remembered, and so is a failure."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._known: dict[bytes, Floats | None] = {}

    def between(self, start: Floats, goal: Floats) -> Floats | None:
        """(n, joints) corners of a free polyline, the two ends included; None if none was found."""
        # Always searched in one sense, so that the answer doesn't depend on who asked first.
        first, second = start.tobytes(), goal.tobytes()
        if first > second:
            back = self.between(goal, start)
            return None if back is None else back[::-1]
        if first + second not in self._known:
            self._known[first + second] = self._search(start, goal)
        return self._known[first + second]

    def between_or_by_home(self, start: Floats, goal: Floats) -> Floats | None:
        if (path := self.between(start, goal)) is not None:
            return path
        out, back = (self.between(end, self._workspace.cell.home) for end in (start, goal))
        return None if out is None or back is None else np.vstack([out, back[-2::-1]])

    def along(self, starts: Floats, goals: Floats) -> list[Floats | None]:
        """A way for each pair of (n, joints) postures."""
        blocked = np.flatnonzero(~self._workspace.collisions.free_moves(starts, goals))
        # The longest are the hardest as a rule. Begun last, they would leave the other cores idle.
        blocked = blocked[np.argsort(-np.abs(goals - starts)[blocked].sum(axis=1))].tolist()
        found = in_parallel(lambda k: self.between_or_by_home(starts[k], goals[k]), blocked)
        ways = dict(zip(blocked, found, strict=True))
        return [ways.get(k, np.array(ends)) for k, ends in enumerate(zip(starts, goals, strict=True))]

    def _search(self, start: Floats, goal: Floats) -> Floats | None:
        collisions, postures = self._workspace.collisions, self._workspace.postures
        if collisions.passable(np.array([start, goal])):
            return np.array([start, goal])
        exits, entries = self._retracted(start), self._retracted(goal)
        rng = np.random.default_rng(self._workspace.settings.seed)
        for leaving, arriving in zip(exits, entries, strict=True):
            if collisions.passable(np.array([leaving, arriving])):
                return shorten(np.array([start, leaving, arriving, goal]), collisions, rng, rounds=0)
        path = connect(np.array([start, exits[-1]]), np.array([goal, entries[-1]]), collisions, postures, rng)
        return None if path is None else shorten(path, collisions, rng)

    def _retracted(self, joints: Floats) -> Floats:
        """The posture with the tool drawn back by each of `_RETRACTS`, or as far as it can be."""
        workspace = self._workspace
        goals = np.repeat(tip_frames(workspace.cell, joints), len(_RETRACTS), axis=0)
        goals[:, :3, 3] -= _RETRACTS[:, None] * goals[:, :3, 2]
        options = workspace.postures.near(goals, np.tile(joints, (len(goals), 1)))
        last = joints
        for option in options:
            if np.abs(option - joints).max() < 1 and workspace.collisions.passable(
                np.array([joints, option])
            ):
                last = option
            option[:] = last
        return options
