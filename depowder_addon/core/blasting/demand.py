"""The surface points that want the jet, and what it is worth to give it to them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..coverage.dose import earlier_doses
from ..model.part import FaceRole
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from ..tools.jet import jet_of, spot_of
from ..tools.neighbours import new_shadows
from ..tools.target import Target, build_target, strikes

Rays = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Demand:
    target: Target
    worth: Floats  # (n,) each point's area in spots; negative where it is protected, and 0 where given up
    before: Floats  # (n, 2) its dose and wear from earlier set-ups

    @cached_property
    def shadows(self) -> Ints:
        return new_shadows(self.target)


@dataclass(frozen=True, eq=False)
class Wishes:
    """Every work face is wanted, but for what only the viewpoints that the user disabled would strike."""

    workspace: Workspace
    rays: Rays
    disabled: Rays
    rng: np.random.Generator

    def sample(self, density: float, fewest: int) -> Demand:
        """On fresh points, `density` to a spot. A jet that fades needs fewer than one with an edge."""
        part, settings = self.workspace.part, self.workspace.settings.jet
        faces = np.flatnonzero(np.isin(part.roles, [FaceRole.WORK, FaceRole.PROTECT]))
        jet, spots = jet_of(settings), part.mesh.areas[faces].sum() / settings.spot_area
        target = build_target(part, jet, max(int(density * spots / jet.extent), fewest), self.rng, faces)
        wanted = np.ones(len(target.points))
        if len(self.disabled[0]):
            spot = target._replace(jet=spot_of(settings))
            wanted[strikes(spot, *self.disabled)[1]] = 0
            wanted[strikes(spot, *self.rays)[1]] = 1
        wanted[part.roles[target.faces] == FaceRole.PROTECT] = -1
        return Demand(target, wanted * spots / len(wanted), earlier_doses(part, target))
