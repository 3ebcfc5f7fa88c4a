"""Keep the jet off the faces that the user protects."""

import numpy as np

from ..model.part import FaceRole, Part
from ..runtime.arrays import Bools, Floats
from ..settings.jet import JetSettings
from .jet import jet_of, wearing
from .target import build_target, strikes

_RANGE = 4  # standoffs from the nozzle, within which a stray jet counts as harmful
_SPACING = 0.15  # of the spot's radius, between the points that stand for the protected faces


class Protection:
    """Stricter than the jet that cleans: wider, longer, and harmful at any angle."""

    def __init__(self, part: Part, settings: JetSettings, guard: float = 2.0) -> None:
        """The jet is taken to be wider by `guard` of the gaps between the points that stand for the faces."""
        faces, jet = np.flatnonzero(part.roles == FaceRole.PROTECT), wearing(jet_of(settings))
        self.spacing = jet.radius / 8  # of the aim's way, between the jets that are tried
        self.delay, self._target = settings.valve_delay, None
        if len(faces):
            count = int(np.clip(part.mesh.areas[faces].sum() / (_SPACING * jet.radius) ** 2, 1000, 1_000_000))
            wider = jet._replace(far=(_RANGE - 1) * jet.standoff, extent=jet.extent + guard * _SPACING)
            self._target = build_target(part, wider, count, np.random.default_rng(0), faces)

    def __bool__(self) -> bool:
        return self._target is not None

    def struck(self, tips: Floats, directions: Floats) -> Bools:
        """Whether the jet from each nozzle pose would strike a protected face."""
        struck = np.zeros(len(tips), bool)
        if self._target is not None:
            struck[strikes(self._target, tips - self._target.jet.standoff * directions, directions)[0]] = True
        return struck
