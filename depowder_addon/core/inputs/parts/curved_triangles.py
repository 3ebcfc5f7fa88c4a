"""AMF's curved triangles, as flat ones.

Each edge is the standard's cubic Hermite curve. Its tangents are as long as its chord, and are either given
or square to the vertex's normal. Within the edges lies the cubic Bézier patch of Vlachos et al., "Curved PN
triangles" (2001), where the standard halves the triangle again and again.
"""

import math
from itertools import permutations

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import check_count
from .amf_document import Triple

_MOST_STEPS = 32  # along an edge; as many as the standard's five halvings give
_GRAIN = 2.0**-36  # of the part's size: rounding to it makes neighbours agree on their shared points


def flattened_patches(
    mesh: Mesh, normals: dict[int, Triple], tangents: dict[tuple[int, int], Triple], deviation: float
) -> Mesh | None:
    """None if the flat triangles are already within `deviation` of the curves."""
    corners = mesh.triangles
    handles = {(a, b): _handles(mesh, a, b, normals, tangents) for a, b in permutations(range(3), 2)}
    if not np.isfinite(list(handles.values())).all():
        raise InputError("it has normals or tangents that are not numbers.")
    # A cubic strays from n chords by at most 3/4 of its control points' second difference, over n².
    bend = max(
        float(np.linalg.norm(corners[:, a] - 2 * handle + handles[b, a], axis=1).max())
        for (a, b), handle in handles.items()
    )
    if (steps := min(math.ceil(math.sqrt(0.75 * bend / deviation)), _MOST_STEPS)) <= 1:
        return None
    check_count(len(corners) * steps**2)
    grid = [(i, j) for i in range(steps + 1) for j in range(steps + 1 - i)]
    shares = np.array([(steps - i - j, i, j) for i, j in grid]).T / steps
    controls = [
        *corners.transpose(1, 0, 2),
        *handles.values(),
        sum(handles.values()) / 4 - corners.sum(axis=1) / 6,
    ]
    weights = [*shares**3, *(3 * shares[a] ** 2 * shares[b] for a, b in handles), 6 * shares.prod(axis=0)]
    points = np.einsum("cg,cfk->fgk", np.array(weights), np.array(controls))

    at = {place: number for number, place in enumerate(grid)}
    faces = [(at[i, j], at[i + 1, j], at[i, j + 1]) for i, j in grid if i + j < steps]
    faces += [(at[i + 1, j], at[i + 1, j + 1], at[i, j + 1]) for i, j in grid if i + j < steps - 1]
    grain = _GRAIN * 2.0 ** np.ceil(np.log2(np.abs(corners).max()))
    return Mesh(np.rint(points / grain) * grain, np.add.outer(np.arange(len(corners)) * len(grid), faces))


def _handles(
    mesh: Mesh, a: int, b: int, normals: dict[int, Triple], tangents: dict[tuple[int, int], Triple]
) -> Floats:
    """For each face, the control point next to its corner `a` on the edge to its corner `b`."""
    starts, ends = mesh.faces[:, a].tolist(), mesh.faces[:, b].tolist()
    chords = mesh.vertices[ends] - mesh.vertices[starts]
    normal = _directions(np.array([normals.get(start, (0, 0, 0)) for start in starts], float))
    given = np.array([tangents.get(edge, (0, 0, 0)) for edge in zip(starts, ends, strict=True)], float)
    along = chords - normal * (chords * normal).sum(axis=1, keepdims=True)
    along = np.where(given.any(axis=1, keepdims=True), given, along)
    return mesh.vertices[starts] + _directions(along) * np.linalg.norm(chords, axis=1, keepdims=True) / 3


def _directions(vectors: Floats) -> Floats:
    """Unit vectors; zero stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
