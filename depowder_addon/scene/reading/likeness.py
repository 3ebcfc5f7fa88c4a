"""A shape in a few numbers, by which to tell later whether it has moved or changed."""

import hashlib
from typing import Any

import numpy as np

from ...core.runtime.arrays import Floats
from .shapes import Shape

_TOLERANCE = 1e-5  # metres: single precision moves things this little when all are moved together
_SUMS = 96


def describe(shape: Shape, matrix: Floats) -> dict[str, Any]:
    """For JSON. `matrix` takes the object's own coordinates to metres."""
    corners = np.where(np.r_[np.zeros((1, 3)), np.eye(3)], *shape.mesh.bounds[::-1])
    vertices = shape.mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3]
    return {
        "digest": digest(shape.mesh.vertices, shape.mesh.faces, shape.roles),
        "corners": (corners @ matrix[:3, :3].T + matrix[:3, 3]).round(7).tolist(),
        "faces": digest(shape.mesh.faces.sum(axis=1), shape.roles),  # whichever way they are wound
        "sketch": _sketch(vertices).round(7).ravel().tolist(),
    }


def alike(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """The same faces in the same places, even if a transform has been applied to the mesh in between."""
    if one["digest"] == other["digest"]:
        return np.allclose(one["corners"], other["corners"], 0, _TOLERANCE)
    return one.get("faces", "one") == other.get("faces") and np.allclose(
        one["sketch"], other["sketch"], 0, _TOLERANCE
    )


def digest(*arrays: np.ndarray) -> str:
    hashed = hashlib.sha256()
    for array in arrays:
        hashed.update(array.tobytes())
    return hashed.hexdigest()


def _sketch(vertices: Floats) -> Floats:
    """Their mean, and sums with scattered weights of ±1 to 2: rounding cancels, and an edit does not."""
    numbers, mean = np.arange(len(vertices)), vertices.mean(axis=0)
    scatter = 2 * (numbers * (np.sqrt(5) - 1) / 2 % 1) - 1
    weighted = (vertices - mean) * (scatter + np.copysign(1, scatter))[:, None]
    return np.vstack([mean, np.transpose([np.bincount(numbers % _SUMS, axis) for axis in weighted.T])])
