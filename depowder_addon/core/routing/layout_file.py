"""The layout of a routing job, as JSON. docs/routing.md describes it."""

import difflib
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.frames import pose
from ..inputs.text import decode_text, read_bytes
from ..inputs.units import METRES, unit_symbol
from ..runtime.errors import InputError
from .layout import (
    CABLE_DIAMETER,
    FIXTURE_HEIGHT,
    Board,
    Fixture,
    Layout,
    Tunnel,
    octagon,
    rectangle,
    usual_origin,
)
from .polylines import Points

VERSION = 1
_MOST_BYTES = 5_000_000
_REQUIRED: Any = object()


def read_layout(path: Path) -> Layout:
    """Its form is checked here, and its sense by `routing.checks`."""
    text = decode_text(read_bytes(path, _MOST_BYTES))
    try:
        return _layout(path.stem, json.loads(text, object_pairs_hook=_without_repeats, parse_int=float))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name} is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}. "
            "Mend it there."
        ) from None
    except RecursionError:
        raise InputError(f"{path.name} is nested too deeply to be a layout. Check that it is one.") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key!r} stands twice in one object. Keep one.")
        table[key] = value
    return table


class _Table:
    """A JSON object that is read key by key. `scale` turns its lengths into metres."""

    def __init__(self, content: Any, where: str, keys: str, scale: float = 1.0) -> None:
        if not isinstance(content, dict):
            raise _wrong(where or "the layout", "an object in { }", content)
        self.content, self.prefix, self.scale = content, f"{where}." if where else "", scale
        for key in content:
            if key not in keys.split():
                near = difflib.get_close_matches(key.lower(), keys.split(), 1)
                cure = f"Did you mean {near[0]!r}?" if near else f"Use only {', '.join(keys.split())}."
                raise InputError(f"{self.prefix + key!r} is not a key of a layout. {cure}")

    def value(self, key: str, kind: type, wanted: str, default: Any = _REQUIRED) -> Any:
        if key not in self.content:
            if default is _REQUIRED:
                raise InputError(f"{self.prefix}{key} is missing. Add it, as {wanted}.")
            return default
        value = self.content[key]
        if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
            raise _wrong(self.prefix + key, wanted, value)
        return value

    def table(self, key: str, keys: str) -> "_Table":
        return _Table(self.value(key, dict, "an object in { }"), key, keys, self.scale)

    def tables(self, key: str, keys: str) -> Iterator[tuple[str, "_Table"]]:
        """With their names."""
        for index, content in enumerate(self.value(key, list, "a list in [ ]", [])):
            table = _Table(content, f"{key}[{index}]", f"name {keys}", self.scale)
            name = "".join(c if c.isprintable() else " " for c in table.value("name", str, "text", ""))
            yield name.strip() or f"{key.removesuffix('s')} {index + 1}", table

    def length(self, key: str, default: Any = _REQUIRED) -> float:
        if default is not _REQUIRED and key not in self.content:
            return default
        if (number := self.value(key, float, "a positive number")) <= 0:
            raise _wrong(self.prefix + key, "a positive number", number)
        return number * self.scale

    def turn(self) -> float:
        return math.radians(self.value("turn", float, "a number of degrees", 0.0))

    def point(self, key: str) -> complex:
        return complex(*self.numbers(self.value(key, list, "[x, y]"), key, "[x, y]"))

    def size(self) -> complex:
        if (size := self.point("size")).real <= 0 or size.imag <= 0:
            raise _wrong(f"{self.prefix}size", "two positive numbers", self.content["size"])
        return size

    def points(self, key: str) -> Points:
        rows = enumerate(self.value(key, list, "a list of [x, y] points"))
        return np.array([complex(*self.numbers(row, f"{key}[{k}]", "[x, y]")) for k, row in rows], complex)

    def numbers(self, row: Any, key: str, form: str) -> list[float]:
        is_row = isinstance(row, list) and len(row) == form.count(",") + 1
        if not is_row or not all(isinstance(number, float) and abs(number) < 1e9 for number in row):
            raise _wrong(self.prefix + key, f"numbers in the form {form}", row)
        return [number * self.scale for number in row]


def _wrong(where: str, wanted: str, value: Any) -> InputError:
    shown = json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()
    return InputError(f"{where} must be {wanted}, not {shown if len(shown) < 50 else shown[:46] + ' …'}.")


def _layout(name: str, content: Any) -> Layout:
    if isinstance(content, dict) and "trajectory" in content:
        raise InputError("this is a plan, not a layout. Name the layout's file.")
    if (
        isinstance(version := isinstance(content, dict) and content.get("version"), float)
        and version > VERSION
    ):
        raise InputError(f"its version is {version:g}, and this Depowder reads {VERSION}. Update Depowder.")
    top = _Table(content, "", "version units board fixtures tunnels cable")
    if (version := top.value("version", float, f"the number {VERSION}")) != VERSION:
        raise _wrong("version", str(VERSION), version)
    choices = f"one of {', '.join(METRES)}"
    if (units := unit_symbol(top.value("units", str, choices))) not in METRES:
        raise _wrong("units", choices, content["units"])
    top.scale = METRES[units]

    board, cable = (
        top.table("board", "size origin turn"),
        top.table("cable", "diameter anchored present wanted"),
    )
    origin = board.value("origin", list, "[x, y, z]", None)
    origin = usual_origin(board.size()) if origin is None else board.numbers(origin, "origin", "[x, y, z]")
    fixtures = tuple(
        Fixture(name, _outline(table), table.length("height", FIXTURE_HEIGHT))
        for name, table in top.tables("fixtures", "centre diameter size turn outline height")
    )
    tunnels = tuple(
        Tunnel(
            name,
            each.point("from"),
            each.point("to"),
            each.length("width"),
            each.length("height", FIXTURE_HEIGHT),
        )
        for name, each in top.tables("tunnels", "from to width height")
    )
    return Layout(
        name,
        Board(board.size(), fixtures, tunnels, pose(origin, (0, 0, board.turn()))),
        cable.points("present"),
        cable.points("wanted"),
        cable.length("diameter", CABLE_DIAMETER),
        cable.value("anchored", bool, "true or false", False),
    )


def _outline(fixture: _Table) -> Points:
    given = set(fixture.content) - {"name", "height"}
    if given == {"outline"}:
        return fixture.points("outline")
    if given == {"centre", "diameter"}:
        return octagon(fixture.point("centre"), fixture.length("diameter"))
    if given - {"turn"} == {"centre", "size"}:
        return rectangle(fixture.point("centre"), fixture.size(), fixture.turn())
    raise InputError(
        f"{fixture.prefix[:-1]} has no clear shape. Give it a centre and a diameter, a centre and a size, "
        "or an outline."
    )
