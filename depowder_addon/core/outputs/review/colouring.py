"""A colour for each face of the part, and the legend that explains it, for any `Layer`."""

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np

from ...geometry.mesh import Mesh
from ...model.findings import Layer
from ...model.part import FaceRole, Part
from ...model.plan import Plan
from ...runtime.arrays import Bools, Floats, Ints
from ...settings.declaration import DISPLAY_UNITS
from . import palette
from .palette import Colour
from .reasons import reasons_of

_BAND_EDGES = (0.1, 0.5, 1.0, 2.0, 4.0)  # as multiples of the layer's target
MISSED, DOSE = "Missed", "Dose"  # the layers that divide the part into cleaned and not
WEAR = "Wear"  # its target is a limit
_WEAR_EDGES = (0.25, 0.5, 1.0, 1.5, 2.0)
_ROLES = {FaceRole.SKIP: ("Skipped", palette.SLATE), FaceRole.PROTECT: ("Kept clear", palette.INK)}


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colours: tuple[Colour, ...]  # several where the colours only tell neighbours apart
    share: float | None = None  # of the area to be worked on


@dataclass(frozen=True, eq=False)
class Colouring:
    colours: Floats  # (f, 3) sRGB
    legend: tuple[LegendEntry, ...]  # only what occurs


def colour_plan(plan: Plan) -> dict[str, Colouring]:
    """Each layer's, by its name."""
    cleaned = plan.findings.figures.get("cleaned_pct")
    return {
        layer.name: colour_layer(layer, plan.part, cleaned if layer.name in (MISSED, DOSE) else None)
        for layer in plan.findings.layers
    }


def outcome_layer(plan: Plan) -> Layer | None:
    """The one that shows what is left undone. It is the first view of a plan that has one."""
    layers = plan.outcome.layers if plan.outcome else plan.coverage.layers
    return next((layer for layer in layers if layer.kind == "categories"), None)


def colour_layer(layer: Layer, part: Part, done_pct: float | None = None) -> Colouring:
    """Faces that are not worked on take their role's colour, whatever the layer says of them.

    `done_pct` is the plan's own figure for what the layer shows as done. It was measured on finer
    points than the faces, so the legend takes it over and divides the rest as the faces do.
    """
    shares = np.where(part.roles == FaceRole.WORK, part.mesh.areas, 0) / max(part.work_area, 1e-300)
    if layer.kind == "regions":
        colours, legend = _colour_regions(layer.values.astype(np.int64), part.mesh, shares)
    elif layer.kind == "categories":
        colours, legend = colour_categories(layer, shares, done_pct)
    else:
        colours, legend = _colour_scalar(layer, shares, done_pct)
    colours[part.roles == FaceRole.BURIED] = palette.SLATE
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


def colour_categories(
    layer: Layer, areas: Floats, done_pct: float | None = None
) -> tuple[Floats, list[LegendEntry]]:
    """Shares are of the `areas` that are counted, as the figures' are. The largest fault comes first."""
    values, reasons = np.maximum(layer.values.astype(np.int64), 0), reasons_of(layer.labels)
    missed, counted = np.array([(reason.missed, reason.counted) for reason in reasons]).T
    totals = np.bincount(values, areas, len(reasons))
    shares = _agreeing(totals * counted / max(totals @ counted, 1e-300), counted & ~missed, done_pct)
    legend = []
    for k in np.lexsort((-totals * missed, missed, ~counted)):
        if totals[k]:
            label = reasons[k].title or layer.labels[k]
            share = float(shares[k]) if counted[k] else None
            legend.append(LegendEntry(label[:1].upper() + label[1:], (reasons[k].colour,), share))
    return np.array([reason.colour for reason in reasons])[values], legend


def _colour_scalar(layer: Layer, shares: Floats, done_pct: float | None) -> tuple[Floats, list[LegendEntry]]:
    wear = layer.name == WEAR
    edges = np.array(_WEAR_EDGES if wear else _BAND_EDGES) * layer.target
    symbol, factor = DISPLAY_UNITS.get(layer.unit, (layer.unit, 1))
    marks = [np.format_float_positional(edge * factor, 3, fractional=False, trim="-") for edge in edges]
    ranges = [
        f"Under {marks[0]}",
        *(f"{low} to {high}" for low, high in pairwise(marks)),
        f"Over {marks[-1]}",
    ]
    labels = [f"{text} {symbol}".strip() for text in ranges]
    labels[_BAND_EDGES.index(1.0) + 1] += " (too much)" if wear else " (target)"
    # A value that was stored in single precision must not fall short of a target that it met.
    bands = np.where(np.isnan(layer.values), len(labels), np.digitize(layer.values, edges * (1 - 1e-6)))
    labels, colours = [*labels, "No value"], (*(palette.WEAR if wear else palette.BANDS), palette.SLATE)
    totals = _agreeing(
        np.bincount(bands, shares, len(labels)).astype(float),
        np.r_[False, edges >= layer.target, False],
        done_pct,
    )
    legend = [LegendEntry(labels[k], (colours[k],), float(totals[k])) for k in np.flatnonzero(totals)]
    return np.array(colours)[bands], legend


def _agreeing(shares: Floats, done: Bools, done_pct: float | None) -> Floats:
    """Scaled so that those that are `done` add up to the figure, and the others to the rest."""
    if done_pct is None:
        return shares
    wanted = np.where(done, done_pct / 100, 1 - done_pct / 100)
    return wanted * shares / np.maximum(np.where(done, shares @ done, shares @ ~done), 1e-300)
