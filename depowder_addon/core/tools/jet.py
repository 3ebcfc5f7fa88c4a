"""The jet, defined once. It is geometry, and no physics of powder.

A point lies at `offset` from the aim point, h = offset · direction of it toward the nozzle, and ρ from the
axis. The jet's width there is w = r − h tan(spread), and its ray comes from the cone's apex.
In a second the point gets

    (r / w)² · intensity(ρ² / w²) · cos(incidence)

seconds of dose, if it is in range, faces the jet squarely enough, and is in no shadow.
"""

from importlib import import_module
from typing import NamedTuple

import numpy as np

from ..geometry.vectors import Vector, along, dot, scaled
from ..runtime.arrays import Floats, Single
from ..runtime.compiled import leaf
from ..settings.jet import JetSettings

_SAMPLES = 257


class Jet(NamedTuple):
    radius: float  # r, the width at the aim point
    standoff: float  # from the aim point to the nozzle's mouth
    near: float  # the range, either side of the aim point
    far: float
    min_cosine: float
    widening: float  # tan(spread)
    extent: float  # in widths
    profile: Floats  # the intensity at even steps of ρ² / w², from the axis out to the extent


def jet_of(settings: JetSettings) -> Jet:
    footprint = import_module(f"..footprints.{settings.footprint}", __name__)
    return Jet(
        settings.spot_radius,
        settings.standoff,
        settings.standoff_slack,
        settings.standoff_slack,
        float(np.cos(settings.max_incidence)),
        float(np.tan(settings.spread)),
        footprint.EXTENT,
        footprint.intensity(np.linspace(0, footprint.EXTENT**2, _SAMPLES)),
    )


def spot_of(settings: JetSettings) -> Jet:
    """The even, parallel beam that carries the same media. Strategies cover the surface with it."""
    return jet_of(settings)._replace(widening=0.0, extent=1.0, profile=np.ones(2))


def wearing(jet: Jet) -> Jet:
    """The jet as it wears a surface: at any incidence, from the nozzle's mouth on."""
    return jet._replace(near=jet.standoff, min_cosine=0.0)


def intensity_at(jet: Jet, squares: Floats) -> Floats:
    return np.interp(squares, np.linspace(0, jet.extent**2, len(jet.profile)), jet.profile, right=0.0)


def least_dose_of_passes(jet: Jet, spacing: float) -> float:
    """The least dose × speed, in metres, that straight, square-on passes this far apart give a plane."""
    reach = jet.extent * jet.radius
    beside = int(reach / spacing) + 2
    offsets = (np.linspace(0, 0.5, 51)[:, None] + np.arange(-beside, beside + 1)) * spacing
    half_chords = np.sqrt(np.maximum(reach**2 - offsets**2, 0))
    squares = offsets[..., None] ** 2 + (half_chords[..., None] * (np.arange(32) + 0.5) / 32) ** 2
    return float(
        (2 * half_chords * intensity_at(jet, squares / jet.radius**2).mean(axis=-1)).sum(axis=1).min()
    )


@leaf
def ray_to(jet: Jet, offset: Vector, direction: Vector) -> Vector:
    """The unit vector from a point toward the cone's apex."""
    ray = along(direction, offset, -jet.widening / jet.radius)
    return scaled(ray, 1 / np.sqrt(dot(ray, ray)))


@leaf
def strength(jet: Jet, offset: Vector, direction: Vector) -> float:
    """(r / w)² · intensity at a point, or 0 out of range."""
    rise = dot(offset, direction)
    width = jet.radius - rise * jet.widening
    place = (dot(offset, offset) - rise**2) / (width * jet.extent) ** 2 * (len(jet.profile) - 1)
    if place > len(jet.profile) - 1 or rise > jet.near or rise < -jet.far:
        return 0.0
    step = min(int(place), len(jet.profile) - 2)
    inner, outer = jet.profile[step], jet.profile[step + 1]
    return (jet.radius / width) ** 2 * (inner + (place - step) * (outer - inner))


@leaf
def blurred_spot(
    square: Single, cosine: Single, sharpness: Single, min_cosine: Single, steepness: Single
) -> Single:
    """How much of a point `spot_of` strikes, from 0 to 1, at ρ² / r² = `square`. All is single precision.

    It is a half on the spot's edge and falls by `sharpness` for each unit of the square. It rises from the
    least cosine with the slope `steepness`.
    """
    zero, one = np.float32(0), np.float32(1)
    share, facing = (one - square) * sharpness + np.float32(0.5), (cosine - min_cosine) * steepness
    share = share if share < facing else facing
    share = share if share < one else one
    return share if share > zero else zero
