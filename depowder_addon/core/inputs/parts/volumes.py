"""The volumes that a slicer makes an object of, and the shape that they print as."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum

from ...geometry.mesh import Mesh
from ..refusals import UnsupportedError


class Role(Enum):
    SOLID = ""
    NEGATIVE = "Negative volumes were cut away"
    HELPER = "Modifiers, support blockers and other volumes that are not printed were left out"


def named_role(name: str) -> Role:
    """By the names of PrusaSlicer, Bambu Studio and their offspring."""
    plain = name.strip().lower().replace("_", "")
    if plain in ("", "0", "modelpart", "normalpart"):
        return Role.SOLID
    if plain in ("negativevolume", "negativepart"):
        return Role.NEGATIVE
    if plain == "1" or re.search("modifier|enforcer|blocker|seam|brim", plain):
        return Role.HELPER
    raise UnsupportedError(
        f"it has a volume of the unknown kind {name[:40]!r}, which may or may not be printed. "
        "Export the part from the slicer as STL."
    )


def printed_shape(volumes: list[tuple[Role, Mesh]]) -> list[Mesh]:
    """A negative volume cuts every solid of its object, as it does once the slicer has sorted them."""
    solids, cutters = (
        [mesh for role, mesh in volumes if role == wanted and len(mesh.faces)]
        for wanted in (Role.SOLID, Role.NEGATIVE)
    )
    if not cutters:
        return solids
    from .booleans import cut

    return [rest for mesh in solids if len((rest := cut(mesh, cutters)).faces)]


def role_notes(roles: Iterable[Role]) -> list[str]:
    counts = Counter(roles)
    return [f"{role.value}: {counts[role]:,}." for role in Role if counts[role] and role != Role.SOLID]
