"""One model document of a 3MF package, streamed so that its XML is never held whole."""

from array import array
from dataclasses import dataclass, field
from typing import IO, NamedTuple
from xml.parsers import expat

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .limits import LimitError, check_count

_UNITS = {"micron": "µm", "millimeter": "mm", "centimeter": "cm", "inch": "in", "foot": "ft", "meter": "m"}
_CORE = ("http://schemas.microsoft.com/3dmanufacturing/core/2015/02", "")
_BLOCK = 1 << 20
_MOST_OTHER_ELEMENTS = 1_000_000  # which also bounds how deep the XML goes
_LONGEST_SILENCE = 64 * _BLOCK  # bytes with no vertex or triangle


class Reference(NamedTuple):
    """A build item or a component."""

    document: str  # empty for the same one
    object_id: str
    matrix: Floats


@dataclass
class Object:
    name: str
    printed: bool  # slicers store their modifier volumes as objects of the type "other"
    coordinates: array = field(default_factory=lambda: array("d"))
    corners: array = field(default_factory=lambda: array("q"))
    components: list[Reference] = field(default_factory=list)


def check_triangle_count(stream: IO[bytes]) -> None:
    """Refuse a document with too many triangles, in a twentieth of the time that parsing it would take."""
    count = 0
    while block := stream.read(_BLOCK):
        check_count(count := count + block.count(b"<triangle "))


class Document:
    def __init__(self, stream: IO[bytes]) -> None:
        self.units = "mm"
        self.objects: dict[str, Object] = {}
        self.items: list[Reference] = []
        self._object = Object("", False)
        self._triangles = self._vertices = self._extras = self._others = 0
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._start
        parser.StartDoctypeDeclHandler = _refuse_doctype
        try:
            self._feed(parser, stream)
        except expat.ExpatError as error:
            raise InputError(f"its XML is cut short or damaged ({error}).") from None
        except (LookupError, ValueError, OverflowError) as error:
            cause = (
                f"lacks the attribute {error}" if isinstance(error, KeyError) else f"is not valid ({error})"
            )
            raise InputError(f"line {parser.CurrentLineNumber} of its model {cause}.") from None

    def _feed(self, parser: expat.XMLParserType, stream: IO[bytes]) -> None:
        silence = 0
        while block := stream.read(_BLOCK):
            before = self._triangles + self._vertices + self._extras
            parser.Parse(block, False)
            check_count(self._triangles, max(self._vertices, self._extras))
            if self._others > _MOST_OTHER_ELEMENTS:
                raise LimitError(f"it has over {_MOST_OTHER_ELEMENTS:,} elements that are no geometry.")
            silence = silence + len(block) if before == self._triangles + self._vertices + self._extras else 0
            if silence > _LONGEST_SILENCE:
                raise LimitError(f"it unpacks to over {_LONGEST_SILENCE >> 20} MiB that hold no geometry.")
        parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        space, _, tag = tag.rpartition(" ")
        if tag == "triangle":
            self._object.corners.extend((int(attributes["v1"]), int(attributes["v2"]), int(attributes["v3"])))
            self._triangles += 1
        elif tag == "vertex" and (space in _CORE or "z" in attributes):  # a slice has flat vertices
            x, y, z = float(attributes["x"]), float(attributes["y"]), float(attributes["z"])
            self._object.coordinates.extend((x, y, z))
            self._vertices += 1
        elif tag in ("color", "tex2coord", "multi", "vertex", "segment"):  # as many as there are corners
            self._extras += 1
        else:
            self._others += 1
            self._start_other(space, tag, attributes)

    def _start_other(self, space: str, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("beamlattice", "booleanshape", "displacementmesh", "levelset"):
            raise InputError(f"it describes a shape as a {tag}, and only triangle meshes can be read.")
        if tag == "model" and space in _CORE:
            unit = attributes.get("unit", "millimeter")
            if unit.lower() not in _UNITS:
                raise InputError(f"its unit {unit[:30]!r} is none of {', '.join(_UNITS)}.")
            self.units = _UNITS[unit.lower()]
        elif tag in ("object", "component", "item") and space in _CORE:
            self._place(tag, attributes)

    def _place(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "object":
            self._object = Object(attributes.get("name", ""), attributes.get("type") != "other")
            self.objects[attributes["id"].strip()] = self._object
            return
        matrix = np.eye(4)
        if numbers := attributes.get("transform", "").split():
            if len(numbers) != 12:
                raise ValueError(f"a transform has {len(numbers)} numbers, and not 12")
            matrix[:3] = np.array(numbers, np.float64).reshape(4, 3).T
        # The production extension keeps objects in documents of their own.
        document = next((value for key, value in attributes.items() if key.endswith(" path")), "")
        references = self.items if tag == "item" else self._object.components
        references.append(Reference(document, attributes["objectid"].strip(), matrix))


def _refuse_doctype(*_: object) -> None:
    raise InputError("its XML has a document type declaration, which 3MF forbids.")
