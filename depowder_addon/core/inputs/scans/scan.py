"""What a scan's file holds."""

from dataclasses import dataclass

from ...runtime.arrays import Floats

MOST_POINTS = 30_000_000
MOST_BYTES = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Scan:
    """Points as they were saved, in the file's coordinates. Those that a camera missed may be NaN."""

    name: str
    points: Floats  # (n, 3)
    units: str | None = None  # a key of `METRES`, if the file or its format states one
    viewpoint: Floats | None = None  # (3,) where the scanner stood, if the file says
