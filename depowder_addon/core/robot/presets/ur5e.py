"""The UR5e, with the vendor's meshes."""

from ...model.cell import Arm
from .universal import packaged_ur


def build() -> Arm:
    return packaged_ur("ur5e", degrees_a_second=(180,) * 6)
