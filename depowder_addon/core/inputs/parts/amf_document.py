"""An AMF file's XML, read in one pass without a tree."""

from array import array
from dataclasses import dataclass, field
from xml.parsers import expat

from ...runtime.errors import InputError
from ..limits import MOST_NESTING, MOST_PLACEMENTS, check_count
from ..refusals import LimitError
from ..text import chunks, decode_text, plain_bytes
from ..units import METRES, unit_symbol

Triple = tuple[float, float, float]

# The elements that hold numbers, by their parents.
_NUMBERS = {
    "coordinates": ("x", "y", "z"),
    "normal": ("nx", "ny", "nz"),
    "triangle": ("v1", "v2", "v3"),
    "edge": ("v1", "v2", "dx1", "dy1", "dz1", "dx2", "dy2", "dz2"),
    "instance": (
        *(name + axis for name in ("delta", "r", "scale", "mirror") for axis in "xyz"),
        "scale",
        "printable",
    ),
}


@dataclass
class Volume:
    material: str
    kind: str = ""  # a slicer's word for its role
    corners: array = field(default_factory=lambda: array("d"))


@dataclass
class Object:
    name: str = ""
    coordinates: array = field(default_factory=lambda: array("d"))
    normals: dict[int, Triple] = field(default_factory=dict)
    tangents: dict[tuple[int, int], Triple] = field(default_factory=dict)  # at a vertex, toward another
    volumes: list[Volume] = field(default_factory=list)


@dataclass
class Instance:
    object_id: str
    values: dict[str, float] = field(default_factory=dict)


class Document:
    def __init__(self, data: bytes) -> None:
        self.units, self.from_slic3r = "mm", False
        self.objects: dict[str, Object] = {}
        self.constellations: dict[str, list[Instance]] = {}
        self.materials: set[str] = set()
        self._object, self._instances = Object(), list[Instance]()
        self._path, self._text, self._values = [""], list[str](), dict[str, float]()
        self._metadata_type = ""
        self._triangles = self._vertices = self._things = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text.append, _refuse_entity
        try:
            for chunk in chunks(plain_bytes(data).lstrip(), b">"):
                parser.Parse(decode_text(chunk), False)
                check_count(self._triangles, self._vertices)
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise InputError(f"its XML is cut short or damaged ({error}).") from None
        except (LookupError, ValueError, OverflowError) as error:
            cause = f"lacks {error}" if isinstance(error, KeyError) else f"is not valid ({str(error)[:100]})"
            raise InputError(
                f"the {self._path[-1][:30]} on line {parser.CurrentLineNumber} {cause}."
            ) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        parent, tag = self._path[-1], tag.rpartition(":")[2].lower()
        self._path.append(tag)
        self._text.clear()
        if tag in _NUMBERS:
            self._values = {}
        if len(self._path) > MOST_NESTING:
            raise LimitError(f"its elements are nested more than {MOST_NESTING} deep.")
        if not parent:
            self._start_root(tag, attributes)
        elif attributes or tag in ("object", "volume", "constellation", "instance", "metadata"):
            self._start_thing(tag, {key.lower(): value.strip() for key, value in attributes.items()})

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        if tag != "amf":
            raise InputError("it does not begin with an <amf> element.")
        unit = next((value for key, value in attributes.items() if key.lower() in ("unit", "units")), "")
        self.units = unit_symbol(unit or "mm")
        if self.units not in METRES:
            raise InputError(f"its unit {unit[:30]!r} is none of millimeter, inch, feet, meter and micron.")

    def _start_thing(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "object":
            if (key := attributes.get("id", f"#{len(self.objects) + 1}")) in self.objects:
                raise ValueError(f"another has the id {key}")
            self._object = self.objects[key] = Object()
        elif tag == "volume":
            self._object.volumes.append(Volume(attributes.get("materialid", "")))
        elif tag == "constellation":
            self._instances = self.constellations.setdefault(attributes.get("id", ""), [])
        elif tag == "instance":
            self._instances.append(Instance(attributes["objectid"], self._values))
        else:
            if tag == "material":
                self.materials.add(attributes.get("id", ""))
            elif tag == "metadata":
                self._metadata_type = attributes.get("type", "").lower()
            return
        self._things += 1
        if self._things > MOST_PLACEMENTS:
            raise LimitError(f"it has over {MOST_PLACEMENTS:,} objects, volumes and instances.")

    def _end(self, _: str) -> None:
        parent, tag = self._path[-2:]
        if tag in _NUMBERS.get(parent, ()):
            if tag in self._values:
                raise ValueError("it is given twice")
            self._values[tag] = float("".join(self._text).replace(",", "."))
        elif tag in _NUMBERS and tag != "instance":
            self._end_numbers(tag, [self._values[name] for name in _NUMBERS[tag]])
        elif tag == "metadata":
            self._end_metadata(parent, "".join(self._text).strip())
        elif tag == "vertex":
            self._vertices += 1
        self._path.pop()

    def _end_numbers(self, tag: str, numbers: list[float]) -> None:
        found = self._object
        if tag == "coordinates":
            found.coordinates.extend(numbers)
        elif tag == "triangle":
            found.volumes[-1].corners.extend(numbers)
            self._triangles += 1
        elif tag == "normal":
            x, y, z = numbers
            found.normals[len(found.coordinates) // 3 - 1] = x, y, z
        else:
            first, second, x1, y1, z1, x2, y2, z2 = numbers
            found.tangents[int(first), int(second)] = x1, y1, z1
            found.tangents[int(second), int(first)] = -x2, -y2, -z2

    def _end_metadata(self, parent: str, text: str) -> None:
        kind = self._metadata_type
        if parent == "amf":
            self.from_slic3r |= kind.startswith("slic3r") or (kind == "cad" and text.startswith("Slic3r"))
        elif parent == "object" and kind == "name":
            self._object.name = text
        elif parent == "volume" and kind in ("slic3r.volume_type", "slic3r.modifier"):
            volume = self._object.volumes[-1]
            volume.kind = text if kind == "slic3r.volume_type" else volume.kind or text


def _refuse_entity(*_: object) -> None:
    raise InputError("its XML declares entities, which AMF has no use for.")
