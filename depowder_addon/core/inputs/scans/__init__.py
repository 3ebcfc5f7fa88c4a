"""Point-cloud files. Each parser says what is wrong without the file's name."""

import re
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..ply import parse_ply
from ..text import plain_bytes, read_bytes
from .columns import parse_columns
from .pcd import parse_pcd
from .scan import MOST_BYTES, MOST_POINTS, Scan

__all__ = ["EXTENSIONS", "Scan", "holds_scan", "read_scan"]

EXTENSIONS = (".pcd", ".ply", ".xyz", ".csv", ".tsv", ".txt", ".asc", ".pts")


def holds_scan(path: Path) -> bool:
    """Whether the file is a point cloud. A PLY file is one if it declares no faces."""
    if path.suffix.lower() != ".ply":
        return path.suffix.lower() in EXTENSIONS
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            header = plain_bytes(file.read(1 << 16)).partition(b"end_header")[0].lower()
    except OSError:
        return False  # the mesh reader says why
    return b"element" in header and not re.search(rb"element\s+(face|tristrips)\s+0*[1-9]", header)


def read_scan(path: Path) -> Scan:
    data = read_bytes(path, MOST_BYTES)
    parse = {".pcd": parse_pcd, ".ply": _parse_ply_points}.get(path.suffix.lower(), parse_columns)
    try:
        if not data:
            raise InputError("it is empty.")
        with np.errstate(all="ignore"):  # NaN is how a camera marks a missing point
            return parse(path.stem, data)
    except InputError as error:
        raise InputError(f"Can't read {path.name}: {error} Mend it, or export it again.") from error
    except MemoryError:
        raise InputError(f"There is too little free memory to read {path.name}. Thin it out.") from None


def _parse_ply_points(name: str, data: bytes) -> Scan:
    vertices = parse_ply(data, MOST_POINTS).get("vertex")
    if vertices is None or not all(
        axis in vertices.values and axis not in vertices.lengths for axis in "xyz"
    ):
        raise InputError("it has no vertices with x, y and z.")
    return Scan(name, np.column_stack([vertices.values[axis] for axis in "xyz"]).astype(np.float64))
