"""Ribbons across a patch, each placed by bisection so that its contact just overlaps the last one's."""

import numpy as np
from numpy.polynomial import Chebyshev

from ...geometry.frames import unit
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .contact import Pad
from .surface.spline import SplineSurface
from .workspace import Workspace

_MOST_RIBBONS = 1000
_TOLERANCE = 0.002  # of the distance between two ribbons
_STEEPEST = 1.0  # slope of a ribbon against u, beyond which it would soon fold over


def lay_ribbons(space: Workspace, pad: Pad, phase: float) -> list[Floats]:
    """Each ribbon's v at every u of the grid, from start to end, running past the margins all round.

    They grow both ways from a straight one, `phase` ribbon widths off the middle, so that the bends
    that each hands on to the next build up over only half of the patch.
    """
    rows = space.vs[(space.room >= 0).any(axis=0)]
    middle = np.full(len(space.us), (rows[0] + rows[-1]) / 2)
    width = 2 * np.median(ribbon_half_widths(space, pad, middle))
    if np.ptp(rows) > width * (1 - space.controls.overlap) * _MOST_RIBBONS / 2:
        raise _too_narrow(space, pad)
    ribbons = [middle + phase * width]
    for sense in (-1, 1):
        ribbons.reverse()
        farthest = np.where(space.room >= 0, sense * space.vs, -np.inf).max(axis=1)
        while (sense * ribbons[-1] < farthest).any():
            if len(ribbons) > _MOST_RIBBONS:
                raise _too_narrow(space, pad)
            ribbons.append(_next_ribbon(space, pad, ribbons[-1], sense))
    return ribbons


def ribbon_half_widths(space: Workspace, pad: Pad, ribbon: Floats) -> Floats:
    uv = np.column_stack([space.us, ribbon])
    return pad.half_widths_on(space.patch.surface, uv, _sideways(space.patch.surface, uv))


def _next_ribbon(space: Workspace, pad: Pad, ribbon: Floats, sense: int) -> Floats:
    surface, uv = space.patch.surface, np.column_stack([space.us, ribbon])
    points, sideways = surface.points(uv), sense * _sideways(surface, uv)
    steps, own = sideways @ surface.frame[:3, :2], pad.half_widths_on(surface, uv, sideways)

    low, high = np.zeros(len(uv)), np.full(len(uv), 3 * pad.radius)
    while (high - low > _TOLERANCE * high).any():
        middle = (low + high) / 2
        tried = uv + middle[:, None] * steps
        reach = (own + pad.half_widths_on(surface, tried, sideways)) * (1 - space.controls.overlap)
        gap = np.linalg.norm(surface.points(tried) - points, axis=1) > reach
        low, high = np.where(gap, low, middle), np.where(gap, middle, high)
    found = uv + ((low + high) / 2)[:, None] * steps

    # The surface past the outline is a guess, which must not bend the ribbon inside it.
    trusted = space.sample(space.room, (uv + found) / 2) > -own
    advance = sense * (found[:, 1] - np.interp(found[:, 0], space.us, ribbon))
    advance = np.interp(space.us, np.sort(found[:, 0]), advance[np.argsort(found[:, 0])])
    least = max(advance[trusted].min() if trusted.any() else np.median(advance), low.min() / 4) / 2
    degree = int(np.clip(np.ptp(space.us) / np.median(own + low), 2, min(10, len(uv) - 2)))
    curve = Chebyshev.fit(space.us, sense * ribbon + advance, degree, w=np.where(trusted, 1, 0.05))
    return sense * _flattened(np.maximum(curve(space.us), sense * ribbon + least), _STEEPEST * space.step)


def _flattened(values: Floats, rise: float) -> Floats:
    """The highest curve under `values` that changes by at most `rise` a step: overlap, rather than a gap."""
    ramp = rise * np.arange(len(values))
    values = np.minimum.accumulate(values - ramp) + ramp
    return np.minimum.accumulate((values + ramp)[::-1])[::-1] - ramp


def _sideways(surface: SplineSurface, uv: Floats) -> Floats:
    """Unit tangents square to the line, toward rising v."""
    return unit(np.cross(surface.normals(uv), np.gradient(surface.points(uv), axis=0)))


def _too_narrow(space: Workspace, pad: Pad) -> InputError:
    return InputError(
        f"Region {space.patch.number} would need hundreds of ribbons, because the pad is pressed in by only "
        f"{pad.depth * 1e3:.2g} mm. Use a softer or larger pad (polish.stiffness, polish.pad_radius), "
        "more force, or less overlap."
    )
