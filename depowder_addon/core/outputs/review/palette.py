"""Colours that stay apart under the common kinds of colour blindness. All are sRGB, from 0 to 1."""

from typing import TypeAlias

Colour: TypeAlias = tuple[float, float, float]


def from_hex(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red / 255, green / 255, blue / 255


def to_hex(colour: Colour) -> str:
    return "#" + bytes(round(channel * 255) for channel in colour).hex()


def to_linear(colour: Colour) -> Colour:
    """The same colour in linear light, as renderers take it."""
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour)
    return red, green, blue


# Okabe and Ito's palette.
ORANGE = from_hex("#e69f00")
SKY = from_hex("#56b4e9")
GREEN = from_hex("#009e73")
YELLOW = from_hex("#f0e442")
BLUE = from_hex("#0072b2")
VERMILION = from_hex("#d55e00")
PURPLE = from_hex("#cc79a7")

WHITE = from_hex("#ffffff")
PALE = from_hex("#e9eef2")
GREY = from_hex("#8c8c8c")
INK = from_hex("#1c1c28")
WINE = from_hex("#661100")
INDIGO = from_hex("#332288")

MARKS = {"WORK": WHITE, "SKIP": BLUE, "PROTECT": VERMILION}  # what users paint on a part, by `FaceRole`
# Lightened, so that the path and the rays stand out against them.
REGIONS = tuple(
    (0.25 + 0.75 * red, 0.25 + 0.75 * green, 0.25 + 0.75 * blue)
    for red, green, blue in (SKY, ORANGE, BLUE, YELLOW, GREEN, VERMILION, PURPLE, INDIGO, WINE)
)
# These differ in hue, not only in lightness, so that no shadow turns one into another.
RED = from_hex("#d81e1e")
AMBER = from_hex("#ff9420")
LEMON = from_hex("#fff04d")
TEAL = from_hex("#0c8f6a")
MINT = from_hex("#a5f0dc")
AZURE = from_hex("#3d9bff")
VIOLET = from_hex("#6a28c8")
PINK = from_hex("#ff8ad0")
SLATE = from_hex("#505050")
# No surface has these: they are for the jet, its rays and its path.
CYAN = from_hex("#19d7e6")
LIME = from_hex("#8ee000")
POWDER = from_hex("#c9b48a")
CURVES = (INK, VERMILION, BLUE, YELLOW, PURPLE, GREEN, ORANGE, SKY)
BANDS = (RED, AMBER, LEMON, MINT, AZURE, VIOLET)  # warm below a target, and cool from it up
WEAR = (PALE, MINT, AZURE, LEMON, AMBER, RED)  # warm beyond a limit
