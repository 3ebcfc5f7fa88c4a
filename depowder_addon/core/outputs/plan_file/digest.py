"""A digest of what a JSON document says, whatever its spacing, key order and spelling of numbers."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np


def content_digest(document: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(document):
        digest.update(piece)
    return f"sha256:{digest.hexdigest()}"


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, dict):
        yield b"object %d:" % len(value)
        for key in sorted(value):
            yield from _pieces(key)
            yield from _pieces(value[key])
    elif isinstance(value, str):
        text = value.encode(errors="surrogatepass")
        yield b"text %d:" % len(text)
        yield text
    elif value is None:
        yield b"null"
    elif (numbers := _as_numbers(value)) is not None:
        kind = b"flags" if numbers.dtype == bool else b"numbers"
        yield kind + b"".join(b" %d" % size for size in numbers.shape) + b":"
        yield (numbers + 0.0).astype("<f8").tobytes()  # adding zero turns -0 into 0, as some editors do
    elif isinstance(value, list):
        yield b"list %d:" % len(value)
        for item in value:
            yield from _pieces(item)
    else:
        raise OverflowError("a whole number of more than 64 bits")


def _as_numbers(value: Any) -> np.ndarray | None:
    """A number or a rectangular list of them as one array, which is far quicker than item by item."""
    first = value
    while isinstance(first, list) and first:
        first = first[0]
    if not isinstance(first, int | float):
        return None
    try:
        numbers = np.array(value)
    except ValueError:
        return None
    return numbers if numbers.dtype.kind in "biuf" else None
