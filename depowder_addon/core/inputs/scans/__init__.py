"""Point-cloud files. Each parser says what is wrong without the file's name."""

import re
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from .. import archives
from ..extensions import MESHES, SCANS
from ..ply import parse_ply
from ..refusals import UnsupportedError, explaining
from ..stored import Stored, on_disk
from ..text import plain_bytes, read_bytes
from .columns import parse_columns
from .e57 import parse_e57
from .las import parse_las
from .pcd import parse_pcd
from .scan import MOST_BYTES, MOST_POINTS, Scan

__all__ = ["EXTENSIONS", "Scan", "holds_scan", "read_scan"]

EXTENSIONS = SCANS

_PARSERS = {".pcd": parse_pcd, ".las": parse_las, ".laz": parse_las, ".e57": parse_e57}
_LONGEST_PLY_HEADER = 1 << 16
_CURE = "Mend it, or export it again."


def holds_scan(path: Path) -> bool:
    """Whether the file is a point cloud, or an archive of one. A PLY file is one if it declares no faces."""
    try:
        if path.suffix.lower() in archives.EXTENSIONS:
            files = [file for file in _unpacked(path) if file.extension in EXTENSIONS + MESHES]
            return bool(files) and all(
                _lacks_faces(file.read()) if file.extension == ".ply" else file.extension in EXTENSIONS
                for file in files
            )
        if path.suffix.lower() == ".ply" and path.is_file():
            with path.open("rb") as file:
                return _lacks_faces(file.read(_LONGEST_PLY_HEADER))
    except (OSError, InputError):
        return False  # the mesh reader says why
    return path.suffix.lower() in set(EXTENSIONS) - {".ply"}


def read_scan(path: Path) -> Scan:
    file = _scan_among(path.name, _unpacked(path))
    parse = (_PARSERS | {".ply": _parse_ply_points}).get(file.extension, parse_columns)
    with (
        explaining(file.label, _CURE),
        np.errstate(all="ignore"),
    ):  # NaN is how a camera marks a missing point
        if not (data := file.read()):
            raise InputError("it is empty.")
        return parse(file.stem, data)


def _unpacked(path: Path) -> list[Stored]:
    file = on_disk(path, read_bytes(path, MOST_BYTES), MOST_BYTES)
    with explaining(path.name, _CURE):
        return archives.unpack(file)


def _scan_among(name: str, files: list[Stored]) -> Stored:
    """A text file beside another scan is taken for its read-me."""
    scans = [file for file in files if file.extension in EXTENSIONS or len(files) == 1]
    scans = [file for file in scans if file.extension != ".txt"] or scans
    with explaining(name):
        if len(scans) != 1:
            raise UnsupportedError(
                f"it holds {len(scans):,} scans, and not one. Unpack the one that you want."
            )
    return scans[0]


def _lacks_faces(ply: bytes) -> bool:
    header = plain_bytes(ply[:_LONGEST_PLY_HEADER]).partition(b"end_header")[0].lower()
    return b"element" in header and not re.search(rb"element\s+(face|tristrips)\s+0*[1-9]", header)


def _parse_ply_points(name: str, data: bytes) -> Scan:
    vertices = parse_ply(data, MOST_POINTS).get("vertex")
    if vertices is None or not all(
        axis in vertices.values and axis not in vertices.lengths for axis in "xyz"
    ):
        raise InputError("it has no vertices with x, y and z.")
    return Scan(name, np.column_stack([vertices.values[axis] for axis in "xyz"]).astype(np.float64))
