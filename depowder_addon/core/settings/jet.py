"""The jet and the nozzle that it leaves."""

import math
from dataclasses import dataclass

from ..runtime.errors import InputError
from .declaration import Section, setting

FOOTPRINTS = ("even", "bell")  # each is a module of `tools.footprints`


@dataclass(frozen=True)
class JetSettings(Section):
    spot_radius: float = setting(
        0.005 * 2**0.5, "Radius of the spot that the jet cleans", unit="m", low=0.0005, high=0.1
    )
    standoff: float = setting(
        0.05, "Best distance from the nozzle to the surface", unit="m", low=0.005, high=0.5
    )
    standoff_slack: float = setting(
        0.02, "How much nearer or farther the jet still cleans", unit="m", low=0.001, high=0.2, advanced=True
    )
    max_incidence: float = setting(
        math.pi / 3,
        "Widest angle from the surface normal at which the jet still cleans",
        unit="rad",
        low=math.radians(5),
        high=math.radians(85),
        advanced=True,
    )
    exposure: float = setting(
        0.1, "Time that a square-on jet needs to clean a point", unit="s", low=0.005, high=10
    )

    footprint: str = setting(
        "even", "even has a sharp edge; bell fades, to 1/e at the spot's radius", choices=FOOTPRINTS
    )
    spread: float = setting(
        0.0, "Half the angle at which the jet widens", unit="rad", low=0, high=math.radians(15)
    )
    wear_limit: float = setting(
        0.0,
        "Exposures that flow lets no more than a hundredth of the area get; 0 for no limit",
        low=0,
        high=1000,
    )
    valve_delay: float = setting(
        0.0, "From a command to the valve until the jet starts or stops", unit="s", low=0, high=5
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.standoff_slack >= self.standoff:
            raise InputError(
                "jet.standoff_slack must be less than jet.standoff. Lower it, or stand farther off."
            )
        if self.standoff * math.tan(self.spread) >= 0.95 * self.spot_radius:
            raise InputError(
                "At this jet.spread the jet would have no width at the nozzle's mouth. "
                "Lower it or jet.standoff, or raise jet.spot_radius."
            )
        if 0 < self.wear_limit < 2:
            raise InputError(
                "jet.wear_limit leaves no room above a full dose. Make it 2 or more, or 0 for none."
            )

    @property
    def spot_area(self) -> float:
        return math.pi * self.spot_radius**2


@dataclass(frozen=True)
class NozzleSettings(Section):
    length: float = setting(0.10, "From the nozzle's root to its mouth", unit="m", low=0.005, high=1)
    radius: float = setting(0.01, "Outer radius of the nozzle", unit="m", low=0.001, high=0.2)
    offset: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "The nozzle's root, in the flange's frame",
        unit="m",
        low=-0.5,
        high=0.5,
        advanced=True,
    )
    rotation: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "Roll, pitch and yaw of the nozzle about its root",
        unit="rad",
        low=-math.pi,
        high=math.pi,
        advanced=True,
    )
    mesh: str = setting(
        "",
        "A mesh of the whole tool in the flange's frame, in place of the cylinder",
        path=True,
        advanced=True,
    )
    mass: float = setting(
        0.3, "Mass of the tool, for the controller's payload", unit="kg", low=0, high=30, advanced=True
    )
    mouth: tuple[float, ...] = setting(
        (0.30, -0.06, 0.42), "Where a standing nozzle's mouth is, in the Base frame", unit="m", low=-5, high=5
    )
    direction: tuple[float, ...] = setting(
        (0.0, 1.0, 0.0), "Which way a standing nozzle blows, in the Base frame", low=-1e3, high=1e3
    )
    pipe_radius: float = setting(
        0.015,
        "Of the straight feed pipe behind a standing nozzle; 0 for none",
        unit="m",
        low=0,
        high=0.2,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if math.hypot(*self.direction) < 1e-6:
            raise InputError(
                "nozzle.direction has no length. Give the way that the jet blows, such as [0, 0, -1]."
            )
