"""For each reason that a face is left undone: its colour, which is the same in every plan, and its cure."""

from dataclasses import dataclass
from enum import Enum, auto

from . import palette
from .palette import Colour


class Cure(Enum):
    PLACEMENT = auto()
    SET_UP = auto()
    PATIENCE = auto()


@dataclass(frozen=True)
class Reason:
    colour: Colour
    advice: str = ""
    cures: tuple[Cure, ...] = ()  # the likeliest first
    title: str = ""  # where the stored label would mislead beside a figure
    missed: bool = True
    counted: bool = True  # in the area that shares are of


_NOT_COUNTED = Reason(palette.SLATE, missed=False, counted=False)
_MOVE = (Cure.PLACEMENT, Cure.SET_UP)

# By the label that plans store, which therefore never changes.
REASONS = {
    "too little jet": Reason(
        palette.LEMON, "The jet passes, but too briefly or too obliquely.", (Cure.PATIENCE, Cure.SET_UP)
    ),
    "not worth the detour": Reason(
        palette.AMBER, "The arm could get there, but it would take long.", (Cure.PATIENCE, Cure.SET_UP)
    ),
    "hidden": Reason(palette.RED, "No straight way in was found. Open it up, or clean it by hand."),
    "out of reach": Reason(palette.VIOLET, "The arm can't reach the pose that this needs.", _MOVE),
    "no room for the arm": Reason(palette.PINK, "The arm or the tool would hit something.", _MOVE),
    "beside a protected face": Reason(
        palette.TEAL, "The jet would strike a protected face too. Mark less, or use a smaller spot."
    ),
    "under the holder": Reason(palette.AZURE, "The holder covers it or shades it.", (Cure.SET_UP,)),
    "not counted": _NOT_COUNTED,
    # The design's check
    "sealed in": Reason(palette.VIOLET, "Powder can't get out of this cavity. Add drain holes."),
    # Polishing
    "covered": Reason(palette.PALE, title="covered once", missed=False),
    "overlapped": Reason(palette.AZURE, title="covered more than once", missed=False),
    "missed": Reason(palette.LEMON, "It lies between the pad's passes. Raise the overlap."),
    "no room for the pad": Reason(palette.RED, "The pad does not fit there. Use a smaller one."),
    "surface fits poorly": Reason(palette.AMBER, "The fitted surface is too far from the part there."),
    "not counted: edge margin": _NOT_COUNTED,
    "not counted: switched off": _NOT_COUNTED,
    "not counted: in no region": _NOT_COUNTED,
}
DONE = Reason(palette.PALE, missed=False)
UNKNOWN = Reason(palette.WINE)


def reason_for(label: str) -> Reason:
    return REASONS.get(label.lower(), UNKNOWN)


def reasons_of(labels: tuple[str, ...]) -> list[Reason]:
    """Those of a layer of categories, whose first means that all is well."""
    return [REASONS.get(label, UNKNOWN if index else DONE) for index, label in enumerate(labels)]
