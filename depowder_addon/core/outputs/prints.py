"""Printable solids, as binary STL files in millimetres."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..geometry.mesh import Mesh
from ..model.cell import Body
from ..runtime.atomic import write_atomically

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def write_prints(folder: Path, bodies: Iterable[Body]) -> list[Path]:
    """One file for each name: "part with stem" becomes part-with-stem.stl."""
    meshes = {folder / f"{body.name.replace(' ', '-')}.stl": body.mesh for body in bodies}
    for path, mesh in meshes.items():
        write_atomically(path, _binary_stl(mesh))
    return list(meshes)


def _binary_stl(mesh: Mesh) -> bytes:
    facets = np.zeros(len(mesh.faces), _FACET)
    facets["normal"], facets["corners"] = mesh.normals, mesh.triangles * 1e3
    return b"Depowder, millimetres".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
