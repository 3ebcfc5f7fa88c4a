"""The plate that bolts a holder to an ISO 9409-1-50-4-M6 flange, as on the UR3e, UR5e and UR10e."""

import numpy as np

from ..geometry.mesh import Mesh
from ..geometry.shapes import cylinder
from .solids import BEYOND, SHELL_SIDES, Solid, rod, union

RADIUS = 0.0315
THICKNESS = 0.011  # an M6 × 10 cap screw sinks in flush, and enters the flange by 5.5 mm
_PITCH_RADIUS = 0.025
_BOLTS = np.radians([45, 135, 225, 315])
_BOLT_HOLE, _HEAD_HOLE, _UNDER_HEAD = 0.0033, 0.0055, 0.0045  # two radii, and a thickness
_DOWEL = (0.0, -_PITCH_RADIUS)  # on the side of the tool connector
_DOWEL_RADIUS = 0.003
_RECESS_RADIUS, _SPIGOT_LENGTH = 0.01575, 0.003


def plate_shell() -> Mesh:
    return cylinder((0, 0, 0), (0, 0, THICKNESS), RADIUS, SHELL_SIDES)


def plate_solid(gap: float, spigot: bool) -> Solid:
    """With holes for the bolts and the dowel. The spigot centres it in the flange; a table takes none."""
    plate = rod((0, 0, 0), (0, 0, THICKNESS), RADIUS)
    if spigot:
        plate += rod((0, 0, -_SPIGOT_LENGTH), (0, 0, BEYOND), _RECESS_RADIUS - gap)
    top = THICKNESS + BEYOND
    holes = [rod((*_DOWEL, -BEYOND), (*_DOWEL, top), _DOWEL_RADIUS + gap)]
    for x, y in _PITCH_RADIUS * np.column_stack([np.cos(_BOLTS), np.sin(_BOLTS)]):
        holes += [
            rod((x, y, -BEYOND), (x, y, top), _BOLT_HOLE),
            rod((x, y, _UNDER_HEAD), (x, y, top), _HEAD_HOLE),
        ]
    return plate - union(holes)
