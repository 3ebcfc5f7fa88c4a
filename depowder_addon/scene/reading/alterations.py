"""Notice a body of the cell that was moved or reshaped by hand. Plans take those from the settings."""

from bpy.types import Object, Scene

from ..stored import lookup
from .likeness import digest
from .shapes import positions

_STAMP = "as_drawn"
_BODIES = ("fixture", "holder", "tool", "link")


def stamp(item: Object) -> None:
    """Its present shape is the cell's. The stamp is on the mesh, so that no undo can part the two."""
    item.data[_STAMP] = digest(positions(item.data))


def is_altered(item: Object) -> bool:
    # Version 1 stamped nothing, and drew the holder by its transform.
    stamped = item.data.get(_STAMP)
    moved = not item.matrix_basis.is_identity and (stamped or item[lookup.KIND] != "holder")
    return bool(
        moved or item.modifiers or item.constraints or stamped not in (None, digest(positions(item.data)))
    )


def altered_body(scene: Scene) -> Object | None:
    return next(filter(is_altered, lookup.generated(scene, *_BODIES)), None)
