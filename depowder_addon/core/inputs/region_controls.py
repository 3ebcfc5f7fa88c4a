"""Settings for single regions, written as "3: off" or "2: direction = V, margin_left = 20 mm"."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..runtime.errors import InputError
from ..settings.polish import REGION_CONTROLS, PolishSettings
from .units import parse_quantity

_EXAMPLE = 'Write "3: off" or "2: direction = V, overlap = 10%".'


def parse_controls(entries: Iterable[str]) -> dict[int, dict[str, Any]]:
    """For each region's number, what is set for it. "off" is a key like the others."""
    regions: dict[int, dict[str, Any]] = {}
    for entry in filter(str.strip, entries):
        if not (match := re.fullmatch(r"\s*(?:region\s*)?([1-9]\d{0,5})\s*:(.*)", entry.lower(), re.DOTALL)):
            raise InputError(f"polish.regions: {entry!r} does not begin with a region's number. {_EXAMPLE}")
        # A comma before a digit is a decimal comma.
        for item in filter(str.strip, re.split(r";|,(?!\d)", match[2])):
            try:
                regions.setdefault(int(match[1]), {}).update(_control(item))
            except InputError as error:
                raise InputError(f"polish.regions: in {entry!r}, {error}") from None
    return regions


def format_controls(regions: Mapping[int, Mapping[str, Any]]) -> tuple[str, ...]:
    """The entries that `parse_controls` reads back as these."""
    return tuple(
        f"{number}: "
        + ", ".join(name if name == "off" else f"{name} = {value}" for name, value in values.items())
        for number, values in sorted(regions.items())
        if values
    )


def region_controls(settings: PolishSettings, count: int) -> dict[int, PolishSettings | None]:
    """The settings of each of `count` regions, by number; None for one that is switched off."""
    regions = parse_controls(settings.regions)
    if max(regions, default=0) > count:
        raise InputError(
            f"polish.regions names region {max(regions)}, but the part has only {count}. Remove that entry."
        )
    chosen = {number: regions.get(number, {}) for number in range(1, count + 1)}
    return {number: None if "off" in own else replace(settings, **own) for number, own in chosen.items()}


def _control(item: str) -> dict[str, Any]:
    name, equals, text = (piece.strip() for piece in item.partition("="))
    name = re.sub(r"[-\s]+", "_", name)
    if name == "off" and not equals:
        return {"off": True}
    if name not in REGION_CONTROLS or not equals:
        raise InputError(f"{item.strip()!r} is not off, or one of {', '.join(REGION_CONTROLS)} with a value.")
    declaration = dict(PolishSettings.declarations())[name]
    value = text.upper() if declaration.choices else parse_quantity(text, declaration.unit)
    return {name: declaration.checked(name, value)}
