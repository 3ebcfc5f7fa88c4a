"""Why no stroke could be laid on a part, and the settings with which one could."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...model.part import Part
from ...runtime.errors import InputError
from ...settings import Settings
from .contact import Pad
from .ground import map_ground
from .surface.patches import Survey
from .trimming import lay_tracks
from .workspace import Workspace, map_workspaces

_MARGINS = tuple(f"polish.margin_{side}" for side in ("start", "end", "left", "right"))
_PAD_RADII = (0.04, 0.025, 0.015, 0.01, 0.005, 0.002)  # that are tried, below the chosen one


def explain_no_room(part: Part, survey: Survey, settings: Settings, spaces: list[Workspace]) -> str:
    """What it proposes has been tried."""
    unbounded = settings.changed(dict.fromkeys(_MARGINS, 0.0) | {"polish.regions": ()})
    width = 2 * max(float(space.room.max()) for space in map_workspaces(part, survey, unbounded))
    size = " × ".join(f"{side * 1e3:.3g}" for side in np.ptp(part.mesh.bounds, axis=0))
    margins_fit = any((space.room >= 0).any() for space in spaces)
    cause = "The pad fits on no region" if margins_fit else "No region is wider than its margins"
    finding = f"{cause}: {part.name} is {size} mm, and its widest region about {max(width, 0) * 1e3:.3g} mm."
    # The margins leave half of that width, rounded down to half a millimetre.
    margin = min(
        max(math.floor(width / 4 / 0.0005) * 0.0005, 0.0), *(settings.values()[key] for key in _MARGINS)
    )
    cure = "No pad that can be set fits on it."
    for changes in _trials(settings, margin):
        with suppress(InputError):
            if _has_stroke(part, survey, settings.changed(changes | {"polish.regions": ()})):
                cure = f"It can be polished with {_described(changes)}."
                break
    return " ".join([finding, cure, *(part.units_doubt.sentences(part.name) if part.units_doubt else ())])


def _trials(settings: Settings, margin: float) -> Iterator[dict[str, float]]:
    """From the least change to the most."""
    margins = {key: margin for key in _MARGINS if settings.values()[key] > margin}
    yield margins
    for radius in _PAD_RADII:
        if radius < settings.polish.pad_radius:
            yield margins | {"polish.pad_radius": radius}


def _has_stroke(part: Part, survey: Survey, settings: Settings) -> bool:
    pad = Pad.of(settings)
    return any(
        (space.free >= 0).any() and lay_tracks(space, pad, map_ground(part, space, pad, [], []))
        for space in map_workspaces(part, survey, settings)
    )


def _described(changes: dict[str, float]) -> str:
    said = [
        f"the four polish.margin settings at {changes[key] * 1e3:g} mm" for key in _MARGINS if key in changes
    ][:1]
    if radius := changes.get("polish.pad_radius"):
        said.append(f"polish.pad_radius at {radius * 1e3:g} mm")
    return " and ".join(said) or "polish.regions cleared"
