"""The units that files state and that people type."""

import math
import re

from ..runtime.errors import InputError

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048, "µm": 1e-6}
"""The length of each unit that a file may state."""

_RADIANS = {"rad": 1.0, "deg": math.pi / 180}
_SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0}
_POUND = 0.45359237

FACTORS: dict[str, dict[str, float]] = {
    "": {"%": 0.01},
    "m": METRES,
    "m²": {f"{name}²": size**2 for name, size in METRES.items()},
    "m/s": {f"{name}/{per}": size / _SECONDS[per] for per in ("s", "min") for name, size in METRES.items()},
    "m/s²": {f"{name}/s²": size for name, size in METRES.items()},
    "rad": _RADIANS,
    "rad/s": {f"{name}/s": size for name, size in _RADIANS.items()} | {"rpm": math.tau / 60},
    "rad/s²": {f"{name}/s²": size for name, size in _RADIANS.items()},
    "s": _SECONDS,
    "kg": {"kg": 1.0, "g": 0.001, "lb": _POUND},
    "N": {"N": 1.0, "lbf": _POUND * 9.80665},
    "N/m": {"N/m": 1.0, "N/mm": 1000.0},
}
"""For each SI unit of a setting, the units that may be typed and their sizes."""

_NAMES = {
    "m": "meter metre",
    "cm": "centimeter centimetre",
    "mm": "millimeter millimetre",
    "µm": "um μm micron micrometer micrometre",
    "in": 'inch inches in. "',
    "ft": "foot feet",
    "deg": "° º degree",
    "rad": "radian",
    "s": "sec second",
    "ms": "millisecond",
    "min": "minute",
    "kg": "kilogram",
    "g": "gram",
    "lb": "lbs pound",
    "N": "n newton",
}
_SYMBOLS = {name: symbol for symbol, names in _NAMES.items() for name in names.split()}
_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)(\D.*|)")


def unit_symbol(typed: str) -> str:
    """The usual symbol for a unit however it is spelled: "mm/s²" for "Millimetres / sec^2"."""
    symbols = []
    for word in "".join(typed.lower().split()).split("/"):
        name = re.sub(r"(\^|\*\*)?[2²]$", "", word)
        symbols.append(_SYMBOLS.get(name, _SYMBOLS.get(name.removesuffix("s"), name)) + "²" * (name != word))
    return "/".join(symbols)


def parse_quantity(text: str, unit: str) -> float:
    """Text such as "50 mm" as a number of the SI `unit`, which a bare number is already in."""
    factors = FACTORS.get(unit, {unit: 1.0})
    if not (match := _QUANTITY.fullmatch(text.strip().lower().replace("−", "-"))):
        raise InputError(
            f'{text!r} is not a number, or a number and a unit such as "5 {next(iter(factors))}".'
        )
    digits, symbol = match[1], unit_symbol(match[2])
    if symbol and symbol not in factors:
        wanted = f"one of {', '.join(factors)}" if unit else "no unit, or %"
        raise InputError(f"{text!r} has the wrong kind of unit. It takes {wanted}.")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        either, other = digits.replace(",", "."), digits.replace(",", "")
        raise InputError(f"{text!r} could mean {either} or {other}. Write it one of those ways.")
    value = float(digits.replace(",", ".")) * factors.get(symbol, 1.0)
    # Rounding makes "9 mm" exactly 0.009, so that both give the same plan.
    return value if not symbol or unit.startswith("rad") else float(f"{value:.15g}")
