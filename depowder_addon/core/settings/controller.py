"""The link to the robot's controller."""

from dataclasses import dataclass

from .declaration import Section, setting


@dataclass(frozen=True)
class ControllerSettings(Section):
    output: int = setting(
        0, "The standard digital output that drives the valve, sander or gripper", low=0, high=7
    )
    force: float = setting(
        0.0, "Force along the tool's axis where the pad is on the part; 0 for none", unit="N", low=0, high=150
    )
    force_travel: float = setting(
        0.005,
        "How far force control may take the tool from its planned path before the run stops",
        unit="m",
        low=0.0005,
        high=0.05,
    )
    force_speed: float = setting(
        0.01,
        "Top speed at which force control feels for the surface",
        unit="m/s",
        low=0.001,
        high=0.1,
        advanced=True,
    )
    tracking_limit: float = setting(
        0.02,
        "The most that the joints may stray from the verified path; less where there is less room",
        unit="rad",
        low=0.001,
        high=0.2,
        advanced=True,
    )
    timeout: float = setting(
        0.5,
        "How long the controller or this computer may be silent before the other stops the arm",
        unit="s",
        low=0.1,
        high=5,
        advanced=True,
    )
