"""The geometry nodes of VRML as triangles."""

import re

import numpy as np

from ...geometry.mesh import Mesh, joined
from ...geometry.shapes import box
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .polygons import polygon_mesh
from .vrml_syntax import Node

PRIMITIVES = ("Box", "Cube", "Sphere", "Cylinder", "Cone")
_SIDES = 64
_DECIMAL_COMMA = re.compile(rb"[-+]?\d+,\d+(e[-+]?\d+)?,?", re.IGNORECASE)


def points(coordinates: Node) -> Floats:
    numbers = coordinates.numbers("point")
    if len(numbers) % 3:
        raise InputError(f"a list of points has {len(numbers):,} numbers, which are not three each.")
    before = 0
    for word in coordinates.text("point")[:10_000].split()[:-1]:
        if _DECIMAL_COMMA.fullmatch(word) and before % 3 != 2:  # and so not between two points
            raise InputError(f"the comma in {word.decode()[:30]!r} could mark decimals or part two numbers.")
        before += len(word.replace(b",", b" ").split())
    return numbers.reshape(-1, 3)


def face_set(node: Node, vertices: Floats, clockwise: bool) -> Mesh:
    indices = np.r_[node.numbers("coordIndex"), -1]
    sizes = np.diff(np.flatnonzero(indices == -1), prepend=-1) - 1
    mesh = polygon_mesh(vertices, indices[indices != -1], sizes)
    if len(mesh.vertices) > mesh.faces.size:  # sets may share one long list of points
        mesh = mesh.subset(np.arange(len(mesh.faces)))
    return Mesh(mesh.vertices, mesh.faces[:, ::-1]) if clockwise else mesh


def primitive(node: Node) -> Mesh:
    """Each is centred on the origin, with its axis along y."""

    def length(name: str, default: float) -> float:
        return float(node.vector(name, default)[0])

    if node.kind == "Box":
        return box(-node.vector("size", 2, 2, 2) / 2, node.vector("size", 2, 2, 2) / 2)
    if node.kind == "Cube":
        half = np.array([length(name, 2) for name in ("width", "height", "depth")]) / 2
        return box(-half, half)
    if node.kind == "Sphere":
        angles = np.linspace(0, np.pi, _SIDES // 2 + 1)
        return _turned(length("radius", 1) * np.column_stack([np.sin(angles), -np.cos(angles)]).round(15))
    low = length("bottomRadius" if node.kind == "Cone" else "radius", 1)
    high, half_height = 0 if node.kind == "Cone" else low, length("height", 2) / 2
    profile = np.array([[0, -half_height], [low, -half_height], [high, half_height], [0, half_height]])
    listed = node.text("parts").lower() or b"all"  # VRML 1.0's way to leave some out
    return joined(
        _turned(profile[k : k + 2])
        for k, name in enumerate(("bottom", "side", "top"))
        if node.flag(name) and (b"all" in listed or name.encode() in listed)
    )


def _turned(profile: Floats) -> Mesh:
    """Rows of a radius and a height, turned about y."""
    angles = np.arange(_SIDES) * 2 * np.pi / _SIDES
    radii, heights = profile.T[:, :, None]
    vertices = np.stack(np.broadcast_arrays(radii * np.sin(angles), heights, radii * np.cos(angles)), axis=2)
    here = np.arange(len(profile) * _SIDES).reshape(-1, _SIDES)
    ahead = np.roll(here, -1, axis=1)
    lower = np.stack([here[:-1], ahead[:-1], ahead[1:]], axis=2)[profile[:-1, 0] != 0]
    upper = np.stack([here[:-1], ahead[1:], here[1:]], axis=2)[profile[1:, 0] != 0]
    return Mesh(vertices + 0.0, np.r_[lower, upper])  # adding zero turns -0 into 0
