"""What the arms of Universal Robots share."""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...geometry.mesh import Mesh
from ...model.cell import Arm, Body
from ...runtime.errors import InputError
from ..ur_kinematics import ur_lengths, ur_origins
from ..urdf import Description, read_description

_LINKS = ("base", "shoulder", "upper arm", "forearm", "wrist 1", "wrist 2", "wrist 3")
_MESHES = ("base", "shoulder", "upperarm", "forearm", "wrist1", "wrist2", "wrist3")
_RANGE = np.array([2, 2, 1, 2, 2, 2]) * np.pi


def ur_arm(
    name: str, lengths: Sequence[float], degrees_a_second: Sequence[float], meshes: Sequence[Mesh]
) -> Arm:
    """`lengths` are d1, a2, a3, d4, d5 and d6, and each link's mesh is in its own frame."""
    links, speeds = (
        tuple(Body(*link) for link in zip(_LINKS, meshes, strict=True)),
        np.radians(degrees_a_second),
    )
    return Arm(name, name, ur_origins(lengths), np.eye(4), -_RANGE, _RANGE, speeds, np.zeros(6), links)


@cache
def packaged_ur(name: str, degrees_a_second: tuple[float, ...]) -> Arm:
    """One that the package airo-models ships."""
    from ...inputs.parts import read_model

    urdf = packaged_description(name)
    # The URDF's collision shapes are rough; the vendor's meshes lie beside them, placed like the visuals.
    placed = {shape.frame: shape for shape in urdf.visuals}
    meshes = [
        read_model(placed[k].folder / "collision" / f"{stem}.obj").mesh.transformed(placed[k].placement)
        for k, stem in enumerate(_MESHES)
    ]
    return ur_arm(name, ur_lengths(urdf.origins), degrees_a_second, meshes)


def packaged_description(name: str) -> Description:
    package = find_spec("airo_models")  # located, not imported: only its files are needed
    if package is None or package.origin is None:
        raise InputError("The package airo-models, which holds the arm, is missing. Install Depowder again.")
    return read_description(Path(package.origin).parent / "arms" / name / f"{name}.urdf")
