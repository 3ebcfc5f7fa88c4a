"""STEP, meshed by Open CASCADE."""

import importlib.util

from ...geometry.mesh import Mesh
from ...runtime.errors import InputError
from ..conversion import convert_apart
from ..refusals import UnsupportedError
from ..text import plain_bytes
from ..units import METRES
from .gltf import parse_gltf
from .model import Model
from .step_text import length_unit, refuse_parts_elsewhere, without_comments

_DEVIATION = 0.02  # mm between the mesh and the true surface
_ANGLE = 0.3  # radians between neighbouring faces on a curve
# cascadio would spend seconds importing trimesh, which it can do without.
_CONVERT = (
    "import sys; sys.modules['trimesh'] = None; "
    f"import cascadio; cascadio.step_to_glb('part.step', 'part.glb', {_DEVIATION}, {_ANGLE})"
)


def parse_step(name: str, data: bytes) -> Model:
    """The solids and shells, in the file's own unit."""
    text = without_comments(plain_bytes(data))
    if b"ISO-10303-21" not in text[:4096]:
        raise InputError("it does not begin with 'ISO-10303-21'.")
    if b"END-ISO-10303-21" not in text:
        raise InputError("it does not end with 'END-ISO-10303-21', so it is cut short.")
    refuse_parts_elsewhere(text)
    if importlib.util.find_spec("cascadio") is None:
        raise UnsupportedError(
            "STEP needs the `step` extra. Install it with `pip install cascadio`, "
            "or export the part as 3MF or STL."
        )
    failure = "Open CASCADE found no surface in it to mesh"
    meshed = convert_apart(_CONVERT, plain_bytes(data), ("part.step", "part.glb"), failure)
    mesh, units = parse_gltf(meshed, lambda _: None), length_unit(text)  # the mesh is in metres
    # Open CASCADE takes a file that states no unit for millimetres.
    return Model(name, Mesh(mesh.vertices / METRES[units or "mm"], mesh.faces), units)
