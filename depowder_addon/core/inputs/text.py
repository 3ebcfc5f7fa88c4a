"""Files and text as people's programs save them: any common encoding and line ending."""

import codecs
import stat
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..runtime.arrays import Floats, Ints
from ..runtime.errors import InputError

_CHUNK = 1 << 22  # bytes parsed at a time; as Python objects they take several times as much


def read_bytes(path: Path, most_bytes: int) -> bytes:
    """The whole of an ordinary file that is no larger than this."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not an ordinary file. Save its content to one first.")
        if status.st_size > most_bytes:
            raise InputError(
                f"{path.name} is {status.st_size / 1e6:,.1f} MB; the limit is {most_bytes / 1e6:,.0f} MB. "
                "Check that it is the right file, or save it with less detail."
            )
        return path.read_bytes()
    except MemoryError:
        raise InputError(f"There is too little free memory to read {path.name}. Simplify it.") from None
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Can't read {path}: {reason}. Check its name and permissions.") from error


def plain_bytes(data: bytes) -> bytes:
    """Text with its ASCII as single bytes, no byte-order mark, and only LF to end a line."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")  # padding, and DOS's end-of-file mark
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 text, with LF line ends. Anything else is taken as Windows-1252."""
    data = plain_bytes(data)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, ASCII in UTF-16 shows as a zero in every other byte.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True] * 2:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False] * 2 else None


def chunks(text: bytes, separator: bytes = b"\n") -> Iterator[bytes]:
    """The text in pieces of a few megabytes, each ending with the separator."""
    start = 0
    while start < len(text):
        found = text.find(separator, start + _CHUNK)
        end = len(text) if found < 0 else found + len(separator)
        yield text[start:end]
        start = end


def parse_numbers(text: bytes) -> Floats:
    """All the numbers between white space. A comma in one is a decimal point, as some locales write."""
    pieces = [np.zeros(0)]
    for chunk in chunks(text, b" " if b" " in text else b"\n"):
        words = chunk.replace(b",", b".").split()
        try:
            pieces.append(np.fromiter(map(float, words), np.float64, len(words)))
        except ValueError:
            word = next(word for word in words if not _is_number(word))
            raise InputError(f"{decode_text(word[:30])!r} stands where a number should be.") from None
    return np.concatenate(pieces)


def _is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def parse_rows(text: bytes) -> tuple[Floats, Ints]:
    """All the numbers in LF-ended lines, and how many each line holds. Blank lines are left out."""
    counts = [np.zeros(0, np.int64)]
    for chunk in chunks(text):
        codes = np.frombuffer(b" " + chunk + b"\n", np.uint8)
        blank = (codes == 32) | ((codes >= 9) & (codes <= 13))
        words, ends = np.flatnonzero(blank[:-1] & ~blank[1:]), np.flatnonzero(codes == 10)
        per_line = np.diff(np.searchsorted(words, ends), prepend=0)
        counts.append(per_line[per_line > 0])
    return parse_numbers(text), np.concatenate(counts)
