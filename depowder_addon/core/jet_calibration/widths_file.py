"""The table in which a technician enters the stripes' widths."""

import csv
import math
from pathlib import Path

import numpy as np

from ..inputs.text import decode_text, read_bytes
from ..runtime.errors import InputError
from .fitting import Readings
from .stripes import Stripes

FILE_NAME = "widths.csv"
_HEADINGS = ("stripe", "distance_mm", "speed_mm_s", "width_mm")
_DELIMITERS = ",;\t"
_MOST_BYTES, _MOST_STRIPES = 1_000_000, 200
_LARGEST = 10_000  # of any entry


def blank_table(stripes: Stripes) -> str:
    """With room for three measurements of each stripe."""
    rows = (f"{n},{z * 1e3:g},{v * 1e3:g},,," for n, (z, v) in enumerate(zip(*stripes, strict=True), 1))
    return "\n".join([",".join([*_HEADINGS, *_HEADINGS[-1:] * 2]), *rows]) + "\n"


def require_blank(path: Path) -> None:
    """Measurements cost a coupon, so none is written over."""
    if path.is_file():
        lines = decode_text(read_bytes(path, _MOST_BYTES)).split("\n")
        delimiter = max(_DELIMITERS, key=lines[0].count)
        if any(any(_cells(line, delimiter)[3:]) for line in lines[1:]):
            raise InputError(
                f"{path} holds measured widths. Fit them with --widths, or choose another --out."
            )


def read_widths(path: Path) -> Readings:
    """Further columns are further measurements of a stripe, and an empty cell is none.

    A spreadsheet may have saved it with semicolons or tabs, and decimal commas.
    """
    text = decode_text(read_bytes(path, _MOST_BYTES))
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")]
    heading = lines[0][1] if lines else ""
    delimiter = max(_DELIMITERS, key=heading.count)
    if tuple(cell.lower() for cell in _cells(heading, delimiter)[:4]) != _HEADINGS:
        raise InputError(
            f"{path.name} doesn't begin with the headings {', '.join(_HEADINGS)}. "
            f"Fill in the {FILE_NAME} that was written with the stripes' plan."
        )
    if len(lines) > _MOST_STRIPES:
        raise InputError(f"{path.name} has over {_MOST_STRIPES} rows. Check that it is the right file.")
    columns, rows = len(_cells(heading, delimiter)), []
    for number, line in lines[1:]:
        try:
            rows += _readings(_cells(line, delimiter), columns)
        except InputError as error:
            raise InputError(f"{path.name}, line {number}: {error}") from None
    if not rows:
        raise InputError(
            f"{path.name} has no widths yet. Enter each stripe's in mm, or 0 if it did not form."
        )
    numbers, distances, speeds, widths = np.array(rows).T
    return Readings(numbers.astype(np.int64), Stripes(distances / 1e3, speeds / 1e3), widths / 1e3)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
    except csv.Error:
        return [line]


def _readings(cells: list[str], columns: int) -> list[tuple[float, ...]]:
    if any(cells[columns:]):
        raise InputError("it has more entries than headings. Use a decimal point, and head each column.")
    stripe = [_number(cell) for cell in cells[:3]]
    if len(stripe) < 3 or min(stripe) < 1e-3:
        raise InputError(
            "a stripe needs its number, distance and speed, all above zero. Leave them as written."
        )
    return [(*stripe, _number(cell)) for cell in cells[3:] if cell]


def _number(cell: str) -> float:
    try:
        value = float(cell.lower().removesuffix("mm").replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < _LARGEST:
        raise InputError(f"{cell[:30]!r} stands where a number from 0 to {_LARGEST:,} should be. Correct it.")
    return value
