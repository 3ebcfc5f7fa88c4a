"""Icons of plain colours for legends, and of small pictures."""

import base64
import math
import zlib
from array import array
from collections.abc import Sequence
from typing import Any

_SIZE = 32
_collections: list[Any] = []


def swatch(*colours: Sequence[float]) -> int:
    """The `icon_value` of a square of an sRGB colour, or of stripes of several."""
    icons, key = _icons(), repr([[round(channel, 3) for channel in colour] for colour in colours])
    if key not in icons:
        icon = icons.new(key)
        icon.icon_size = (_SIZE, _SIZE)
        icon.icon_pixels_float = [
            value for y in range(_SIZE) for x in range(_SIZE) for value in _pixel(colours, x, y)
        ]
    return int(icons[key].icon_id)


def picture(stored: str) -> int:
    """The `icon_value` of a `Summary.picture`."""
    icons, key = _icons(), str(hash(stored))
    if key not in icons:
        pixels, icon = array("i", zlib.decompress(base64.b64decode(stored))), icons.new(key)
        icon.image_size = (math.isqrt(len(pixels)),) * 2
        icon.image_pixels = pixels
    return int(icons[key].icon_id)


def _icons() -> Any:
    if not _collections:
        from bpy.utils import previews

        _collections.append(previews.new())
    return _collections[0]


def _pixel(colours: Sequence[Sequence[float]], x: int, y: int) -> tuple[float, ...]:
    depth = min(x, y, _SIZE - 1 - x, _SIZE - 1 - y)
    if depth < 4:  # a rim, or a dark colour would be lost on the panel
        return (0.0, 0.0, 0.0, 0.0) if depth < 2 else (0.6, 0.6, 0.6, 1.0)
    return (*colours[(x - 4) * len(colours) // (_SIZE - 8)], 1.0)


def unregister() -> None:
    if _collections:
        from bpy.utils import previews

        previews.remove(_collections.pop())
