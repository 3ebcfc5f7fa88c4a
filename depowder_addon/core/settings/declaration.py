"""One declaration for each setting. Files, flags, Blender's properties and the docs are made from it."""

from __future__ import annotations

import difflib
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, cast

from ..runtime.errors import InputError

Value = TypeVar("Value")

# For each SI unit, the one that people read, and how many of those it holds.
DISPLAY_UNITS = {"m": ("mm", 1e3), "m/s": ("mm/s", 1e3), "m²": ("mm²", 1e6), "rad": ("deg", 180 / math.pi)}


@dataclass(frozen=True)
class Declaration:
    """The default's type is the setting's: bool, int, float, str, or a tuple.

    A tuple of floats has a fixed length. An empty tuple is a list of any length: of paths if `path`
    is set, else of text. `low` and `high` hold for a number, or for each of a tuple's.
    """

    default: Any
    help: str
    unit: str = ""  # SI: "m", "m²", "m/s", "rad", "rad/s²", "s", "kg", "N", "N/m"
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    path: bool = False  # names a file; with `choices`, either one of them or a file
    advanced: bool = False

    def checked(self, key: str, value: Any) -> Any:
        """The value in the setting's own type, or an error that names the nearest valid one."""
        if not isinstance(self.default, tuple):
            return self._checked_item(key, value, type(self.default))
        if not isinstance(value, tuple | list) or (self.default and len(value) != len(self.default)):
            wanted = f"a list of {len(self.default)} numbers" if self.default else "a list"
            raise InputError(f"{key} must be {wanted}, not {value!r}.")
        return tuple(self._checked_item(key, item, float if self.default else str) for item in value)

    def _checked_item(self, key: str, value: Any, kind: type) -> Any:
        if self.path and isinstance(value, os.PathLike):
            value = os.fspath(value)
        accepted = (int, float) if kind is float else kind
        if not isinstance(value, accepted) or (isinstance(value, bool) and kind is not bool):
            wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
            raise InputError(f"{key} must be {wanted}, not {value!r}.")
        if self.choices and not self.path and value not in self.choices:
            nearest = difflib.get_close_matches(str(value).lower(), self.choices, 1, 0)[0]
            raise InputError(
                f"{key} can't be {value!r}. Did you mean {nearest!r}? Choose from: {', '.join(self.choices)}."
            )
        if kind in (int, float):
            number = cast(float, value)
            if isinstance(number, float) and not math.isfinite(number):
                raise InputError(f"{key} must be a finite number, not {value!r}.")
            if not self.low <= number <= self.high:
                raise InputError(
                    f"{key} is {self.show(number)}, outside {self.show(self.low)} to {self.show(self.high)}. "
                    f"The nearest valid value is {self.show(min(max(number, self.low), self.high))}."
                )
        return kind(value)

    def show(self, number: float) -> str:
        """A number in the unit that people read: "2 mm" for 0.002."""
        symbol, factor = DISPLAY_UNITS.get(self.unit, (self.unit, 1))
        return f"{number * factor:.10g} {symbol}".strip()


def setting(default: Value, help: str, **details: Any) -> Value:
    """Declare a field of a `Section`; `details` are those of `Declaration`."""
    return field(default=default, metadata={"declaration": Declaration(default, help, **details)})


@dataclass(frozen=True)
class Section:
    """A table of the settings file. It can't be made with a value out of range."""

    def __post_init__(self) -> None:
        table = type(self).__name__.removesuffix("Settings").lower()
        for name, declaration in self.declarations():
            key = f"{table}.{name}" if table else name
            object.__setattr__(self, name, declaration.checked(key, getattr(self, name)))

    @classmethod
    def declarations(cls) -> Iterator[tuple[str, Declaration]]:
        return ((item.name, item.metadata["declaration"]) for item in fields(cls) if item.metadata)

    def sections(self) -> Iterator[tuple[str, Section]]:
        return ((item.name, getattr(self, item.name)) for item in fields(self) if not item.metadata)
