"""What holds the part, and the sizes of its printed pieces."""

import math
from dataclasses import dataclass

from ..runtime.errors import InputError
from .declaration import Section, setting

HOLDERS = ("post", "stem", "jaws")
MOST_SET_UPS = 6


def _size(default: float, help: str, low: float, high: float) -> float:
    return setting(default, help, unit="m", low=low, high=high, advanced=True)


@dataclass(frozen=True)
class HolderSettings(Section):
    kind: str = setting(
        "post",
        "A post, a stem printed with the part, a vice's jaws, or a mesh of your own fixture",
        choices=HOLDERS,
        path=True,
    )
    set_ups: int = setting(
        1, "Most times that the part is mounted, each in another way", low=1, high=MOST_SET_UPS
    )
    pick: bool = setting(False, "Hold the part at holder.point in the first set-up")
    point: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "Where to hold it, in the coordinates and units of the part's file",
        low=-1e9,
        high=1e9,
    )
    direction: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "From the stem or jaws toward the part at that point, in the same coordinates; zeros leave it open",
        low=-1e3,
        high=1e3,
        advanced=True,
    )
    density: float = setting(1010.0, "Of the printed material; nylon 12's", unit="kg/m³", low=50, high=25000)
    gap: float = _size(0.0002, "Play on each side between printed pieces that fit together", 0, 0.001)
    socket_length: float = _size(0.045, "From the flange to the top of the socket, or of a post", 0.03, 0.3)
    socket_width: float = _size(0.02, "Diameter of the socket's post", 0.012, 0.036)
    stem_length: float = _size(0.022, "From the socket to the part", 0.008, 0.06)
    stem_width: float = _size(
        0.008, "Diameter of the stem; its neck has three quarters of that", 0.005, 0.024
    )
    min_wall: float = _size(0.0015, "Thinnest wall that may bear a stem or be gripped", 0.0005, 0.02)
    jaw_width: float = _size(0.012, "Of each finger", 0.01, 0.04)
    jaw_thickness: float = _size(0.006, "Of each finger, in the direction in which it closes", 0.003, 0.02)
    jaw_length: float = _size(0.035, "From the vice's body to the fingers' ends", 0.015, 0.1)
    vice_width: float = _size(0.064, "Diameter that holds the vice's body, fully open", 0.03, 0.3)
    vice_height: float = _size(0.04, "From the flange to the top of the vice's slides", 0.02, 0.3)
    vice_opening: float = _size(0.05, "Widest gap between the fingers", 0.005, 0.25)
    vice_mass: float = setting(0.35, "Mass of the vice", unit="kg", low=0, high=30, advanced=True)
    part_offset: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "On your own fixture: the origin of the part's file, in the fixture's frame",
        unit="m",
        low=-5,
        high=5,
        advanced=True,
    )
    part_rotation: tuple[float, ...] = setting(
        (0.0, 0.0, 0.0),
        "On your own fixture: roll, pitch and yaw of the part about that origin",
        unit="rad",
        low=-math.pi,
        high=math.pi,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.socket_width < self.stem_width + 0.007 - 1e-9:
            raise InputError(
                "holder.socket_width must be 7 mm more than holder.stem_width, for the screw. Widen it."
            )
        if self.vice_width < self.vice_opening + 2 * self.jaw_thickness - 1e-9:
            raise InputError(
                "holder.vice_width must hold holder.vice_opening and both fingers. Widen it, or open less."
            )
