"""Points as lines of text: XYZ, CSV and their kin, as scanners and spreadsheets save them."""

import csv
import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from ...runtime.errors import InputError
from ..text import decode_text
from ..units import METRES
from .headings import axis_columns, counts_points, joined_headings
from .scan import Scan

_LONGEST_HEADER = 200
_SAMPLE = 20_000  # lines in which a column that counts is looked for
# A line that only counts the points below it. Several scans in one file have one each.
_COUNT = re.compile(
    r"(?:(?:number|no\.?|num|total|count|of|points?|n)[\s_:=]*)*(\d+)(?:\.0+)?(?:\s*points?)?", re.I
)
# As spreadsheets, databases and C libraries write it.
_MISSING = re.compile(r"|-|n/?a|null|none|#n/a|#[a-z/0]+[!?]|-?nan\(ind\)|-?1\.#(qnan|ind)0*", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_IGNORED = str.maketrans({"−": "-", **dict.fromkeys(" \u00a0\u202f\u200b\ufeff'’\"")})


def parse_columns(name: str, data: bytes) -> Scan:
    """The columns headed x, y and z, or else the first three that don't name or count the points."""
    lines = decode_text(data).split("\n")
    delimiter = _delimiter(lines)
    header, number, cells = _header(lines, delimiter)
    headings = _aligned(header, cells, delimiter, number)
    axes = axis_columns(headings)
    units = {unit for _, unit in axes if unit in METRES}
    if len(units) > 1:
        raise InputError(f"its columns have different units: {', '.join(sorted(units))}.")
    columns, notes = [column for column, _ in axes] or [0, 1, 2], []
    # R and pandas write no heading over the rows' numbers.
    unheaded = not axes or (len(_filled(cells)) == len(_filled(headings)) + 1 and headings[0] != "")
    if unheaded and _starts_with_label(lines[number - 1 : number + _SAMPLE], delimiter):
        columns = [column + 1 for column in columns]
        notes.append("The first column names or counts the points, and was skipped.")
    mark = _decimal_mark(lines[number - 1 :], delimiter, columns)

    values = array("d")
    for at, cells in _rows(lines, delimiter, number - 1):
        if not _holds_point(cells, header):
            continue
        if len(cells) <= max(columns):
            raise InputError(f"line {at} has only {len(cells)} of {max(columns) + 1} columns.")
        values.extend([_number(cells[column], mark, at) for column in columns])
    return Scan(name, np.array(values).reshape(-1, 3), next(iter(units), None), notes=tuple(notes))


def _header(lines: list[str], delimiter: str) -> tuple[list[str], int, list[str]]:
    """The headings, if there are any; and the number and the cells of the first point's line."""
    header: list[str] = []
    for number, cells in _rows(lines[: _LONGEST_HEADER + 1], delimiter):
        if _axes(cells, delimiter):
            header = cells
        elif not _is_count(cells) and _is_point(cells, [column for column, _ in _axes(header, delimiter)]):
            return header, number, cells
    raise InputError("it has no lines of three or more numbers, for x, y and z.")


def _axes(cells: list[str], delimiter: str) -> list[tuple[int, str]]:
    return axis_columns(joined_headings(" ".join(cells)).split() if delimiter == " " else cells)


def _aligned(header: list[str], cells: list[str], delimiter: str, number: int) -> list[str]:
    """The headings, each in the place of its column."""
    if delimiter == "," and header and len(_filled(cells)) >= len(header) + 3:
        raise InputError(
            f"line {number} has more columns than the header, so commas mark both columns and decimals."
        )
    if delimiter == " ":
        header = joined_headings(" ".join(header)).split()
    # A lone # may head the points' numbers, or make the line a comment.
    if header and header[0] in ("#", "//", "%") and (len(header) != len(cells) or delimiter == " "):
        header = header[1:]
    axes = axis_columns(header)
    if delimiter == " " and len(header) > len(cells) and min(axes, default=(0, ""))[0] > 0:
        raise InputError(f"line {number} has fewer columns than the header has words, so x can't be found.")
    return header


def _is_count(cells: list[str]) -> bool:
    filled = _filled(cells)
    return len(filled) <= 4 and bool(cells[0]) and bool(_COUNT.fullmatch(" ".join(filled).strip('"')))


def _holds_point(cells: list[str], header: list[str]) -> bool:
    if cells == header or (cells[0].startswith(("#", "//")) and not _MISSING.fullmatch(cells[0])):
        return False
    return not ((len(cells) < 3 or not cells[2] or cells[0][:1].isalpha()) and _is_count(cells))


def _starts_with_label(lines: list[str], delimiter: str) -> bool:
    rows = [cells[:4] for _, cells in _rows(lines, delimiter) if _holds_point(cells, [])]
    if not rows:
        return False
    width = 4 if 2 * sum(len(_filled(cells)) == 4 for cells in rows) > len(rows) else 3
    if width == 4 and all(
        re.match(r"[^\W\d]", cells[0]) and not _MISSING.fullmatch(cells[0]) for cells in rows
    ):
        return not any(cells[0].lower() in ("nan", "inf") for cells in rows)
    numbers = [[_roughly(cell) for cell in cells[:width]] for cells in rows if len(cells) >= width]
    if (counts := counts_points(np.array(numbers).reshape(-1, width))) and width == 3:
        raise InputError("its first column counts the points, which leaves only two for x, y and z.")
    return counts


def _roughly(cell: str) -> float:
    """Good enough to tell whole numbers from others, whichever mark parts the thousands."""
    text = cell.translate(_IGNORED)
    try:
        return float(text.replace(",", "" if _GROUPED["."].fullmatch(text) else "."))
    except ValueError:
        return math.nan


def _delimiter(lines: list[str]) -> str:
    """Judged in the middle of the file, away from titles and totals. A space stands for any white space."""
    numeric = [line for line in lines[:2000] if re.search(r"\d[^\d.]+\.?\d", line)] or [""]
    line = re.sub(r'"[^"]*"', "0", numeric[len(numeric) // 2]).strip()
    for delimiter in ";|\t":
        if line.count(delimiter) >= 2:
            return delimiter
    return "," if line.count(",") >= 2 and (len(line.split()) < 3 or re.search(r",\s|\s,", line)) else " "


def _rows(lines: list[str], delimiter: str, start: int = 0) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that has any."""
    for number, line in enumerate(lines[start:], start + 1):
        if delimiter == " ":
            cells = re.sub(r"\s+(?=[(\[])", "", line).split() if "(" in line or "[" in line else line.split()
        elif '"' in line and len(line) < 10_000:
            cells = [
                cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
        else:
            cells = [cell.strip() for cell in line.split(delimiter)]
        if any(cells):
            yield number, cells


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _is_point(cells: list[str], columns: list[int]) -> bool:
    """Below headings, any line with a figure in its columns is meant as one, and has to be sound."""
    figures = [
        bool(re.fullmatch(r"[-+−\"]*([\d.,][\d.,\s'’e+-]*|nan|inf)\"?", cell.lower())) for cell in cells
    ]
    if columns and cells[0].startswith("#") and _MISSING.fullmatch(cells[0]):
        return True
    if columns:
        return any(figures[column] for column in columns if column < len(cells)) and cells[0][:1] != "#"
    return len(cells) >= 3 and sum(figures[:3]) >= 2 and (figures[0] or not cells[0].startswith(("#", "/")))


def _decimal_mark(lines: list[str], delimiter: str, columns: list[int]) -> str:
    """A comma if some number has one that can't be a thousands separator."""
    cells = [
        row[k].translate(_IGNORED)
        for _, row in _rows(lines[:2000], delimiter)
        for k in columns
        if k < len(row)
    ]
    commas = [cell for cell in cells if "," in cell]
    if not commas or any("." in cell and not _GROUPED[","].fullmatch(cell) for cell in cells):
        return "."
    if all(_GROUPED["."].fullmatch(cell) for cell in commas):
        raise InputError(f"the comma in {commas[0]!r} could mark decimals or thousands.")
    return ","


def _number(cell: str, mark: str, line: int) -> float:
    if mark == "." or "." not in cell:
        try:
            return float(cell if mark == "." else cell.replace(",", "."))
        except ValueError:
            pass
    text, grouping = cell.translate(_IGNORED), "," if mark == "." else "."
    if _MISSING.fullmatch(text):
        return math.nan
    try:
        if grouping in text and not _GROUPED[mark].fullmatch(text):
            raise ValueError
        return float(text.replace(grouping, "").replace(mark, "."))
    except ValueError:
        raise InputError(
            f"line {line} has {cell[:30]!r} where a number such as 1{mark}5 should be."
        ) from None
