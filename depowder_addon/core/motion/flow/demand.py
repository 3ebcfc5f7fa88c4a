"""The surface points that want the jet, and what it is worth to give it to them."""

import numpy as np
from scipy.sparse import csr_array

from ...model.part import FaceRole
from ...runtime.arrays import Floats
from ...tools.jet import Target, build_target, strikes
from ..workspace import Workspace

_POINTS_IN_A_SPOT, _FEWEST_POINTS = 44, 2000

Rays = tuple[Floats, Floats]


class Demand:
    """Every work face is wanted, but for what only the viewpoints that the user disabled would strike."""

    def __init__(self, workspace: Workspace, rays: Rays, disabled: Rays, rng: np.random.Generator) -> None:
        self._workspace, self._rays, self._disabled, self._rng = workspace, rays, disabled, rng
        self.target, self.worth = self.sample(_POINTS_IN_A_SPOT)
        jets, points, _ = strikes(self.target, *rays)
        shape = len(rays[0]), len(self.worth)
        self.struck = csr_array((np.maximum(self.worth[points], 0), (jets, points)), shape)

    def sample(self, density: int) -> tuple[Target, Floats]:
        """Fresh points, `density` to a spot, and each one's area in spots: negative where it is protected."""
        part, jet = self._workspace.part, self._workspace.settings.jet
        faces = np.flatnonzero(np.isin(part.roles, [FaceRole.WORK, FaceRole.PROTECT]))
        spots = part.mesh.areas[faces].sum() / jet.spot_area
        target = build_target(part, jet, max(int(density * spots), _FEWEST_POINTS), self._rng, faces)
        wanted = np.ones(len(target.points))
        if len(self._disabled[0]):
            wanted[strikes(target, *self._disabled)[1]] = 0
            wanted[strikes(target, *self._rays)[1]] = 1
        wanted[part.roles[target.faces] == FaceRole.PROTECT] = -1
        return target, wanted * spots / len(wanted)
