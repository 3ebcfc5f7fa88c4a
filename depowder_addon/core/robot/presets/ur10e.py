"""The UR10e, whose meshes no light package ships: the vendor's kinematics, and cylinders for its links."""

from dataclasses import replace

from ...geometry.mesh import joined
from ...geometry.shapes import cylinder
from ...model.cell import Arm
from .universal import ur_arm

_LENGTHS = (0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655)
_ROUGH = (
    "The UR10e's links are cylinders here, and the real ones stand out by up to 15 mm. "
    "For close work, give UR's own description as cell.arm."
)

Point = tuple[float, float, float]

# For each link, in its own frame: (start, end, radius).
_CYLINDERS: list[list[tuple[Point, Point, float]]] = [
    [((0, 0, 0), (0, 0, 0.03), 0.095), ((0, 0, 0.03), (0, 0, 0.099), 0.078)],
    [((0, 0, -0.081), (0, 0, 0.092), 0.077), ((0, 0, 0), (0, -0.088, 0), 0.077)],
    [
        ((0, 0, 0.088), (0, 0, 0.27), 0.077),
        ((0, 0, 0.176), (-0.6127, 0, 0.176), 0.06),
        ((-0.6127, 0, 0.108), (-0.6127, 0, 0.25), 0.062),
    ],
    [
        ((0, 0, -0.025), (0, 0, 0.108), 0.06),
        ((0, 0, 0.0393), (-0.57155, 0, 0.0393), 0.046),
        ((-0.57155, 0, -0.025), (-0.57155, 0, 0.112), 0.048),
    ],
    [((0, 0, -0.062), (0, 0, 0), 0.047), ((0, 0.066, 0), (0, -0.06, 0), 0.047)],
    [((0, 0, -0.06), (0, 0, 0), 0.047), ((0, -0.066, 0), (0, 0.068, 0), 0.047)],
    [((0, 0, -0.048), (0, 0, 0), 0.046)],
]


def build() -> Arm:
    meshes = [joined(cylinder(*shape) for shape in link) for link in _CYLINDERS]
    arm = ur_arm("ur10e", _LENGTHS, degrees_a_second=(120, 120, 180, 180, 180, 180), meshes=meshes)
    return replace(arm, notes=(_ROUGH,))
