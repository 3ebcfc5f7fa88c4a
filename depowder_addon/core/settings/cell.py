"""The arm and what stands round it. The defaults are the reference cell."""

import math
from dataclasses import dataclass

from ..runtime.errors import InputError
from .declaration import Section, setting

# Each is a module of `robot.presets`, with its nominal reach in metres.
ARMS = {
    "ur3e": 0.5,
    "ur5e": 0.85,
    "ur10e": 1.3,
}

PAYLOADS = {"ur3e": 3.0, "ur5e": 5.0, "ur10e": 10.0}  # kg, as rated; the UR10e's is that of the first ones


@dataclass(frozen=True)
class CellSettings(Section):
    arm: str = setting(
        "ur3e", "A preset arm, or a six-axis arm's URDF or xacro", choices=tuple(ARMS), path=True
    )
    carries: str = setting(
        "nozzle", "What the arm carries; the other of the two stands still", choices=("nozzle", "part")
    )
    enclosed: bool = setting(False, "The cell is inside a cabinet")
    cabinet: tuple[float, ...] = setting(
        (-0.35, -0.45, 0.0, 0.75, 0.45, 0.85),
        "The cabinet's inside: its least x, y and z, and its greatest",
        unit="m",
        low=-20,
        high=20,
    )
    clearance: float = setting(
        0.002, "Least gap between the arm or tool and anything else", unit="m", low=0, high=0.1
    )
    holder_width: float = setting(
        0.02, "Side of the square post under the part; 0 for none", unit="m", low=0, high=1
    )
    obstacles: tuple[str, ...] = setting(
        (), "Meshes of further obstacles, in the Base frame and the part's units", path=True
    )
    home: tuple[float, ...] = setting(
        (0.0, -math.pi / 2, 0.0, -math.pi / 2, 0.0, 0.0),
        "Joint angles at the start and end of every program",
        unit="rad",
        low=-2 * math.pi,
        high=2 * math.pi,
        advanced=True,
    )
    fit_home: bool = setting(
        True, "With a carried part, move home to where the part waits in front of the nozzle", advanced=True
    )
    max_payload: float = setting(
        0.0,
        "What the arm may carry; 0 for a preset arm's rated load",
        unit="kg",
        low=0,
        high=2000,
        advanced=True,
    )
    speed_share: float = setting(1.0, "Share of the joints' top speeds that a plan may use", low=0.01, high=1)
    acceleration: float = setting(
        4.0, "Top acceleration of each joint", unit="rad/s²", low=0.05, high=40, advanced=True
    )
    linear_speed: float = setting(
        1.0, "Top speed of the elbow, the flange and what the arm carries", unit="m/s", low=0.01, high=10
    )
    clamp_margin: float = setting(
        0.002,
        "Kept beyond the zone round a UR's forearm in which its controller stops the arm",
        unit="m",
        low=0,
        high=0.05,
        advanced=True,
    )
    calibration: str = setting(
        "", "The arm's own kinematics, as ur_calibration writes them", path=True, advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(low >= high for low, high in zip(self.cabinet[:3], self.cabinet[3:], strict=True)):
            raise InputError("cell.cabinet has no inside. Give its least x, y and z, and then its greatest.")
