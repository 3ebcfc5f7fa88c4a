"""A 3MF's zip, and the documents in it."""

import io
import re
import zipfile
from typing import IO
from urllib.parse import unquote

from ...runtime.errors import InputError
from ..archives import open_member
from ..limits import MOST_TRIANGLES, MOST_UNPACKED_BYTES
from ..refusals import LimitError
from ..text import decode_text
from .three_mf_document import Document, check_triangle_count

_SHORTEST_TRIANGLE = len('<triangle v1="0" v2="1" v3="2"/>')
_LONGEST_METADATA = 32_000_000  # bytes


class Package:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.members = {member_name(member.filename): member for member in self._zip.infolist()}
        self._documents: dict[str, Document] = {}
        self._unpacked = 0
        self.root = self._root()

    def document(self, name: str) -> Document:
        if name not in self._documents:
            with self._open(name) as stream:
                if self.members[name].file_size > _SHORTEST_TRIANGLE * MOST_TRIANGLES:
                    check_triangle_count(stream)
                    stream.seek(0)
                self._documents[name] = Document(stream)
        return self._documents[name]

    def metadata(self, name: str) -> bytes:
        """A small member's bytes; none if it is absent."""
        if name not in self.members:
            return b""
        if self.members[name].file_size > _LONGEST_METADATA:
            raise LimitError(f"its {name[:80]} unpacks to over {_LONGEST_METADATA / 1e6:.0f} MB.")
        with self._open(name) as stream:
            return stream.read(_LONGEST_METADATA)

    def _root(self) -> str:
        for element in decode_text(self.metadata("_rels/.rels")).split("<"):
            target = re.search(r"""Target\s*=\s*(["'])(.*?)\1""", element)
            if target and re.search(r"""/3dmodel["']""", element) and member_name(target[2]) in self.members:
                return member_name(target[2])
        models = [name for name in self.members if name.endswith(".model")]
        if not models:
            raise InputError("it is a zip archive with no 3D model in it.")
        return min(models, key=lambda name: (name.count("/"), name != "3d/3dmodel.model"))

    def _open(self, name: str) -> IO[bytes]:
        if name not in self.members:
            raise InputError(f"it refers to {name[:80]!r}, which it does not hold.")
        self._unpacked += self.members[name].file_size
        if self._unpacked > MOST_UNPACKED_BYTES:
            raise LimitError(
                f"it unpacks to {self._unpacked / 1e6:,.0f} MB; "
                f"the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB."
            )
        return open_member(self._zip, self.members[name])


def member_name(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()
