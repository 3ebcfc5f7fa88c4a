"""What a stage has to show. Blender and the report draw these without knowing the strategy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from ..geometry.mesh import PACKED, Mesh
from ..runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Layer:
    """A value for each face of the part's mesh.

    regions: whole numbers, neighbours drawn in distinct colours; -1 for none.
    categories: indices into `labels`, of which the first means that all is well.
    scalar: numbers in `unit`, to be compared with `target`.
    """

    name: str  # "Clusters", "Dose", "Missed"
    kind: Literal["regions", "categories", "scalar"]
    values: Floats | Ints = field(metadata=PACKED)
    labels: tuple[str, ...] = ()
    unit: str = ""
    target: float = 1.0


@dataclass(frozen=True, eq=False)
class Curves:
    """Polylines that share a name and a colour."""

    name: str  # "Coverage path"
    lines: tuple[Floats, ...] = field(metadata=PACKED)  # each (n, 3); a single point is a marker
    arrows: bool = False
    times: Floats | None = None  # (k,) if given, the lines are one moving curve at these moments


@dataclass(frozen=True, eq=False)
class Surface:
    """A mesh other than the part's own, such as a fitted patch."""

    name: str
    mesh: Mesh


@dataclass(frozen=True, eq=False)
class Problem:
    """A connected spot that the plan leaves undone."""

    point: Floats  # (3,)
    normal: Floats  # (3,)
    area: float
    reason: str


@dataclass(frozen=True, eq=False)
class Findings:
    """A figure's name is its label and unit: `cleaned_pct`, `cycle_time_s`, `least_clearance_m`,
    `area_m2`, `deviation_rad`, or a plain count or ratio such as `viewpoints`."""

    figures: dict[str, float] = field(default_factory=dict)
    layers: tuple[Layer, ...] = ()
    curves: tuple[Curves, ...] = ()
    surfaces: tuple[Surface, ...] = ()
    problems: tuple[Problem, ...] = ()  # the largest first
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # what a user must see before anything else

    def __add__(self, other: Findings) -> Findings:
        return Findings(
            self.figures | other.figures,
            self.layers + other.layers,
            self.curves + other.curves,
            self.surfaces + other.surfaces,
            self.problems + other.problems,
            self.notes + other.notes,
            self.warnings + other.warnings,
        )


_UNITS = {"pct": (1, "%"), "s": (1, "s"), "m": (1e3, "mm"), "m2": (1e4, "cm²"), "rad": (57.29578, "°")}
_SPELLINGS = {"rms": "RMS", "hausdorff": "Hausdorff"}


def describe_figure(name: str, value: float) -> tuple[str, str]:
    """("Least clearance", "3.1 mm") for ("least_clearance_m", 0.0031)."""
    stem, _, suffix = name.rpartition("_")
    if suffix in _UNITS:
        factor, symbol = _UNITS[suffix]
        name, text = stem, f"{value * factor:.{2 if 0 < abs(value * factor) < 1 else 1}f} {symbol}"
    else:
        text = f"{value:.0f}" if value == round(value) else f"{value:.2f}"
    label = " ".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    return label[:1].upper() + label[1:], text.replace(" °", "°")
