"""Keep the jet off the faces that the user protects."""

import numpy as np

from ..model.part import FaceRole, Part
from ..runtime.arrays import Bools, Floats
from ..settings.jet import JetSettings
from .jet import build_target, strikes

_RANGE = 4  # standoffs from the nozzle, within which a stray jet counts as harmful
_SPACING = 0.15  # of the spot's radius, between the points that stand for the protected faces


class Protection:
    """Stricter than the jet that cleans: wider, longer, and harmful at any angle."""

    def __init__(self, part: Part, jet: JetSettings, guard: float = 2.0) -> None:
        """The jet is taken to be wider by `guard` of the gaps between the points that stand for the faces."""
        self.spacing = jet.spot_radius / 8  # of the aim's way, between the jets that are tried
        faces = np.flatnonzero(part.roles == FaceRole.PROTECT)
        self._target, self._middle = None, _RANGE * jet.standoff / 2
        if len(faces):
            spacing = _SPACING * jet.spot_radius
            count = int(np.clip(part.mesh.areas[faces].sum() / spacing**2, 1000, 1_000_000))
            self._target = build_target(part, jet, count, np.random.default_rng(0), faces)._replace(
                radius=jet.spot_radius + guard * spacing,
                standoff=self._middle,
                slack=self._middle,
                min_cosine=0.0,
            )

    def __bool__(self) -> bool:
        return self._target is not None

    def struck(self, tips: Floats, directions: Floats) -> Bools:
        """Whether the jet from each nozzle pose would strike a protected face."""
        struck = np.zeros(len(tips), bool)
        if self._target is not None:
            struck[strikes(self._target, tips - self._middle * directions, directions)[0]] = True
        return struck
