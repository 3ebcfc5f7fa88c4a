"""Large arrays as compressed text."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from .faults import Malformed

LARGEST_ARRAY = 2**31  # bytes

_TYPES = (
    "bool",
    "float32",
    "float64",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
)


def pack(array: np.ndarray) -> dict[str, Any]:
    """Every item's first byte, then every second byte, and so on: like bytes lie together and shrink."""
    items = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
    planes = np.ascontiguousarray(items.view(np.uint8).reshape(-1, items.itemsize).T)
    compressor = zlib.compressobj(1, strategy=zlib.Z_RLE)
    data = compressor.compress(planes.tobytes()) + compressor.flush()
    return {"dtype": array.dtype.name, "shape": list(array.shape), "data": base64.b64encode(data).decode()}


def unpack(packed: dict[str, Any], where: str) -> np.ndarray:
    name, shape, data = (packed.get(key) for key in ("dtype", "shape", "data"))
    if not (
        name in _TYPES
        and isinstance(data, str)
        and isinstance(shape, list)
        and len(shape) <= 4
        and all(type(size) is int and 0 <= size < LARGEST_ARRAY for size in shape)
    ):
        raise Malformed(f"{where} is not a packed array")
    dtype = np.dtype(name)
    size = math.prod(shape) * dtype.itemsize
    if size > LARGEST_ARRAY:
        raise Malformed(f"{where} claims to hold more than {LARGEST_ARRAY >> 30} GiB")
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(data, validate=True), size + 1)
        planes = np.frombuffer(content, np.uint8).reshape(dtype.itemsize, size // dtype.itemsize)
        return planes.T.copy().view(dtype.newbyteorder("<")).reshape(shape).astype(dtype, copy=False)
    except (ValueError, zlib.error) as error:
        raise Malformed(f"{where} doesn't hold the data that its shape says") from error
