"""Notice a body of the cell that was moved or reshaped by hand. Plans take those from the settings."""

import numpy as np
from bpy.types import Object, Scene

from ..stored import lookup
from .likeness import digest
from .shapes import positions

_STAMP = "as_drawn"
_BODIES = ("fixture", "holder", "tool", "link")


def stamp(item: Object) -> None:
    """Its present place and shape are the cell's."""
    item[_STAMP] = _state(item)


def is_altered(item: Object) -> bool:
    if _STAMP in item:
        return bool(item[_STAMP] != _state(item))
    # Version 1 stamped nothing, and drew only the holder by its transform.
    return item[lookup.KIND] != "holder" and not item.matrix_basis.is_identity


def altered_body(scene: Scene) -> Object | None:
    return next(filter(is_altered, lookup.generated(scene, *_BODIES)), None)


def _state(item: Object) -> str:
    placement = np.rint(np.array(item.matrix_basis) * 1e6).astype(np.int64)
    return digest(
        placement, positions(item.data), np.array([len(item.modifiers), len(item.constraints)], np.int64)
    )
