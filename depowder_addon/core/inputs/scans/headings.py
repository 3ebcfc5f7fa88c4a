"""Which columns of a table hold x, y and z: by their headings, or else by what they hold."""

import re

import numpy as np

from ...runtime.arrays import Floats
from ..refusals import UnsupportedError
from ..units import METRES, unit_symbol

_OWNER = r"(?:points?|pos|position|coords?|coordinates?|cartesian|vertex|world|global|actual|measured|p)"
_AXIS = re.compile(
    rf"(?:{_OWNER}[\s_.:-]*)?(x|y|z|easting|northing|elevation|height|(?<=points[:_])[012])"
    rf"(?:[\s_.:-]*(?:{_OWNER}|axis|value))?(?![a-z])[\s_/(\[]*(?:in\s+)?([^)\]]*)[)\]]?"
)
_AXIS_OF = {"easting": "x", "northing": "y", "elevation": "z", "height": "z", "0": "x", "1": "y", "2": "z"}
_OTHER_VECTOR = re.compile(r"norm|nrm|dev|err|dir|vec|std|sigma")
# Among headings that only spaces part, these pairs of words are one heading.
_TWO_WORDS = re.compile(
    r"\b(?:points?|pt|scan|row|line)\.?\s+(?=(?:id|no|nr|number|index|name|count)\b|#)|\b[xyz]\s+(?=coord|pos)",
    re.IGNORECASE,
)
_BEFORE_EACH_AXIS = re.compile(r"\b([a-z]+)\s+x\b(.*?)\s\1\s+y\b(.*?)\s\1\s+z\b", re.IGNORECASE)
_ENOUGH_ROWS = 20  # to tell a column that names the points from one that happens to hold whole numbers
_MANY_RESTARTS = 10


def joined_headings(line: str) -> str:
    line = _BEFORE_EACH_AXIS.sub(r"\1_x\2 \1_y\3 \1_z", line[:1000])
    return _TWO_WORDS.sub(lambda found: found[0].strip() + "_", line)


def axis_columns(cells: list[str]) -> list[tuple[int, str]]:
    """The column and the unit of x, y and z, if this is a line of headings."""
    ranked: dict[str, tuple[tuple[bool, bool], int, str]] = {}
    for column, cell in enumerate(cells):
        match = _AXIS.fullmatch(cell.lower().lstrip("#/% ").strip('"'))
        if match and not _OTHER_VECTOR.search(match[2]):
            unit = unit_symbol(match[2])
            # "z" comes before "height", and "x (mm)" before "x offset".
            found = (
                (match[1].isalpha() and len(match[1]) > 1, bool(unit) and unit not in METRES),
                column,
                unit,
            )
            axis = _AXIS_OF.get(match[1], match[1])
            ranked[axis] = min(found, ranked.get(axis, found))
    return [ranked[axis][1:] for axis in "xyz"] if len(ranked) == 3 else []


def counts_points(rows: Floats) -> bool:
    """Whether the first of these leading columns numbers the rows. The numbers may skip, or start again."""
    rows = rows[np.isfinite(rows[:, 0])]
    first, steps = rows[:, 0], np.diff(rows[:, 0])
    if len(rows) < (3 if rows.shape[1] > 3 else _ENOUGH_ROWS) or (first != np.floor(first)).any():
        return False
    if (by_one := np.abs(steps) == 1).mean() > 0.9:
        restarts = int((steps[~by_one] * np.median(steps) <= 0).sum())
        # So does x on a grid of whole units, but along each of its rows y stands still.
        if restarts and (np.diff(rows[:, 1])[by_one] == 0).all():
            return False
        if restarts < _MANY_RESTARTS:
            return True
    else:
        if len(rows) < _ENOUGH_ROWS or len(np.unique(first)) < len(first):
            return False
        # A coordinate would have decimals, as the others do.
        rising, fractions = (steps > 0).all(), (np.nan_to_num(rows) % 1 != 0).any(axis=0)
        if fractions[1 : 4 if rising else 3].any() or (steps == np.median(steps)).mean() > 0.5:
            return True
        if not rising:
            return False
    if rows.shape[1] > 3:
        raise UnsupportedError(
            "its first column could be x or the points' numbers. Head the columns x, y and z."
        )
    return False
