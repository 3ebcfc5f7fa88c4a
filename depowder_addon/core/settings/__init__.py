"""Everything that a user can set. Importing this needs nothing beyond the standard library."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from ..runtime.errors import InputError
from .cell import CellSettings
from .controller import ControllerSettings
from .declaration import Declaration, Section, setting
from .holder import HolderSettings
from .jet import JetSettings, NozzleSettings
from .motion import MotionSettings, PlacementSettings
from .part import PartSettings
from .polish import POLISH_DEFAULTS, PolishSettings
from .routing import RoutingSettings
from .sweep import SweepSettings
from .viewpoints import ViewpointsSettings

# Each is a package of `coverage`, with the settings that it starts from.
STRATEGIES: dict[str, dict[str, Any]] = {
    "viewpoints": {},
    "sweep": {},
    "polish": POLISH_DEFAULTS,
}

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {"strategy": "viewpoints", "viewpoints.optimise": False, "motion.mode": "stops"},
    "shop": {
        "cell.carries": "part",
        "cell.enclosed": True,
        "cell.home": (0.6, -2.2, -1.3, -0.25, -1.4, 0.0),
        "holder.kind": "stem",
        "jet.footprint": "bell",
        "jet.spread": math.radians(4),
        "jet.wear_limit": 6.0,
        "motion.patience": 12.0,
        "motion.reversal_cost": 0.11,
        "motion.rounds": 32,
    },
}


@dataclass(frozen=True)
class Settings(Section):
    """A key is "table.name", such as "jet.standoff", or a bare name for the few at the top."""

    strategy: str = setting("viewpoints", "How the surface is covered", choices=tuple(STRATEGIES))
    robot: bool = setting(True, "Plan the arm's motion; off stops after the tool path")
    seed: int = setting(0, "The same input and seed give the same plan", low=0, high=2**31 - 1, advanced=True)

    part: PartSettings = field(default_factory=PartSettings)
    cell: CellSettings = field(default_factory=CellSettings)
    holder: HolderSettings = field(default_factory=HolderSettings)
    nozzle: NozzleSettings = field(default_factory=NozzleSettings)
    jet: JetSettings = field(default_factory=JetSettings)
    viewpoints: ViewpointsSettings = field(default_factory=ViewpointsSettings)
    sweep: SweepSettings = field(default_factory=SweepSettings)
    polish: PolishSettings = field(default_factory=PolishSettings)
    routing: RoutingSettings = field(default_factory=RoutingSettings)
    motion: MotionSettings = field(default_factory=MotionSettings)
    placement: PlacementSettings = field(default_factory=PlacementSettings)
    controller: ControllerSettings = field(default_factory=ControllerSettings)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Settings:
        """The defaults, then the chosen strategy's own, then these values."""
        strategy = cls(strategy=values.get("strategy", cls.strategy)).strategy
        return cls().changed(STRATEGIES[strategy] | dict(values))

    def declared(self) -> Iterator[tuple[str, Declaration]]:
        """Every key with its declaration."""
        yield from self.declarations()
        for table, section in self.sections():
            yield from ((f"{table}.{name}", declaration) for name, declaration in section.declarations())

    def values(self) -> dict[str, Any]:
        return {key: reduce(getattr, key.split("."), self) for key, _ in self.declared()}

    def changed(self, values: Mapping[str, Any]) -> Settings:
        """A copy with these keys set. An unknown key or a bad value is an `InputError`."""
        known = dict(self.declared())
        tables: dict[str, dict[str, Any]] = {"": {}}
        for key, value in values.items():
            if key not in known:
                raise _unknown_key(key, known)
            table, _, name = key.rpartition(".")
            tables.setdefault(table, {})[name] = value
        top = tables.pop("")
        return replace(
            self, **top, **{table: replace(getattr(self, table), **new) for table, new in tables.items()}
        )


def as_version_1_meant(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values from a file of that version, in which a sweep was always followed exactly."""
    return ({"sweep.exact": True} if values.get("strategy") == "sweep" else {}) | dict(values)


def _unknown_key(key: str, known: Mapping[str, Declaration]) -> InputError:
    if example := next((other for other in known if other.startswith(f"{key}.")), None):
        return InputError(f"{key!r} is a table. Give each of its settings a key, such as {example!r}.")
    return InputError(f"There is no setting {key!r}. Did you mean {_nearest_key(key, known)!r}?")


def _nearest_key(key: str, known: Mapping[str, Declaration]) -> str:
    def likeness(other: str) -> float:
        pairs = (key.lower(), other), (key.lower().rpartition(".")[2], other.rpartition(".")[2])
        return sum(difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs)

    return max(known, key=likeness)
