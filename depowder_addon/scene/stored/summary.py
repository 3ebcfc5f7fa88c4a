"""What the panels show of a plan. It is stored beside the plan, so that drawing them never parses one."""

import json
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any


@dataclass(frozen=True)
class Summary:
    figures: dict[str, list[str]] = field(default_factory=dict)  # each one's label and text
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    legends: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # each layer's `LegendEntry`s
    problems: int = 0
    viewpoints: int = 0
    moves: bool = False  # it has a trajectory
    steps: list[str] | None = None  # a routing plan's, for a person
    outcome_layer: str = ""  # the one that shows what is left undone
    cures: dict[str, list[str]] = field(default_factory=dict)  # for each problem's name, the `Cure`s' names
    set_up: int = 0  # its number; 0 if the part stands on a post just as the user put it
    instruction: str = ""  # how to mount the part
    picture: str = ""  # of that: a square of RGBA bytes from the bottom row up, deflated, in base 64
    prints: list[str] = field(default_factory=list)  # the names of the solids to print

    def to_json(self) -> str:
        return json.dumps(asdict(self))


@lru_cache(maxsize=4)
def parse_summary(text: str) -> Summary:
    stored = json.loads(text or "{}")
    return Summary(**(stored if "steps" in stored else _from_version_1(stored)))


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It kept a routing plan's steps at the end of the notes, and their number among the figures."""
    stored["outcome_layer"] = next(
        (name for name in stored.get("legends", ()) if name in ("Missed", "Coverage")), ""
    )
    if (count := stored.get("figures", {}).get("moves")) is None:
        return stored
    return stored | {"steps": stored["notes"][len(stored["notes"]) - int(count[1]) :]}


@dataclass(frozen=True)
class CheckSummary:
    cleanable: bool
    headline: str
    verdict: str
    legend: list[dict[str, Any]]

    def to_json(self) -> str:
        return json.dumps(asdict(self))


@lru_cache(maxsize=4)
def parse_check(text: str) -> CheckSummary:
    return CheckSummary(**json.loads(text))
