"""Whether a part's size makes sense in the cell, and which units would make more."""

import math

from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.cell import ARMS
from .parts import METRES

_UNIT_NAMES = {"m": "metres", "cm": "centimetres", "mm": "millimetres", "in": "inches"}

# A part's longest side, in metres.
_TYPICAL = 0.12
_SMALL = 0.012  # below this, units that nobody stated deserve a word
_TINY = 0.002  # below this, they are refused
_SPECK = 0.0005  # below this, so are stated ones

_ANY_REACH = 3.0


def suggest_units(extent: float, settings: Settings) -> list[str]:
    """The units in which a longest side of `extent` is a usual size for the cell, the likeliest first."""
    usual = [units for units in _UNIT_NAMES if _SMALL <= extent * METRES[units] <= 2 * _reach(settings)]
    # Hardly anything is modelled in centimetres.
    return sorted(usual, key=lambda units: abs(math.log(extent * METRES[units] / _TYPICAL)) + (units == "cm"))


def check_size(name: str, size: float, units: str, stated: bool, settings: Settings) -> list[str]:
    """Refuse an absurd longest side, in metres as read in `units`; return a note on a suspicious one."""
    reach = _reach(settings)
    absurd = not (_SPECK if stated else _TINY) <= size <= 3 * reach
    if not absurd and (stated or _SMALL <= size <= 2 * reach):
        return []
    extent = size / METRES[units]
    scaled = f" at scale {settings.part.scale:g}" if settings.part.scale != 1 else ""
    finding = f"{name} is {_length(size)} across when read in {_UNIT_NAMES.get(units, units)}{scaled}"
    options = [
        f"in {_UNIT_NAMES[other]} it would be {_length(extent * METRES[other])} (--units {other})"
        for other in suggest_units(extent, settings)
    ]
    cure = f"Check its units: {'; '.join(options)}." if options else "Check its units, or set --scale."
    if absurd:
        raise InputError(f"{finding}, too {'small' if size < _SMALL else 'large'} for the cell. {cure}")
    return [f"{finding}, which is unusually {'small' if size < _SMALL else 'large'}. {cure}"]


def _reach(settings: Settings) -> float:
    return ARMS.get(settings.cell.arm, _ANY_REACH) if settings.robot else _ANY_REACH


def _length(metres: float) -> str:
    return f"{metres:.4g} m" if metres >= 1 else f"{metres * 1e3:.3g} mm"
