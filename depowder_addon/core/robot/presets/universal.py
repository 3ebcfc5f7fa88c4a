"""What the arms of Universal Robots share."""

from functools import cache
from pathlib import Path

import numpy as np

from ...geometry.mesh import Mesh
from ...model.cell import Arm, Body
from ..ur_kinematics import ur_lengths, ur_origins
from ..urdf import read_description
from ..urdf.shapes import Shape
from .descriptions import urdf_of

_LINKS = ("base", "shoulder", "upper arm", "forearm", "wrist 1", "wrist 2", "wrist 3")
_MESHES = ("base", "shoulder", "upperarm", "forearm", "wrist1", "wrist2", "wrist3")
_RANGE = np.array([2, 2, 1, 2, 2, 2]) * np.pi


@cache
def packaged_ur(name: str, degrees_a_second: tuple[float, ...]) -> Arm:
    urdf = read_description(urdf_of(name))
    # Some URDFs collide with rough shapes. The vendor's meshes lie beside the visuals, placed like them.
    placed = {shape.frame: shape for shape in urdf.visuals}
    links = tuple(Body(link, _collision_mesh(placed[k], _MESHES[k])) for k, link in enumerate(_LINKS))
    origins, speeds = ur_origins(ur_lengths(urdf.origins)), np.radians(degrees_a_second)
    return Arm(name, name, origins, np.eye(4), -_RANGE, _RANGE, speeds, np.zeros(6), links)


def _collision_mesh(visual: Shape, stem: str) -> Mesh:
    from ...inputs.parts import read_model

    assert visual.file is not None
    files = [visual.file.parents[1] / "collision" / f"{stem}{suffix}" for suffix in (".obj", ".stl")]
    return read_model(next(filter(Path.is_file, files), files[0])).mesh.transformed(visual.placement)
