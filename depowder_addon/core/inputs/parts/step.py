"""STEP, meshed by Open CASCADE in a child process, where a crash or an endless loop can be survived."""

import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ...geometry.mesh import Mesh
from ...runtime.errors import InputError
from ..text import plain_bytes
from .gltf import parse_gltf
from .limits import LimitError

_DEVIATION = 0.02  # mm between the mesh and the true surface
_ANGLE = 0.3  # radians between neighbouring faces on a curve
_LONGEST_WAIT = 300  # seconds
# cascadio would spend seconds importing trimesh, which it can do without.
_CONVERT = (
    "import sys; sys.modules['trimesh'] = None; "
    f"import cascadio; cascadio.step_to_glb('part.step', 'part.glb', {_DEVIATION}, {_ANGLE})"
)


def require_step_extra(path: Path) -> None:
    if importlib.util.find_spec("cascadio") is None:
        raise InputError(
            f"{path.name} is a STEP file, which needs the `step` extra. "
            "Install it with `pip install cascadio`, or export the part as 3MF or STL."
        )


def parse_step(data: bytes) -> Mesh:
    """The solids and shells, in metres."""
    text = plain_bytes(data)
    if b"ISO-10303-21" not in text[:4096]:
        raise InputError("it does not begin with 'ISO-10303-21'.")
    if b"END-ISO-10303-21" not in text:
        raise InputError("it does not end with 'END-ISO-10303-21', so it is cut short.")
    with tempfile.TemporaryDirectory(prefix="depowder-") as scratch:
        folder = Path(scratch)
        (folder / "part.step").write_bytes(text)
        # Blender's wheels are on this process's path alone.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        try:
            child = subprocess.run(
                [sys.executable, "-c", _CONVERT],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LONGEST_WAIT,
            )
        except subprocess.TimeoutExpired:
            raise LimitError(f"meshing it took more than {_LONGEST_WAIT} s.") from None
        if child.returncode or not (folder / "part.glb").is_file():
            said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
            raise InputError(f"Open CASCADE found no surface in it to mesh{f' ({said})' if said else ''}.")
        return parse_gltf((folder / "part.glb").read_bytes(), folder)
