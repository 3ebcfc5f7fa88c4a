"""The Object File Format, with or without colours and normals."""

import re

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.errors import InputError
from ..limits import check_count
from ..text import parse_rows, plain_bytes
from .polygons import polygon_mesh

# The counts may follow the keyword with no space, as in the ModelNet collection.
_HEADER = re.compile(rb"\s*(?:(?:ST)?C?N?OFF\s*)?(\d{1,18})[ \t]+(\d{1,18})[ \t\d]*(?:\n|\Z)", re.IGNORECASE)


def parse_off(data: bytes) -> Mesh:
    text = re.sub(rb"#[^\n]*", b"", plain_bytes(data))
    if not (header := _HEADER.match(text)):
        raise InputError("it does not begin with 'OFF' and its counts as text.")
    vertex_count, face_count = map(int, header.groups())
    check_count(face_count, vertex_count)
    numbers, widths = parse_rows(text[header.end() :])
    if len(widths) != vertex_count + face_count:
        raise InputError(
            f"it declares {vertex_count:,} vertices and {face_count:,} faces and holds {len(widths):,} rows, "
            "so it is cut short or a count is false."
        )
    starts = np.cumsum(widths) - widths
    sizes = numbers[starts[vertex_count:]]
    whole = (sizes >= 0) & (sizes < widths[vertex_count:]) & (sizes == np.floor(sizes))
    if (widths[:vertex_count] < 3).any() or not whole.all():
        raise InputError("a row has too few numbers, so it is cut short or damaged.")
    counts = sizes.astype(np.int64)
    places = np.arange(counts.sum()) + np.repeat(
        starts[vertex_count:] + 1 - np.cumsum(counts) + counts, counts
    )
    return polygon_mesh(numbers[starts[:vertex_count, None] + np.arange(3)], numbers[places], counts)
