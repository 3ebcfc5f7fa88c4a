"""What PrusaSlicer, Bambu Studio and their offspring store beside a 3MF's model: names, roles and plates."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..text import decode_text
from .volumes import Role, named_role

OBJECT_SETTINGS = re.compile(r"metadata/(model_settings|\w+_model)\.config")
PRUSA_SETTINGS = "metadata/slic3r_pe.config"
PRUSA_DRAIN_HOLES = "metadata/slic3r_pe_sla_drain_holes.txt"

_BEDS_ACROSS = 3  # PrusaSlicer's nine lie in a square


class Volume(NamedTuple):
    role: Role
    object_id: str  # Bambu Studio names one of the object's components
    triangles: range | None  # PrusaSlicer names a run of its triangles


@dataclass
class _Element:
    tag: str
    values: dict[str, str]  # its attributes, and the keys and values of its metadata
    children: list["_Element"] = field(default_factory=list)


@dataclass
class Project:
    """Objects go by their ids in the root document."""

    names: dict[str, str] = field(default_factory=dict)
    volumes: dict[str, list[Volume]] = field(default_factory=dict)
    plates: dict[tuple[str, int], str] = field(default_factory=dict)  # by object and the number of its copy

    def read(self, data: bytes) -> None:
        try:
            elements = _parse(data).children
            for item in elements:
                if item.tag == "object":
                    self._add_object(item)
            for number, plate in enumerate((item for item in elements if item.tag == "plate"), 1):
                self._add_plate(plate, number)
        except (expat.ExpatError, KeyError, ValueError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:100]
            raise InputError(f"the slicer's list of its objects is damaged ({cause}).") from None

    def component_roles(self, object_id: str, components: list[str]) -> list[Role | None]:
        """Two components may share a mesh, so their order counts before their ids."""
        listed = [volume for volume in self.volumes.get(object_id, ()) if volume.triangles is None]
        if [volume.object_id for volume in listed] == components:
            return [volume.role for volume in listed]
        roles = {volume.object_id: volume.role for volume in reversed(listed)}
        return [roles.get(component) for component in components]

    def _add_object(self, item: _Element) -> None:
        object_id = item.values["id"].strip()
        self.names[object_id] = item.values.get("name", "")
        self.volumes[object_id] = [
            _volume(child.values) for child in item.children if child.tag in ("volume", "part")
        ]

    def _add_plate(self, plate: _Element, number: int) -> None:
        label = f"{plate.values.get('plater_id', number)} {plate.values.get('plater_name', '')}"
        for child in plate.children:
            if child.tag == "model_instance":
                copy = child.values["object_id"].strip(), int(child.values.get("instance_id", 0))
                self.plates[copy] = " ".join(label.split())


def _volume(values: dict[str, str]) -> Volume:
    kind = next(
        (values[key] for key in ("volume_type", "part_type", "subtype", "modifier") if key in values), ""
    )
    triangles = range(int(values["firstid"]), int(values["lastid"]) + 1) if "firstid" in values else None
    return Volume(named_role(kind), values["id"].strip() if triangles is None else "", triangles)


def _parse(data: bytes) -> _Element:
    """Without namespaces: the slicers use prefixes here that they never declare."""
    stack = [_Element("", {})]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = _Element(tag, attributes)
        if tag == "metadata" and "key" in attributes:
            stack[-1].values.setdefault(attributes["key"], attributes.get("value", ""))
        elif tag in ("config", "object", "volume", "part", "plate", "model_instance"):
            stack[-1].children.append(element)
        stack.append(element)

    def refuse(*_: object) -> None:
        raise ValueError("it declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.EntityDeclHandler = refuse
    parser.Parse(decode_text(data).lstrip(), True)
    return stack[0].children[0] if stack[0].children else stack[0]


def prusa_beds(settings: str, centres: Floats) -> list[str]:
    """The number of the bed under each (x, y) in millimetres, or "". The file tells it only by the place."""
    shape = re.search(r"^; bed_shape = (.*)", settings, re.MULTILINE)
    corners = re.findall(r"(-?\d{1,6}\.?\d*)x(-?\d{1,6}\.?\d*)", shape[1]) if shape else []
    if len(corners) < 3 or not (size := np.ptp(np.array(corners, float), axis=0)).all():
        return [""] * len(centres)
    version = re.search(r"PrusaSlicer[ -](\d{1,3})\.(\d{1,3})", settings)
    in_a_row = version is None or (int(version[1]), int(version[2])) < (2, 9)
    pitch = size + (0.2 * size if in_a_row else min(100, 0.3 * float(np.linalg.norm(size))))
    middle = np.array(corners, float).min(axis=0) + size / 2
    beds = []
    for x, y in np.rint((centres - middle) / pitch).astype(np.int64).tolist():
        ring = max(x, y)
        if in_a_row:
            beds.append(str(x + 1) if x >= 0 and y == 0 else "")
        else:
            number = ring**2 + (y if y < ring else ring + x) + 1
            beds.append(str(number) if min(x, y) >= 0 and ring < _BEDS_ACROSS else "")
    return beds
