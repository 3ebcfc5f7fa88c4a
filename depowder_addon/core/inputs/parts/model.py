"""What a part's file holds."""

from dataclasses import dataclass

from ...geometry.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Model:
    """Triangles as they were saved: in the file's coordinates, unwelded and unrepaired."""

    name: str
    mesh: Mesh
    units: str | None = None  # a key of `METRES`, if the file or its format states one
    up: str | None = None  # "y" or "z", likewise
    notes: tuple[str, ...] = ()
