"""An arm in its cell, with the part in place: what every motion stage asks its questions of."""

from copy import copy

import numpy as np

from ..model.cell import Cell
from ..model.part import Part
from ..model.toolpath import Cause, Refusal, Refusals, accepted
from ..robot.collision import UNTRIED, Collisions
from ..robot.postures import Postures
from ..robot.proximity import FREE
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from ..settings import Settings
from ..tools.protection import Protection
from .clearance import Breach, prove_clearance
from .verification import describe


class Workspace:
    def __init__(self, cell: Cell, part: Part, settings: Settings, standoff: float | None = None) -> None:
        """By default the standoff is the jet's, or none for a tool with a pad."""
        self.cell, self.part, self.settings = cell, cell.holding(part), settings
        self.collisions = Collisions(cell, part, settings.cell.clearance)
        self._take(Postures(cell, settings.motion))
        self.standoff = (0.0 if cell.tool.pad else settings.jet.standoff) if standoff is None else standoff
        self.protection = Protection(self.part, settings.jet) if self.standoff > 0 else None

    def with_set_roll(self) -> "Workspace":
        """For poses that say how the tool is turned, even if it is round."""
        workspace = copy(self)
        workspace._take(Postures(self.cell, self.settings.motion, any_roll=False))
        return workspace

    def rearranged(self, cell: Cell, part: Part) -> "Workspace":
        """The same arm and tool among other things, with nothing protected."""
        workspace = copy(self)
        workspace.cell, workspace.part, workspace.protection = cell, part, None
        workspace.collisions = Collisions(cell, part, self.settings.cell.clearance)
        workspace._take(self._unconfined)
        return workspace

    def _take(self, postures: Postures) -> None:
        """The base can't turn past a holder or wall that stands close, but may get there the other way."""
        self._unconfined = postures
        self.postures = postures.confined(*self.collisions.base_swing(self.cell.home))

    def require_room_at_home(self) -> None:
        cell = self.cell
        if ((cell.home < cell.arm.lower) | (cell.home > cell.arm.upper)).any():
            raise InputError("The home posture is beyond the arm's joint limits. Change cell.home.")
        if cause := self.objection(cell.home):
            cure = "Move the part or obstacle away (part.position), check the units, or change cell.home."
            raise InputError(self.with_hints(f"The arm has no room in its home posture: {cause}. {cure}"))

    def with_hints(self, message: str) -> str:
        """A failure's message, with any doubt that was noted about the part's units."""
        doubt = self.part.units_doubt
        return " ".join([message, *(doubt.sentences(self.part.name) if doubt else ())])

    def objection(self, joints: Floats) -> str:
        """Why the arm can't stand in this posture; "" if it can."""
        proof = prove_clearance(
            joints[None], np.zeros(1, bool), self.cell, self.part, self.settings.cell.clearance
        )
        if isinstance(proof, Breach):
            return describe(proof)
        hit = int(self.collisions.hits(joints[None, None])[0, 0])
        return "" if hit == FREE else str(self.collisions.explain(hit))

    def free_postures(self, points: Floats, directions: Floats) -> Floats:
        """(n, k, joints) every posture that aims at each point from its direction; NaN where none is free."""
        joints = self.postures.at(points + self.standoff * directions, directions)
        return np.where((self.collisions.hits(joints, aimed_alike=True) == FREE)[..., None], joints, np.nan)

    def reach(self, points: Floats, directions: Floats) -> Refusals:
        """This cell's `Reach`."""
        if len(points) == 0:
            return []
        tips = points + self.standoff * directions
        collisions = self.collisions.in_contact() if self.cell.tool.pad else self.collisions
        hits = collisions.hits(self.postures.at(tips, directions), wanted=1, aimed_alike=True)
        # Tests run from the tool to the base, so the last that fails is of the posture that came nearest.
        causes = np.where((hits == FREE).any(axis=1), FREE, hits.max(axis=1)).tolist()
        phrases = {FREE: None, UNTRIED: Refusal(Cause.OUT_OF_REACH)}
        phrases |= {test: collisions.explain(test) for test in set(causes) - set(phrases)}
        reasons = np.array([phrases[cause] for cause in causes], object)
        if self.protection:
            free = np.flatnonzero(accepted(list(reasons)))
            reasons[free[self.protection.struck(tips[free], directions[free])]] = Refusal(Cause.PROTECTED)
        return list(reasons)
