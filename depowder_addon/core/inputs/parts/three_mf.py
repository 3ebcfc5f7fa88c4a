"""3MF: a zip of model documents, whose build places objects that may be made of others."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from urllib.parse import unquote

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..text import decode_text
from ..units import METRES
from .assembly import Assembly, Node
from .limits import MOST_TRIANGLES, MOST_UNPACKED_BYTES, LimitError
from .model import Model
from .polygons import polygon_mesh
from .three_mf_document import Document, Object, Reference, check_triangle_count

_SHORTEST_TRIANGLE = len('<triangle v1="0" v2="1" v3="2"/>')
_Key = tuple[str, str]  # a document's name and an object's id


def parse_3mf(name: str, data: bytes) -> Model:
    """The whole build as one model."""
    with _unzipping():
        package = _Package(data)
        mesh = package.assembly.flattened(package.build)
    return Model(name, mesh, package.units, "z", package.notes())


def parse_3mf_objects(data: bytes) -> list[Model]:
    """A model for each item of the build, where the build puts it."""
    with _unzipping():
        package = _Package(data)
        package.assembly.check(package.build)
    models = []
    for key, matrix in package.build:
        label = " ".join(package.find(key).name.split()) or f"object {key[1]}"
        if len((mesh := package.assembly.flattened([(key, matrix)])).faces):
            models.append(Model(label, mesh, package.units, "z", package.notes()))
    return models


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    # RuntimeError is zipfile's word for a password, or for a feature that it lacks.
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        OverflowError,
    ) as error:
        raise InputError(f"it is cut short, or is no 3MF package ({error}).") from None


class _Package:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {_normal(member.filename): member for member in self._zip.infolist()}
        self._documents: dict[str, Document] = {}
        self._unpacked = self._unprinted = 0
        root = self._root()
        self.units = self._document(root).units
        self.build = self._children(root, self._document(root).items)
        self.assembly = Assembly(self._node)

    def notes(self) -> tuple[str, ...]:
        note = f"Objects that the file marks as not printed were left out: {self._unprinted:,}."
        return (note,) if self._unprinted else ()

    def find(self, key: _Key) -> Object:
        if key[1] not in (objects := self._document(key[0]).objects):
            raise InputError(f"it places object {key[1][:30]}, which it does not hold.")
        return objects[key[1]]

    def _node(self, key: _Key) -> Node[_Key]:
        found = self.find(key)
        if not found.printed:
            self._unprinted += 1
            return Node([], [])
        mesh = polygon_mesh(np.asarray(found.coordinates).reshape(-1, 3), np.asarray(found.corners))
        return Node([mesh] if len(mesh.faces) else [], self._children(key[0], found.components))

    def _children(self, document: str, references: list[Reference]) -> list[tuple[_Key, Floats]]:
        children = []
        for reference in references:
            if not np.isfinite(reference.matrix).all():
                raise InputError("a transform in it has entries that are not numbers.")
            other = _normal(reference.document) or document
            scale = METRES[self._document(other).units] / METRES[self._document(document).units]
            children.append(((other, reference.object_id), reference.matrix * [scale, scale, scale, 1]))
        return children

    def _root(self) -> str:
        if "_rels/.rels" in self._members:
            with self._open("_rels/.rels") as stream:
                relationships = decode_text(stream.read(1 << 20))
            for element in relationships.split("<"):
                target = re.search(r"""Target\s*=\s*(["'])(.*?)\1""", element)
                if target and re.search(r"""/3dmodel["']""", element) and _normal(target[2]) in self._members:
                    return _normal(target[2])
        models = [name for name in self._members if name.endswith(".model")]
        if not models:
            raise InputError("it is a zip archive with no 3D model in it.")
        return min(models, key=lambda name: (name.count("/"), name != "3d/3dmodel.model"))

    def _document(self, name: str) -> Document:
        if name not in self._documents:
            with self._open(name) as stream:
                if self._members[name].file_size > _SHORTEST_TRIANGLE * MOST_TRIANGLES:
                    check_triangle_count(stream)
                    stream.seek(0)
                self._documents[name] = Document(stream)
        return self._documents[name]

    def _open(self, name: str) -> IO[bytes]:
        if name not in self._members:
            raise InputError(f"it refers to {name[:80]!r}, which it does not hold.")
        member = self._members[name]
        # zipfile stops at the declared size, but bounds its memory only for these two methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is compressed by a method that 3MF forbids.")
        self._unpacked += member.file_size
        if self._unpacked > MOST_UNPACKED_BYTES:
            raise LimitError(
                f"it unpacks to {self._unpacked / 1e6:,.0f} MB; "
                f"the limit is {MOST_UNPACKED_BYTES / 1e6:,.0f} MB."
            )
        return self._zip.open(member)


def _normal(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()
