"""Files inside zip and gzip. What an archive may unpack to is limited before the memory is taken."""

import gzip
import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO

from ..runtime.errors import InputError
from . import limits
from .refusals import LimitError, UnsupportedError
from .stored import Stored

# What the file inside is taken for, if its own name does not tell.
_PACKED_FORMS = {".zip": "", ".gz": "", ".wrz": ".wrl", ".stpz": ".step"}
_PACKED_OR_PLAIN = (".amf", ".wrl", ".vrml")  # whose standards allow either under one extension
EXTENSIONS = tuple(_PACKED_FORMS)

_ZIP, _GZIP = (b"PK\3\4", b"PK\5\6"), b"\x1f\x8b"
_ENCRYPTED = 1  # a zip member's flag
_BLOCK = 1 << 20


@contextmanager
def unpacking(what: str) -> Iterator[None]:
    """Turns the complaints of zipfile and gzip into a refusal."""
    try:
        yield
    # RuntimeError is zipfile's word for a feature that it lacks.
    except (
        zipfile.BadZipFile,
        zlib.error,
        struct.error,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        OverflowError,
    ) as error:
        raise InputError(f"it is cut short, or is no {what} ({error}).") from None


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & _ENCRYPTED:
        raise UnsupportedError("it is locked with a password. Unpack it first.")
    # zipfile stops at the declared size, but bounds its memory only for these two methods.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnsupportedError("it is compressed by another method than Deflate. Unpack it first.")
    return archive.open(member)


def unpack(file: Stored) -> list[Stored]:
    """The files in an archive, but for hidden ones, or else the file itself. A zip's are read on demand."""
    return list(_Unpacker(len(file.read())).files(file, 0))


class _Unpacker:
    def __init__(self, packed: int) -> None:
        likely = max(limits.ALWAYS_UNPACKED_BYTES, limits.MOST_COMPRESSION * packed)
        self._limit = min(likely, limits.MOST_UNPACKED_BYTES)
        self._unpacked = self._members = 0

    def files(self, file: Stored, depth: int) -> Iterator[Stored]:
        if file.extension not in (*_PACKED_FORMS, *_PACKED_OR_PLAIN):
            yield file
            return
        data = file.read()
        form = _PACKED_FORMS.get(file.extension, file.extension)
        if not data.startswith((*_ZIP, _GZIP)):
            if file.extension == ".zip":
                raise InputError("it is no zip archive.")
            # Browsers unpack gzip on the way, and keep the name.
            yield replace(file, name=file.stem + form, read=lambda: data)
            return
        if depth == limits.MOST_ARCHIVE_NESTING:
            raise UnsupportedError(f"its archives are nested more than {depth} deep. Unpack it first.")
        with unpacking("archive"):
            inner = [self._gunzipped(file, data, form)] if data[:2] == _GZIP else self._listed(file, data)
        if form and len(inner) == 1:
            inner = [replace(inner[0], name=file.stem + form, label=file.label)]
        for member in inner:
            yield from self.files(member, depth + 1)

    def _gunzipped(self, file: Stored, packed: bytes, form: str) -> Stored:
        blocks = []
        with gzip.open(io.BytesIO(packed)) as stream:
            while block := stream.read(_BLOCK):
                self._count(len(block))
                blocks.append(block)
        data, name = b"".join(blocks), file.stem + form
        if "." not in name and packed[3] & (gzip.FNAME | gzip.FEXTRA) == gzip.FNAME:
            name = posixpath.basename(packed[10:266].partition(b"\0")[0].decode("latin-1"))
        return replace(file, name=name, read=lambda: data)

    def _listed(self, file: Stored, data: bytes) -> list[Stored]:
        archive = zipfile.ZipFile(io.BytesIO(data))
        self._members += len(archive.infolist())
        if self._members > limits.MOST_MEMBERS:
            raise LimitError(f"it holds {self._members:,} files; the limit is {limits.MOST_MEMBERS:,}.")
        members = {posixpath.normpath(item.filename.replace("\\", "/")): item for item in archive.infolist()}
        if "_rels/.rels" in members and any(name.lower().endswith(".model") for name in members):
            return [replace(file, name=f"{file.stem}.3mf", read=lambda: data)]

        def read(name: str) -> bytes:
            self._count(members[name].file_size)
            with unpacking("archive"), open_member(archive, members[name]) as stream:
                return stream.read(members[name].file_size + 1)  # to its end, where its checksum is tested

        def beside(folder: str, name: str) -> bytes | None:
            path = posixpath.normpath(posixpath.join(folder, name))
            return read(path) if path in members else None

        return [
            Stored(
                name, f"{name} in {file.label}", partial(read, name), partial(beside, posixpath.dirname(name))
            )
            for name, item in members.items()
            if not item.filename.endswith(("/", "\\")) and not _is_hidden(name)
        ]

    def _count(self, size: int) -> None:
        if self._unpacked + size > self._limit:
            raise UnsupportedError(
                f"it unpacks to more than {self._limit / 1e6:,.0f} MB, the limit for an archive of its size. "
                "If you trust it, unpack it first."
            )
        self._unpacked += size


def _is_hidden(name: str) -> bool:
    """As are the shadows that macOS packs beside each file."""
    return any(step == "__MACOSX" or (step.startswith(".") and step != "..") for step in name.split("/"))
