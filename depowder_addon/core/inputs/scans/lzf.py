"""LZF, the compression of PCD files. Its Python bindings lack wheels for Blender's platforms."""

from ...runtime.errors import InputError


def decompress(packed: bytes, size: int) -> bytearray:
    """The `size` bytes that `packed` stands for."""
    out, at = bytearray(), 0
    try:
        while at < len(packed) and len(out) <= size:
            control = packed[at]
            if control < 32:  # a run of literal bytes
                out += packed[at + 1 : at + control + 2]
                at += control + 2
                continue
            length = (control >> 5) + 2
            if length == 9:
                at += 1
                length += packed[at]
            back = ((control & 31) << 8) + packed[at + 1] + 1
            at += 2
            start = len(out) - back
            if start < 0:
                raise IndexError
            # A copy that overlaps its own output repeats.
            out += (
                out[start : start + length]
                if back >= length
                else (out[start:] * (length // back + 1))[:length]
            )
    except IndexError:
        raise InputError("its compressed data is damaged.") from None
    if len(out) != size:
        raise InputError("its compressed data is damaged or cut short.")
    return out
