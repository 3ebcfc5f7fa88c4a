"""Settings as TOML. A bare number is in SI units; text may carry others, as in "50 mm"."""

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..runtime.atomic import write_atomically
from ..runtime.errors import InputError
from ..settings import Settings, as_version_1_meant
from ..settings.declaration import DISPLAY_UNITS, Declaration
from .text import decode_text, read_bytes
from .units import parse_quantity, unit_symbol

VERSION = 2
_MOST_BYTES = 1_000_000
_MOST_DOTS = 1000  # on a line; tomllib's memory grows with the square of a dotted key's length

# What a line that is not TOML looks like, and the cure. The first that matches is given.
_SLIPS = (
    (r"[“”„‘’]", "Use straight quotes."),
    (r"\\", "Write a path with forward slashes, or between single quotes."),
    (r"^\s*(;|//)", "Begin a comment with #."),
    (r"^[^=]*:", "Write `name = value`, with an equals sign."),
    (r"=\s*-?\d+,\d", "Use a decimal point, and put a list in square brackets."),
    (r"[=\[,]\s*-?\.\d|\d\.(\D|$)", "Write a digit on each side of a decimal point."),
    (r"(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)", "Write true or false, in lower case."),
    (r"=[^\"'#]*[^\W\d]|°", 'Put text, or a number with its unit, in quotes: "50 mm".'),
    (r"", "Each line should be `[table]` or `name = value`, and each name should stand once."),
)


def read_settings(path: Path) -> dict[str, Any]:
    """The values that the file sets, checked and in SI units, for `Settings.of`."""
    text = decode_text(read_bytes(path, _MOST_BYTES))
    try:
        return parse_settings(text, path.absolute().parent)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error


def parse_settings(text: str, folder: Path) -> dict[str, Any]:
    """As `read_settings`. A relative path starts from `folder`."""
    table = _parse_toml(text)
    if (version := table.pop("version", 1)) not in (1, "1", VERSION, str(VERSION)):
        raise InputError(f"Its version is {version!r}, and only 1 to {VERSION} can be read. Update Depowder.")
    declarations, values = dict(Settings().declared()), {}
    for typed, value in _flattened(table):
        key = re.sub(r"[-\s]+", "_", typed.strip().lower())
        if key not in declarations:
            Settings().changed({typed: value})  # raises, naming the nearest key
        if key in values:
            raise InputError(f"{key} is set twice. Remove one.")
        values[key] = _checked(key, declarations[key], value, folder)
    return as_version_1_meant(values) if version in (1, "1") else values


def _parse_toml(text: str) -> dict[str, Any]:
    # Text pasted from a web page or a word processor brings spaces that look ordinary and are not.
    text = re.sub("[\u200b\ufeff]", "", re.sub("[\u00a0\u2009\u202f]", " ", text))
    lines = text.split("\n")
    if any(line.count(".") > _MOST_DOTS for line in lines):
        raise InputError("It has a line far longer than any setting. Check that it is the right file.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = (lines[int(place[1]) - 1] if place else text.strip().rpartition("\n")[2]).strip()[:100]
        slips = _SLIPS[-1:] if re.search("overwrite|twice", str(error)) else _SLIPS
        cure = next(cure for pattern, cure in slips if re.search(pattern, line))
        shown = "".join(letter if letter.isprintable() else " " for letter in line)
        raise InputError(f"`{shown}` is not valid TOML: {error}. {cure}") from None
    except (RecursionError, ValueError):
        raise InputError("It is nested too deeply, or has an enormous number. Check the file.") from None


def _flattened(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{inner}", item) for inner, item in value.items())
        else:
            yield name, value


def _checked(key: str, declaration: Declaration, given: Any, folder: Path) -> Any:
    if declaration.default == () and isinstance(given, str):
        given = [given]
    items = given if isinstance(given, list) else [given]
    try:
        converted = [_converted(declaration, item, folder) for item in items]
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    try:
        return declaration.checked(key, converted if isinstance(given, list) else converted[0])
    except InputError as error:
        raise InputError(f"{error}{_unit_hint(declaration, items)}") from None


def _converted(declaration: Declaration, item: Any, folder: Path) -> Any:
    default = declaration.default
    kind = (float if default else str) if isinstance(default, tuple) else type(default)
    if kind in (int, float) and isinstance(item, str):
        item = parse_quantity(item, declaration.unit)
    if type(item) is int and abs(item) > 2**63:
        raise InputError("the number is too large for any setting.")
    if kind is int and isinstance(item, float) and item.is_integer():
        return int(item)
    if not isinstance(item, str):
        return item
    word = item.strip().lower()
    if kind is bool:
        return {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}.get(
            word, item
        )
    for spelling in word, unit_symbol(word):
        if spelling in declaration.choices:
            return spelling
    if not declaration.path or not word:
        return item
    if re.search(r"[\0-\x1f]", item):  # "tools\nozzle.stl" holds a line feed
        raise InputError(f"{item!r} has a backslash escape in it. Write a path with forward slashes.")
    name = os.path.expanduser(item.strip().replace("\\", "/"))  # noqa: PTH111 (Path's raises for ~nobody)
    # A bare word that names no file is a misspelt choice.
    if declaration.choices and not re.search("[./]", name):
        raise InputError(f"{item!r} is neither a file's name nor one of {', '.join(declaration.choices)}.")
    return str(folder / name)


def _unit_hint(declaration: Declaration, items: list[Any]) -> str:
    """For a bare number that is out of range, and would be in range in millimetres or degrees."""
    if declaration.unit in DISPLAY_UNITS:
        symbol, factor = DISPLAY_UNITS[declaration.unit]
        for item in items:
            bare = type(item) in (int, float) and not declaration.low <= item <= declaration.high
            if bare and declaration.low <= item / factor <= declaration.high:
                return f' A bare number is in {declaration.unit}: did you mean "{item:g} {symbol}"?'
    return ""


def write_settings(path: Path, settings: Settings) -> None:
    write_atomically(path, settings_text(settings, path.absolute().parent))


def settings_text(settings: Settings, folder: Path | None = None) -> str:
    """Every setting with its help. One at its default is commented out, so that presets still apply.

    A path within `folder` is written relative to it.
    """
    values, defaults = settings.values(), Settings.of({"strategy": settings.strategy}).values()
    defaults["strategy"] = Settings().strategy
    lines, table = ["# Depowder's settings. A bare number is in SI units.", f"version = {VERSION}", ""], ""
    for key, declaration in settings.declared():
        own, _, name = key.rpartition(".")
        if own != table:
            lines += ["", f"[{(table := own)}]"]
        mark = "# " if values[key] == defaults[key] else ""
        lines.append(f"{mark}{name} = {_literal(declaration, values[key], folder)}  # {declaration.help}")
    return "\n".join(lines) + "\n"


def _literal(declaration: Declaration, value: Any, folder: Path | None) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(_literal(declaration, item, folder) for item in value)}]"
    if declaration.unit and isinstance(value, float):
        shown = declaration.show(value)
        value = shown if parse_quantity(shown, declaration.unit) == value else value
    elif declaration.path and value and value not in declaration.choices:
        path = Path(value).absolute()
        with suppress(ValueError):
            path = path.relative_to(folder) if folder else path
        value = path.as_posix()
    return json.dumps(value, ensure_ascii=False)
