"""What a part's file holds."""

from dataclasses import dataclass, field

from ...geometry.mesh import Mesh
from ..stored import Omission


@dataclass(frozen=True, eq=False)
class Model:
    """Triangles as they were saved: in the file's coordinates, unwelded and unrepaired."""

    name: str
    mesh: Mesh
    units: str | None = None  # a key of `METRES`, if the file or its format states one
    up: str | None = None  # "y" or "z", likewise
    notes: tuple[str, ...] = ()
    plate: str = ""  # its number and any name, in a slicer's project


@dataclass
class Contents:
    """Each part in a build or an archive, and what else is there."""

    models: list[Model] = field(default_factory=list)
    omitted: list[tuple[str, Omission]] = field(default_factory=list)  # each by its name
    failed: list[tuple[str, str]] = field(default_factory=list)  # an archive's files: name and message
