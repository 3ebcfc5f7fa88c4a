"""The UR10e, with the vendor's meshes."""

from ...model.cell import Arm
from .universal import packaged_ur


def build() -> Arm:
    return packaged_ur("ur10e", degrees_a_second=(120, 120, 180, 180, 180, 180))
