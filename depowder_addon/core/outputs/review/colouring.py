"""A colour for each face of the part, and the legend that explains it, for any `Layer`."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from ...geometry.mesh import Mesh
from ...model.findings import Layer
from ...model.part import FaceRole, Part
from ...runtime.arrays import Floats, Ints
from ...settings.declaration import DISPLAY_UNITS
from . import palette
from .palette import Colour

_BAND_EDGES = (0.1, 0.5, 1.0, 2.0, 4.0)  # as multiples of the layer's target
_NO_FAULT = "not counted"  # how the label of a category begins that is neither done nor missed
_ROLES = {FaceRole.SKIP: ("Skipped", palette.GREY), FaceRole.PROTECT: ("Kept clear", palette.INK)}


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colours: tuple[Colour, ...]  # several where the colours only tell neighbours apart
    share: float | None = None  # of the area to be worked on


@dataclass(frozen=True, eq=False)
class Colouring:
    colours: Floats  # (f, 3) sRGB
    legend: tuple[LegendEntry, ...]  # only what occurs


def colour_layer(layer: Layer, part: Part) -> Colouring:
    """Faces that are not worked on take their role's colour, whatever the layer says of them."""
    shares = np.where(part.roles == FaceRole.WORK, part.mesh.areas, 0) / max(part.work_area, 1e-300)
    if layer.kind == "regions":
        colours, legend = _colour_regions(layer.values.astype(np.int64), part.mesh, shares)
    elif layer.kind == "categories":
        colours, legend = _colour_categories(layer, shares)
    else:
        colours, legend = _colour_scalar(layer, shares)
    colours[part.roles == FaceRole.BURIED] = palette.GREY
    for role, (label, colour) in _ROLES.items():
        if (faces := part.roles == role).any():
            colours[faces] = colour
            legend.append(LegendEntry(label, (colour,)))
    return Colouring(colours, tuple(legend))


def _colour_regions(regions: Ints, mesh: Mesh, shares: Floats) -> tuple[Floats, list[LegendEntry]]:
    here, there = np.repeat(regions, 3), regions[mesh.neighbours.ravel()]
    borders = (mesh.neighbours.ravel() >= 0) & (here >= 0) & (here < there)
    names = np.unique(regions[regions >= 0])
    near: dict[int, set[int]] = {name: set() for name in names.tolist()}
    for first, second in set(zip(here[borders].tolist(), there[borders].tolist(), strict=True)):
        near[first].add(second)
        near[second].add(first)
    chosen: dict[int, int] = {}
    for name in reversed(_smallest_first(near)):
        chosen[name] = min(set(range(len(near[name]) + 1)) - {chosen.get(other) for other in near[name]})
    slots = np.array([chosen[name] for name in names.tolist()], np.int64) % len(palette.REGIONS)

    colours = np.tile(palette.PALE, (len(regions), 1))
    colours[regions >= 0] = np.array(palette.REGIONS)[slots[np.searchsorted(names, regions[regions >= 0])]]
    used = tuple(palette.REGIONS[slot] for slot in np.unique(slots))
    legend = [LegendEntry(f"{len(names)} in all", used)] if used else []
    if (outside := float(shares[regions < 0].sum())) > 0:
        legend.append(LegendEntry("In none", (palette.PALE,), outside))
    return colours, legend


def _smallest_first(near: dict[int, set[int]]) -> list[int]:
    """Again and again, the region with the fewest neighbours left. Coloured backward, a sphere needs six.

    networkx has this order, but importing it takes longer than all else here.
    """
    left = {name: len(others) for name, others in near.items()}
    heap, order = sorted((count, name) for name, count in left.items()), []
    while heap:
        _, name = heappop(heap)
        if left.pop(name, None) is not None:
            order.append(name)
            for other in filter(left.__contains__, near[name]):
                left[other] -= 1
                heappush(heap, (left[other], other))
    return order


def _colour_categories(layer: Layer, shares: Floats) -> tuple[Floats, list[LegendEntry]]:
    """The commonest faults get a colour each; if colours run out, the rest share the last."""
    values = np.maximum(layer.values.astype(np.int64), 0)
    totals = np.bincount(values, shares, len(layer.labels))
    present = [int(index) for index in np.argsort(-totals, kind="stable") if index and totals[index] > 0]
    excused = [index for index in present if layer.labels[index].startswith(_NO_FAULT)]
    faults = [index for index in present if index not in excused]
    named = faults if len(faults) <= len(palette.FAULTS) else faults[: len(palette.FAULTS) - 1]
    shown = [0, *named, *excused]
    classes = np.full(len(totals), len(shown))
    classes[shown] = np.arange(len(shown))
    labels = [layer.labels[index][:1].upper() + layer.labels[index][1:] for index in shown]
    colours = (
        palette.PALE,
        *palette.FAULTS[: len(named)],
        *[palette.GREY] * len(excused),
        palette.FAULTS[-1],
    )
    return _colour_classes(classes[values], [*labels, "Other reasons"], colours, shares)


def _colour_scalar(layer: Layer, shares: Floats) -> tuple[Floats, list[LegendEntry]]:
    edges = np.array(_BAND_EDGES) * layer.target
    symbol, factor = DISPLAY_UNITS.get(layer.unit, (layer.unit, 1))
    marks = [np.format_float_positional(edge * factor, 3, fractional=False, trim="-") for edge in edges]
    ranges = [
        f"Under {marks[0]}",
        *(f"{low} to {high}" for low, high in pairwise(marks)),
        f"Over {marks[-1]}",
    ]
    labels = [f"{text} {symbol}".strip() for text in ranges]
    labels[_BAND_EDGES.index(1.0) + 1] += " (target)"
    # A value that was stored in single precision must not fall short of a target that it met.
    bands = np.where(np.isnan(layer.values), len(labels), np.digitize(layer.values, edges * (1 - 1e-6)))
    return _colour_classes(bands, [*labels, "No value"], (*palette.BANDS, palette.GREY), shares)


def _colour_classes(
    classes: Ints, labels: list[str], colours: tuple[Colour, ...], shares: Floats
) -> tuple[Floats, list[LegendEntry]]:
    totals = np.bincount(classes, shares, len(labels))
    legend = [LegendEntry(labels[k], (colours[k],), float(totals[k])) for k in np.flatnonzero(totals)]
    return np.array(colours)[classes], legend
