"""The ways in which the chosen holder can hold a part."""

from collections.abc import Sequence

from ..model.part import Part
from ..runtime.arrays import Bools
from ..settings import Settings
from .fixtures import fixture_grip, post_grips
from .grip import Grip
from .jaw_places import jaw_grips
from .prospects import Prospects
from .stem_places import stem_grips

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
        return search(part, settings, count, Prospects(part, settings, done), earlier, height)
    return [fixture_grip(part, settings, earlier)]
