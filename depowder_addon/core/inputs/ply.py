"""The elements of any PLY file, whether it holds a mesh or a scan."""

import re
import struct
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.errors import InputError
from .text import decode_text, parse_numbers, plain_bytes

_TYPES = {
    **dict.fromkeys(("char", "int8"), "b"),
    **dict.fromkeys(("uchar", "uint8"), "B"),
    **dict.fromkeys(("short", "int16"), "h"),
    **dict.fromkeys(("ushort", "uint16"), "H"),
    **dict.fromkeys(("int", "int32"), "i"),
    **dict.fromkeys(("uint", "uint32"), "I"),
    **dict.fromkeys(("float", "float32"), "f"),
    **dict.fromkeys(("double", "float64"), "d"),
    "int64": "q",
    "uint64": "Q",
}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_LONGEST_HEADER = 1 << 20
_PADDING = b" \t\r\n\0\x1a"


class PlyElement(NamedTuple):
    """A table. A list property's items stand one after another in `values`."""

    values: dict[str, np.ndarray]
    lengths: dict[str, Ints]  # of each row's list, for the list properties


class _Property(NamedTuple):
    name: str
    item: str  # a type code that numpy and struct share
    length: str | None = None  # likewise, if it is a list


class _Declared(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


def parse_ply(data: bytes, most_rows: int) -> dict[str, PlyElement]:
    """Each element by its name, in lower case. An `InputError` gives the cause, and not the file's name."""
    head = data[:_LONGEST_HEADER]
    if not re.search(rb"format[ \t]+binary", head.partition(b"end_header")[0]):
        data = plain_bytes(data)
        head = data[:_LONGEST_HEADER]
    if not re.match(rb"(\xef\xbb\xbf)?\s*ply\s", head, re.IGNORECASE):
        raise InputError("it does not begin with 'ply'.")
    # Binary data may itself begin with a line feed.
    line_end = rb"\r" if b"ply\r" in head[:8] and b"ply\r\n" not in head[:9] else rb"\r?\n"
    if not (end := re.search(rb"[\r\n][ \t]*end_header[ \t]*(?:%s|\Z)" % line_end, head)):
        raise InputError("its header has no end, so it is cut short.")
    order, declared = _parse_header(decode_text(head[: end.start()]))
    for element in declared:
        if element.rows > most_rows:
            raise InputError(f"it declares {element.rows:,} {element.name} rows; the limit is {most_rows:,}.")
    body = memoryview(data)[end.end() :]
    if order == "=":  # as an array of numbers, text is one more binary layout
        body = parse_numbers(bytes(body)).view(np.uint8).data

    elements, offset = {}, 0
    for element in declared:
        elements[element.name], offset = _read_element(body, offset, element)
    if bytes(body[offset:]).strip(b"" if order == "=" else _PADDING):
        raise InputError("it holds more data than its header declares, so a count there is false.")
    return elements


def _parse_header(header: str) -> tuple[str, list[_Declared]]:
    order, elements = "", list[_Declared]()

    def code(name: str) -> str:
        return "=d" if order == "=" else order + _TYPES[name]

    for line in header.split("\n"):
        match line.lower().split():
            case ["format", name, *_] if name in _BYTE_ORDERS and not order:
                order = _BYTE_ORDERS[name]
            case ["element", name, rows] if order and re.fullmatch("[0-9]{1,18}", rows):
                elements.append(_Declared(name, int(rows), []))
            case ["property", "list", length, item, name] if elements and {length, item} <= _TYPES.keys():
                elements[-1].properties.append(_Property(name, code(item), code(length)))
            case ["property", item, name, *_] if elements and item in _TYPES:
                elements[-1].properties.append(_Property(name, code(item)))
            case ["format" | "element" | "property", *_]:
                raise InputError(f"the line {line.strip()[:60]!r} of its header is not valid.")
    return order, elements


def _read_element(body: memoryview, offset: int, element: _Declared) -> tuple[PlyElement, int]:
    """The element that starts at `offset`, and where it ends."""
    least = sum(struct.calcsize(column.length or column.item) for column in element.properties)
    if offset + least * element.rows > len(body):
        raise _cut_short(element)
    if not element.rows or not element.properties:
        return _read_rows(body, offset, element._replace(rows=0))
    if element.rows == 1:
        return _read_rows(body, offset, element)

    # Nearly always, every row is laid out like the first.
    _, end = _read_rows(body, offset, element._replace(rows=1))
    size = end - offset
    if offset + size * element.rows > len(body):
        return _read_rows(body, offset, element)
    table, at = PlyElement({}, {}), offset
    for name, item, length in element.properties:
        width = 1
        if length:
            table.lengths[name] = np.ndarray(element.rows, length, body, at, (size,))
            width = int(table.lengths[name][0])
            if (table.lengths[name] != width).any():
                return _read_rows(body, offset, element)
            table.lengths[name] = np.full(element.rows, width)
            at += struct.calcsize(length)
        step = struct.calcsize(item)
        items: np.ndarray = np.ndarray((element.rows, width), item, body, at, (size, step))
        table.values[name] = items.astype(item[1]).ravel()
        at += width * step
    return table, offset + size * element.rows


def _read_rows(body: memoryview, offset: int, element: _Declared) -> tuple[PlyElement, int]:
    """As `_read_element`, one row at a time."""
    columns = [
        (bytearray(), list[int](), struct.calcsize(item), struct.Struct(length) if length else None)
        for _, item, length in element.properties
    ]
    try:
        for _ in range(element.rows):
            for items, lengths, step, counter in columns:
                width = 1
                if counter:
                    (width,) = counter.unpack_from(body, offset)
                    if not 0 <= width <= len(body) or width % 1:
                        raise InputError(f"a list among its {element.name} rows has the length {width:g}.")
                    offset += counter.size
                    lengths.append(width := int(width))
                items += body[offset : (offset := offset + width * step)]
    except struct.error:
        raise _cut_short(element) from None
    if offset > len(body):
        raise _cut_short(element)
    table = PlyElement({}, {})
    for (name, item, length), (items, lengths, *_) in zip(element.properties, columns, strict=True):
        table.values[name] = np.frombuffer(items, item).astype(item[1])
        if length:
            table.lengths[name] = np.array(lengths, np.int64)
    return table, offset


def _cut_short(element: _Declared) -> InputError:
    return InputError(
        f"it is cut short: it ends before the {element.rows:,} {element.name} rows it declares."
    )
