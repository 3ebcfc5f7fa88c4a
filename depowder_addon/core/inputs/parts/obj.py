"""Wavefront OBJ. Only vertices and faces matter, so no material file is opened."""

import re
from itertools import compress

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import InputError
from ..limits import check_count
from ..text import chunks, parse_rows, plain_bytes
from .polygons import polygon_mesh

_STATEMENT = re.compile(rb"\n[ \t]*([vf][ \t][^#\n]*)")
_TEXTURE_AND_NORMAL = re.compile(rb"/\S*")


def parse_obj(data: bytes) -> Mesh:
    text = plain_bytes(data)
    if b"\\\n" in text:  # a continued line, unless it is a comment that ends in a Windows folder
        text = re.sub(rb"\\\n(?![a-z#])", b" ", text)
    check_count(text.count(b"\nf "))
    vertices, corners = [np.zeros((0, 3))], [np.zeros(0)]
    sizes: list[Ints] = [np.zeros(0, np.int64)]
    vertex_count = triangle_count = 0
    for chunk in chunks(text):
        lines = _STATEMENT.findall(b"\n" + chunk)
        is_vertex = np.array([line[0] for line in lines]) == ord("v")
        points, widths = _rows(b"\n".join(compress(lines, is_vertex.tolist())), b"v", int(is_vertex.sum()))
        vertices.append(points[(np.cumsum(widths) - widths)[:, None] + np.arange(3)])

        faces = _TEXTURE_AND_NORMAL.sub(b"", b"\n".join(compress(lines, (~is_vertex).tolist())))
        numbers, counts = _rows(faces, b"f", len(lines) - len(widths))
        # Numbers start at 1, and negative ones count back from the latest vertex.
        latest = np.repeat(vertex_count + np.cumsum(is_vertex)[~is_vertex], counts)
        corners.append(np.where(numbers < 0, latest + numbers, numbers - 1))
        sizes.append(counts)
        vertex_count, triangle_count = vertex_count + len(widths), triangle_count + int((counts - 2).sum())
        check_count(triangle_count, vertex_count)
    if not triangle_count and b"\nsurf " in text:
        raise InputError("it holds free-form surfaces, and no polygons.")
    return polygon_mesh(np.concatenate(vertices), np.concatenate(corners), np.concatenate(sizes))


def _rows(lines: bytes, keyword: bytes, count: int) -> tuple[Floats, Ints]:
    numbers, widths = parse_rows(lines[1:].replace(b"\n" + keyword, b"\n"))
    if len(widths) != count or (widths < 3).any():
        thing = "vertex" if keyword == b"v" else "face"
        raise InputError(f"a {thing} has fewer than three numbers, so it is cut short or damaged.")
    return numbers, widths
