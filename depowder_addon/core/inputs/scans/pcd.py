"""The Point Cloud Library's format: ascii, binary and binary_compressed."""

import re
import struct

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..text import decode_text, parse_numbers, plain_bytes
from .lzf import decompress
from .scan import MOST_BYTES, Scan, check_point_count

_DATA = re.compile(rb"^[ \t]*DATA[ \t]+(\w+)[ \t]*(?:\r?\n|\Z)", re.MULTILINE | re.IGNORECASE)
_LONGEST_HEADER = 1 << 16


def parse_pcd(name: str, data: bytes) -> Scan:
    """The library's unit is the metre."""
    found = _DATA.search(data, 0, _LONGEST_HEADER)
    if not found or found[1].lower() == b"ascii":
        data = plain_bytes(data)
        found = _DATA.search(data, 0, _LONGEST_HEADER)
    if not found:
        raise InputError("it has no DATA line, so it is not a PCD file or is cut short.")
    lines = (line.lower().split() for line in decode_text(data[: found.start()]).splitlines())
    header = {words[0]: words[1:] for words in lines if words}
    try:
        count, columns, viewpoint = _layout(header)
    except (KeyError, IndexError, ValueError):
        raise InputError(
            "its header's FIELDS, SIZE, TYPE, COUNT and POINTS are missing or don't agree."
        ) from None
    names = [field for field, _, _ in columns]
    if not {"x", "y", "z"} <= set(names):
        raise InputError(f"its fields ({' '.join(names)[:80]}) lack x, y or z.")
    check_point_count(count)
    points = _read_points(
        found[1].decode().lower(), data[found.end() :], count, columns, list(map(names.index, "xyz"))
    )
    return Scan(name, points.astype(np.float64), "m", viewpoint)


def _layout(header: dict[str, list[str]]) -> tuple[int, list[tuple[str, np.dtype, int]], Floats | None]:
    """The number of points; each field's name, type and length; and the viewpoint."""
    names = header.get("fields") or header["columns"]
    kinds, sizes, lengths = (
        header.get(key, [usual] * len(names)) for key, usual in (("type", "f"), ("size", "4"), ("count", "1"))
    )
    if not all(
        re.fullmatch("f[48]|[iu][1248]", kind + size) for kind, size in zip(kinds, sizes, strict=True)
    ):
        raise ValueError
    columns = [
        (name, np.dtype("<" + kind + size), int(length))
        for name, kind, size, length in zip(names, kinds, sizes, lengths, strict=True)
    ]
    if any(not 0 < length < 10_000 for _, _, length in columns):
        raise ValueError
    count = (
        int(header["points"][0]) if "points" in header else int(header["width"][0]) * int(header["height"][0])
    )
    viewpoint = np.array([float(word.replace(",", ".")) for word in header.get("viewpoint", [])[:3]])
    return count, columns, viewpoint if len(viewpoint) == 3 and np.isfinite(viewpoint).all() else None


def _read_points(
    encoding: str, body: bytes, count: int, columns: list[tuple[str, np.dtype, int]], wanted: list[int]
) -> Floats:
    if encoding == "ascii":
        numbers, starts = parse_numbers(body), np.cumsum([0] + [length for _, _, length in columns])
        if len(numbers) != count * starts[-1]:
            raise InputError(f"it declares {count:,} points and holds {len(numbers) / starts[-1]:,.10g}.")
        return numbers.reshape(count, -1)[:, starts[wanted]]

    starts = np.cumsum([0] + [kind.itemsize * length for _, kind, length in columns])
    size = count * int(starts[-1])
    if encoding == "binary":
        if len(body) < size:
            raise InputError(
                f"it is cut short: it declares {count:,} points and holds {len(body) // starts[-1]:,}."
            )
        return np.column_stack(
            [np.ndarray(count, columns[k][1], body, starts[k], (starts[-1],)) for k in wanted]
        )
    if encoding != "binary_compressed":
        raise InputError(f"its DATA is {encoding[:30]!r}, not ascii, binary or binary_compressed.")
    packed, unpacked = struct.unpack("<II", body[:8].ljust(8, b"\0"))
    if unpacked != size or size > MOST_BYTES:
        raise InputError("the size of its compressed data does not match its header.")
    # Compressed data holds one field after another, not one point after another.
    fields = decompress(body[8 : 8 + packed], size)
    return np.column_stack(
        [
            np.ndarray(count, columns[k][1], fields, starts[k] * count, (starts[k + 1] - starts[k],))
            for k in wanted
        ]
    )
