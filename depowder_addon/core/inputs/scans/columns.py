"""Points as lines of text: XYZ, CSV and their kin, as scanners and spreadsheets save them."""

import csv
import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from ...runtime.errors import InputError
from ..text import decode_text
from ..units import METRES, unit_symbol
from .scan import Scan

_LONGEST_HEADER = 200
_AXIS = re.compile(
    r"(?:(?:points?|pos|position|coord|coordinate)[\s_.:-]*)?([xyz])(?![a-z])[\s_/(\[]*([^)\]]*)[)\]]?"
)
# As spreadsheets, databases and C libraries write it.
_MISSING = re.compile(r"|-|n/?a|null|none|#n/a|#[a-z/0]+[!?]|-?nan\(ind\)|-?1\.#(qnan|ind)0*", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_IGNORED = str.maketrans({"−": "-", **dict.fromkeys(" \u00a0\u202f\u200b\ufeff'’\"")})


def parse_columns(name: str, data: bytes) -> Scan:
    """The columns headed x, y and z, or else the first three. Lines above the first point are a header."""
    lines = decode_text(data).split("\n")
    delimiter = _delimiter(lines)
    header: list[str] = []
    rows = _rows(lines, delimiter)
    for number, cells in rows:
        if _axes(cells):
            header = cells
        elif _is_point(cells, [column for column, _ in _axes(header)]):
            break
        if number > _LONGEST_HEADER:
            cells = []
            break
    else:
        cells = []
    if not cells:
        raise InputError("it has no lines of three or more numbers, for x, y and z.")

    columns = [column for column, _ in _axes(header)] or [0, 1, 2]
    if delimiter == "," and header and len(_filled(cells)) >= len(header) + 3:
        raise InputError(
            f"line {number} has more columns than the header, so commas mark both columns and decimals."
        )
    units = {unit for _, unit in _axes(header) if unit in METRES}
    if len(units) > 1:
        raise InputError(f"its columns have different units: {', '.join(sorted(units))}.")
    mark = _decimal_mark(lines[number - 1 :], delimiter, columns)

    values = array("d")
    for at, cells in _rows(lines, delimiter, number - 1):
        if cells == header or (cells[0].startswith(("#", "//")) and not _MISSING.fullmatch(cells[0])):
            continue
        if len(cells) <= max(columns):
            raise InputError(f"line {at} has only {len(cells)} of {max(columns) + 1} columns.")
        values.extend([_number(cells[column], mark, at) for column in columns])
    return Scan(name, np.array(values).reshape(-1, 3), next(iter(units), None))


def _delimiter(lines: list[str]) -> str:
    """Judged in the middle of the file, away from titles and totals. A space stands for any white space."""
    numeric = [line for line in lines[:2000] if re.search(r"\d", line)] or [""]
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


def _axes(cells: list[str]) -> list[tuple[int, str]]:
    """The column and the unit of x, y and z, if this is a line of headings."""
    names = [cell.lower().lstrip("#/ ").strip('"') for cell in cells if cell not in ("#", "//")]
    found = {
        match[1]: (column, unit_symbol(match[2]))
        for column, name in reversed(list(enumerate(names)))
        if (match := _AXIS.fullmatch(name))
    }
    return [found[axis] for axis in "xyz"] if len(found) == 3 else []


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
