"""What a scan's file holds."""

import importlib.util
from dataclasses import dataclass

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..refusals import UnsupportedError

MOST_POINTS = 30_000_000
MOST_BYTES = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Scan:
    """Points as they were saved, in the file's coordinates. Those that a camera missed may be NaN."""

    name: str
    points: Floats  # (n, 3)
    units: str | None = None  # a key of `METRES`, if the file or its format states one
    viewpoint: Floats | None = None  # (3,) where the scanner stood, if the file says
    notes: tuple[str, ...] = ()


def check_point_count(count: int) -> None:
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"it declares {count:,} points; it should have from 1 to {MOST_POINTS:,}.")


def require_scans_extra(library: str) -> None:
    if importlib.util.find_spec(library) is None:
        raise UnsupportedError(
            "its format needs the `scans` extra. Install it with `pip install laspy lazrs pye57`, "
            "or export the scan as PLY."
        )
