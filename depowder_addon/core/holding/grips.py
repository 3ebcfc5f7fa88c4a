"""The ways in which the chosen holder can hold a part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.containment import shell_numbers
from ..model.part import FaceRole, Part
from ..runtime.arrays import Bools
from ..settings import Settings
from .fixtures import fixture_grip, post_grips
from .grip import Grip
from .jaw_places import jaw_grips
from .prospects import Prospects
from .stem_places import stem_grips

_SCRAP = 0.01  # of the area
_SEARCHES = {"post": post_grips, "stem": stem_grips, "jaws": jaw_grips}


def candidate_grips(
    part: Part,
    settings: Settings,
    count: int,
    done: Bools | None = None,
    earlier: Sequence[Grip] = (),
    height: float | None = None,
) -> list[Grip]:
    """From one to `count` sound and different grips, the likeliest to clean well first; or an `InputError`.

    `done` marks the faces that the `earlier` set-ups cleaned, whose grips must be of the part in these same
    coordinates. `height` is for a holder on the table: it is lengthened to put the part's lowest point there.
    A further stem keeps the first one's socket, whatever height that gives.
    """
    if search := _SEARCHES.get(settings.holder.kind):
        grips = search(part, settings, count, Prospects(part, settings, done), earlier, height)
        notes = _loose_pieces(part)
        return [replace(grip, notes=notes + grip.notes) for grip in grips]
    return [fixture_grip(part, settings, earlier)]


def _loose_pieces(part: Part) -> tuple[str, ...]:
    """Shells that overlap have buried faces, and print as one."""
    shells = shell_numbers(part.mesh)
    buried = part.roles == FaceRole.BURIED
    sizeable = np.bincount(shells, part.mesh.areas * ~buried) > _SCRAP * part.mesh.area
    overlapping = np.bincount(shells, buried) > 0
    pieces = (sizeable & ~overlapping).sum() + (sizeable & overlapping).any()
    if pieces < 2:
        return ()
    return (f"{part.name} seems to be {pieces} separate pieces, and only one is held. Plan each by itself.",)
