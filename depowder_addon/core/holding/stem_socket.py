"""The printed socket on the flange, and the peg that fits it.

The peg is round with one flat, toward +x, so it enters one way only. It stands on the bore's floor, and a
cone-point set screw bears in a dimple in the flat.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.mesh import Mesh
from ..geometry.shapes import box, cylinder
from ..settings.holder import HolderSettings
from . import flange
from .solids import BEYOND, SHELL_SIDES, Solid, rod, solid_of, union

_PEG_LENGTH = 0.016
_FLAT = 0.7  # the flat's distance from the axis, in the peg's radii
_SCREW_DEPTH = 0.005  # below the socket's top
_TAP_RADIUS = 0.00165  # for M4
_DIMPLE = 0.0012  # its depth and radius
_SCREW_BIAS = 0.0003  # the screw stands below the dimple, and so draws the peg down
_DRAIN_RADIUS = 0.0015
_MARK_PITCH, _MARK_WIDTH, _MARK_DEPTH = 0.0013, 0.0007, 0.0005


@dataclass(frozen=True, eq=False)
class Socket:
    sizes: HolderSettings
    top: float
    on_flange: bool  # else on the table

    @property
    def floor(self) -> float:
        return self.top - _PEG_LENGTH

    @cached_property
    def shells(self) -> list[Mesh]:
        post = cylinder((0, 0, 0), (0, 0, self.top), self.sizes.socket_width / 2, SHELL_SIDES)
        return [flange.plate_shell(), post]

    def solid(self) -> Solid:
        sizes, top, floor = self.sizes, self.top, self.floor
        width, flat = sizes.socket_width, _FLAT * sizes.stem_width / 2 + sizes.gap
        bore = rod((0, 0, floor), (0, 0, top + BEYOND), sizes.stem_width / 2 + sizes.gap)
        bore -= solid_of(box((flat, -width, 0), (width, width, top + 2 * BEYOND)))
        screw = rod((0, 0, top - _SCREW_DEPTH), (width, 0, top - _SCREW_DEPTH), _TAP_RADIUS)
        drain = rod((0, -width, floor), (0, width, floor), _DRAIN_RADIUS)  # powder would unseat the peg
        post = rod((0, 0, flange.THICKNESS / 2), (0, 0, top), width / 2) - union([bore, screw, drain])
        return flange.plate_solid(sizes.gap, self.on_flange) + post

    def keyed(self, shank: Solid, marks: int = 0) -> Solid:
        """A round shank that stands on the floor, with the flat, the dimple and so many grooves cut in it."""
        width = self.sizes.stem_width
        flat, screw = _FLAT * width / 2, self.top - _SCREW_DEPTH + _SCREW_BIAS
        cuts = [
            solid_of(box((flat, -width, self.floor - BEYOND), (width, width, self.top + BEYOND))),
            rod((flat - _DIMPLE, 0, screw), (flat + BEYOND, 0, screw), _DIMPLE / 10, _DIMPLE + BEYOND),
        ]
        for level in self.floor + _MARK_PITCH * (1 + np.arange(marks)):
            groove = box((flat - _MARK_DEPTH, -width, level), (width, width, level + _MARK_WIDTH))
            cuts.append(solid_of(groove))
        return shank - union(cuts)
