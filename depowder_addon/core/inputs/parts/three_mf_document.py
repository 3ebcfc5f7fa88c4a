"""One model document of a 3MF package, streamed so that its XML is never held whole."""

import re
from array import array
from dataclasses import dataclass, field
from typing import IO, NamedTuple
from xml.parsers import expat

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import check_count
from ..refusals import LimitError, UnsupportedError
from .lattice_data import Lattice

_UNITS = {"micron": "µm", "millimeter": "mm", "centimeter": "cm", "inch": "in", "foot": "ft", "meter": "m"}
_CORE = ("http://schemas.microsoft.com/3dmanufacturing/core/2015/02", "")
# The extensions that are read, and those that leave the shape as it is.
_UNDERSTOOD = re.compile(
    r"http://schemas\.(microsoft\.com|3mf\.io)/3dmanufacturing/"
    r"(core|material|production(/alternatives)?|beamlattice(/balls)?|trianglesets)/\d+/\d+"
)
# Cura marks an object that only changes settings with one of these.
_CURA_HELPERS = tuple(f"cura:{kind}_mesh" for kind in ("anti_overhang", "cutting", "infill", "support"))
_CORNERS_OF_A_BOX = 36
_BLOCK = 1 << 20
_MOST_OTHER_ELEMENTS = 1_000_000  # which also bounds how deep the XML goes
_LONGEST_SILENCE = 64 * _BLOCK  # bytes with no vertex or triangle


class Reference(NamedTuple):
    """A build item or a component."""

    document: str  # empty for the same one
    object_id: str
    matrix: Floats
    printable: bool = True  # slicers say it of an item


@dataclass
class Object:
    name: str
    printed: bool  # slicers store their modifier volumes as objects of the type "other"
    rough: bool = False  # it says that its mesh is only a likeness of the part
    sliced: bool = False  # it is printed from slices, and does not say how good its mesh is
    original: Reference | None = None  # which a stand-in may name
    lattice: Lattice | None = None
    coordinates: array = field(default_factory=lambda: array("d"))
    corners: array = field(default_factory=lambda: array("q"))
    components: list[Reference] = field(default_factory=list)

    @property
    def stand_in(self) -> bool:
        """Early writers of slices put their bounding box for the mesh, without a word."""
        return self.rough or (self.sliced and not self.components and len(self.corners) <= _CORNERS_OF_A_BOX)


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
        self._spaces: dict[str | None, str] = {}
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartNamespaceDeclHandler = self._spaces.__setitem__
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
        elif tag in ("beam", "ball") and (lattice := self._object.lattice):
            (lattice.add_beam if tag == "beam" else lattice.add_ball)(_without_spaces(attributes))
            self._extras += 1
        elif tag in (
            "color",
            "tex2coord",
            "multi",
            "vertex",
            "segment",
            "ref",
        ):  # as many as there are corners
            self._extras += 1
        else:
            self._others += 1
            self._start_other(space, tag, attributes)

    def _start_other(self, space: str, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("booleanshape", "displacementmesh", "levelset"):
            raise UnsupportedError(
                f"it describes a shape as a {tag}, which can't be read. Export it as a mesh."
            )
        attributes = _without_spaces(attributes)
        if tag == "beamlattice":
            self._object.lattice = Lattice(attributes)
        elif tag == "alternative" and not _is_rough(attributes):
            self._object.original = self._object.original or _reference(attributes)
        elif space not in _CORE:
            return
        elif tag == "model":
            self._start_model(attributes)
        elif tag == "object":
            sliced = "slicestackid" in attributes and "meshresolution" not in attributes
            printed = attributes.get("type") != "other"
            self._object = Object(attributes.get("name", ""), printed, _is_rough(attributes), sliced)
            self.objects[attributes["id"].strip()] = self._object
        elif tag in ("component", "item"):
            (self.items if tag == "item" else self._object.components).append(_reference(attributes))
        elif tag == "metadata" and attributes.get("name") in _CURA_HELPERS and not self.items:
            self._parser.CharacterDataHandler = self._mark_helper

    def _mark_helper(self, text: str) -> None:
        self._object.printed &= text.strip().lower() != "true"
        self._parser.CharacterDataHandler = None

    def _start_model(self, attributes: dict[str, str]) -> None:
        unit = attributes.get("unit", "millimeter")
        if unit.lower() not in _UNITS:
            raise InputError(f"its unit {unit[:30]!r} is none of {', '.join(_UNITS)}.")
        self.units = _UNITS[unit.lower()]
        for prefix in attributes.get("requiredextensions", "").split():
            if not _UNDERSTOOD.fullmatch(space := self._spaces.get(prefix) or prefix):
                name = re.search(r"([^/]+)/\d+/\d+$", space)
                kind = f"{name[1][:40]} extension" if name else "extension"
                raise UnsupportedError(
                    f"it requires the {kind} {space[:100]!r}, which can't be read. "
                    "Export the part as a plain mesh."
                )


def _without_spaces(attributes: dict[str, str]) -> dict[str, str]:
    """By their local names. An attribute with no namespace wins over an extension's of the same name."""
    return {key.rpartition(" ")[2]: value for key, value in attributes.items()} | attributes


def _is_rough(attributes: dict[str, str]) -> bool:
    """As the slice extension and the production extension say it."""
    return any(attributes.get(key, "fullres") != "fullres" for key in ("meshresolution", "modelresolution"))


def _reference(attributes: dict[str, str]) -> Reference:
    matrix = np.eye(4)
    if numbers := attributes.get("transform", "").split():
        if len(numbers) != 12:
            raise ValueError(f"a transform has {len(numbers)} numbers, and not 12")
        matrix[:3] = np.array(numbers, np.float64).reshape(4, 3).T
    printable = attributes.get("printable", "1").strip().lower() not in ("0", "false")
    # The production extension keeps objects in documents of their own.
    return Reference(attributes.get("path", ""), attributes["objectid"].strip(), matrix, printable)


def _refuse_doctype(*_: object) -> None:
    raise InputError("its XML has a document type declaration, which 3MF forbids.")
