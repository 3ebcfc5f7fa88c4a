"""Three-vectors as tuples, which kernels keep in registers, and (3, 4) frames acting on them."""

from typing import TypeAlias

from ..runtime.arrays import Floats
from ..runtime.compiled import leaf

Vector: TypeAlias = tuple[float, float, float]


@leaf
def vector(values: Floats) -> Vector:
    return values[0], values[1], values[2]


@leaf
def store(values: Floats, a: Vector) -> None:
    values[0], values[1], values[2] = a


@leaf
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@leaf
def along(a: Vector, b: Vector, distance: float) -> Vector:
    """a + distance × b."""
    return a[0] + distance * b[0], a[1] + distance * b[1], a[2] + distance * b[2]


@leaf
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@leaf
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@leaf
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@leaf
def column(frame: Floats, index: int) -> Vector:
    return frame[0, index], frame[1, index], frame[2, index]


@leaf
def rotated(frame: Floats, local: Vector) -> Vector:
    return dot(vector(frame[0]), local), dot(vector(frame[1]), local), dot(vector(frame[2]), local)


@leaf
def placed(frame: Floats, local: Vector) -> Vector:
    x, y, z = rotated(frame, local)
    return x + frame[0, 3], y + frame[1, 3], z + frame[2, 3]


@leaf
def unrotated(frame: Floats, world: Vector) -> Vector:
    return dot(column(frame, 0), world), dot(column(frame, 1), world), dot(column(frame, 2), world)


@leaf
def relate(reference: Floats, frame: Floats, relative: Floats) -> None:
    """Write reference⁻¹ · frame."""
    for k in range(4):
        side = column(frame, k) if k < 3 else minus(column(frame, 3), column(reference, 3))
        relative[0, k], relative[1, k], relative[2, k] = unrotated(reference, side)
