"""How the arm moves, and where the part may be put for it."""

import math
from dataclasses import dataclass

from .declaration import Section, setting


@dataclass(frozen=True)
class MotionSettings(Section):
    mode: str = setting(
        "flow", "flow blasts on the move; stops halts at each viewpoint", choices=("flow", "stops")
    )
    dwell: float = setting(0.2, "Time that the jet stays on at each stop", unit="s", low=0.005, high=60)
    patience: float = setting(
        10.0,
        "How many times the usual time flow may spend on a hard spot; lower is quicker, higher is cleaner",
        low=1,
        high=1000,
    )
    reversal_cost: float = setting(
        0.07,
        "Cycle time that flow gives to spare a joint one turn back; higher is calmer",
        unit="s",
        low=0,
        high=1,
        advanced=True,
    )
    rounds: int = setting(
        12,
        "Rounds in which flow is shaped; more plan slower, and give a slightly better motion",
        low=4,
        high=200,
        advanced=True,
    )
    rolls: int = setting(12, "Turns about the jet that are tried at each pose", low=1, high=72, advanced=True)
    max_wind_up: float = setting(
        2 * math.pi,
        "How far each wrist joint may turn either way from home, for the hose's sake",
        unit="rad",
        low=math.pi,
        high=4 * math.pi,
        advanced=True,
    )


@dataclass(frozen=True)
class PlacementSettings(Section):
    mode: str = setting(
        "fixed", "auto searches for the best place and turn of the part", choices=("fixed", "auto")
    )
    max_shift: float = setting(0.15, "How far the holder may move across the table", unit="m", low=0, high=2)
    min_height: float = setting(0.04, "The shortest holder", unit="m", low=0, high=2)
    max_height: float = setting(0.30, "The tallest holder", unit="m", low=0, high=2)
    max_turn: float = setting(
        math.pi, "How far the part may turn either way", unit="rad", low=0, high=math.pi
    )
