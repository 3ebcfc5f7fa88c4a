"""STL, binary or ASCII. The stored normals are ignored: the winding and the shape say more."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.errors import InputError
from ..limits import check_count
from ..text import chunks, parse_numbers, plain_bytes
from .model import Model
from .polygons import polygon_mesh

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_NAME = re.compile(rb"solid(?:(?!facet\s+normal)[^\n])*")
_FACET_START = re.compile(rb"facet\s+normal|outer\s+loop")
_VERTEX = re.compile(rb"vertex(\s+\S+\s+\S+\s+\S+)")


def check_stl_header(path: Path) -> None:
    """Refuse a binary file with too many triangles without loading it."""
    with suppress(OSError), path.open("rb") as file:
        declared = int.from_bytes(file.read(_HEADER)[-4:], "little")
        held, spare = divmod(path.stat().st_size - _HEADER, _FACET.itemsize)
        if declared in (held, 0) and not spare:
            check_count(held)


def parse_stl(name: str, data: bytes) -> Model:
    declared = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    spare = len(data) - _HEADER - declared * _FACET.itemsize
    # A binary header may begin with "solid" too, so the length decides first.
    if spare != 0 and _is_text(data):
        return Model(name, _parse_text(plain_bytes(data)))
    if len(data) < _HEADER:
        raise InputError(f"it is only {len(data)} bytes long, so it is cut short or is no STL file.")
    notes = []
    # A writer that streams its triangles can't go back to fill in their count.
    if not declared and spare and not spare % _FACET.itemsize and data[_HEADER:].strip(b"\0"):
        declared, spare = spare // _FACET.itemsize, 0
        notes.append(
            f"The file's count of triangles was left at 0. Its length fits {declared:,}, which were read."
        )
    if spare < 0 or (spare >= _FACET.itemsize and data[-spare:].strip(b"\0\x1a \r\n")):
        held = (len(data) - _HEADER) // _FACET.itemsize
        cause = "it is cut short, or the count is false" if spare < 0 else "the count is false"
        raise InputError(f"it declares {declared:,} triangles and holds {held:,}, so {cause}.")
    check_count(declared)
    corners = np.frombuffer(data, _FACET, declared, _HEADER)["corners"].reshape(-1, 3)
    return Model(name, polygon_mesh(corners, np.arange(len(corners))), notes=tuple(notes))


def _is_text(data: bytes) -> bool:
    head = plain_bytes(data[:4096]).lower()
    return b"\0" not in head[_HEADER - 4 :] and bool(re.search(rb"^\s*solid|facet\s+normal", head))


def _parse_text(text: bytes) -> Mesh:
    check_count(text.count(b"endfacet"))
    pieces, facets, words = [], 0, 0
    for chunk in chunks(text):
        chunk = _NAME.sub(b"", chunk.lower())
        facets, words = facets + chunk.count(b"outer"), words + chunk.count(b"vertex")
        check_count(facets)
        pieces.append(parse_numbers(b"".join(_VERTEX.findall(chunk))))
    if not re.search(rb"end ?solid", _FACET_START.split(text[-4096:].lower())[-1]):
        raise InputError("it does not end with 'endsolid', so it is cut short.")
    corners = np.concatenate(pieces).reshape(-1, 3)
    if not len(corners) == words == 3 * facets:
        raise InputError(f"its {facets:,} facets have {len(corners):,} vertices, and not three each.")
    return polygon_mesh(corners, np.arange(len(corners)))
