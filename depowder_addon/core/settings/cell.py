"""The arm and what stands round it. The defaults are the reference cell."""

import math
from dataclasses import dataclass

from .declaration import Section, setting

# Each is a module of `robot.presets`, with its nominal reach in metres.
ARMS = {
    "ur3e": 0.5,
    "ur5e": 0.85,
    "ur10e": 1.3,
}


@dataclass(frozen=True)
class CellSettings(Section):
    arm: str = setting("ur3e", "A preset arm, or a six-axis arm's URDF", choices=tuple(ARMS), path=True)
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
