"""Whether a part's size makes sense in the cell, and which units would make more."""

import math
from dataclasses import replace

from ..model.part import Part
from ..model.units_doubt import UNIT_NAMES, OddSize, UnitsDoubt
from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.cell import ARMS
from .units import METRES

MOST_VIEWPOINTS = 5000
"""The tour needs the distance between every two viewpoints, so memory grows with the square of this."""

# A part's longest side, in metres.
_TYPICAL = 0.12
_SMALL = 0.012  # below this, units that nobody stated deserve a word
_TINY = 0.002  # below this, they are refused
_SPECK = 0.0005  # below this, so are stated ones

_ANY_REACH = 3.0


def suggest_units(extent: float, settings: Settings) -> list[str]:
    """The units in which a longest side of `extent` is a usual size for the cell, the likeliest first."""
    usual = [units for units in UNIT_NAMES if _SMALL <= extent * METRES[units] <= 2 * _reach(settings)]
    # Hardly anything is modelled in centimetres.
    return sorted(usual, key=lambda units: abs(math.log(extent * METRES[units] / _TYPICAL)) + (units == "cm"))


def check_size(
    name: str, size: float, units: str, stated: bool, settings: Settings, own_units: str | None = None
) -> UnitsDoubt | None:
    """Refuse an absurd longest side, in metres as read in `units`. `own_units` are those of the file."""
    reach, overridden = _reach(settings), None if own_units == units else own_units
    absurd = not (_SPECK if stated else _TINY) <= size <= 3 * reach
    if not absurd and (stated or _SMALL <= size <= 2 * reach):
        return UnitsDoubt(units, overridden) if overridden else None
    extent = size / METRES[units]
    likelier = tuple((other, extent * METRES[other]) for other in suggest_units(extent, settings))
    odd = OddSize(size, size < _SMALL, units, settings.part.scale, likelier)
    if absurd:
        raise InputError(
            f"{odd.finding(name)}, too {'small' if odd.small else 'large'} for the cell. {odd.cure()}"
        )
    return UnitsDoubt(units, overridden, odd)


def with_doubt(part: Part, doubt: UnitsDoubt | None) -> Part:
    """The part with the doubt about its units, which also leads its notes."""
    if doubt is None:
        return part
    return replace(part, units_doubt=doubt, notes=(*doubt.sentences(part.name), *part.notes))


def spot_count(name: str, area: float, settings: Settings) -> int:
    """How many of the jet's spots have this area, if that many viewpoints can be planned."""
    count = max(round(area / settings.jet.spot_area), 1)
    if count > MOST_VIEWPOINTS:
        radius = math.ceil(1e4 * math.sqrt(area / MOST_VIEWPOINTS / math.pi)) / 10
        raise InputError(
            f"{name} needs {count:,} viewpoints, and the limit is {MOST_VIEWPOINTS:,}. Check the part's "
            f"units, clean fewer of its faces, or raise jet.spot_radius to {radius:g} mm."
        )
    return count


def _reach(settings: Settings) -> float:
    return ARMS.get(settings.cell.arm, _ANY_REACH) if settings.robot else _ANY_REACH
