"""3MF: a build that places objects, which may be made of others, as its slicer would print them."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..archives import unpacking
from ..limits import check_beams
from ..refusals import UnsupportedError
from ..stored import Omission
from ..text import decode_text
from ..units import METRES
from .assembly import Assembly, Node
from .build import Build, Item
from .polygons import polygon_mesh
from .slicer_project import OBJECT_SETTINGS, PRUSA_DRAIN_HOLES, PRUSA_SETTINGS, Project, prusa_beds
from .three_mf_document import Object, Reference
from .three_mf_package import Package, member_name
from .volumes import Role, printed_shape, role_notes

_Key = tuple[str, str]  # a document's name and an object's id


def parse_3mf(data: bytes) -> Build[_Key]:
    with unpacking("3MF package"):
        return _Reader(Package(data)).build()


class _Reader:
    def __init__(self, package: Package) -> None:
        self._package, self._project = package, Project()
        self._root = package.document(package.root)
        for name in filter(OBJECT_SETTINGS.fullmatch, package.members):
            self._project.read(package.metadata(name))
        self._settings = decode_text(package.metadata(PRUSA_SETTINGS))
        self._assembly = Assembly(self._node)
        self._roles: dict[_Key, list[Role]] = {}
        self._beams: Counter[_Key] = Counter()

    def build(self) -> Build[_Key]:
        if not self._root.objects and any(name.endswith(".gcode") for name in self._package.members):
            raise UnsupportedError("it holds a sliced job, and no shapes. Save the project instead.")
        items, copies = [], Counter[str]()
        for reference in self._root.items:
            items.append(self._item(reference, copies[reference.object_id]))
            copies[reference.object_id] += 1
        printed = [item for item in items if not item.omission]
        self._assembly.check([(item.key, item.matrix) for item in printed])
        if self._settings and len(printed) > 1:
            centres = np.array([self._centre(item) for item in printed]) * METRES[self._root.units] * 1e3
            beds = dict(zip(printed, prusa_beds(self._settings, centres), strict=True))
            items = [replace(item, plate=beds.get(item, "")) for item in items]
        return Build(self._assembly, items, self._root.units, self._describe)

    def _item(self, reference: Reference, copy: int) -> Item[_Key]:
        key, matrix = self._placed(self._package.root, reference)
        plate = self._project.plates.get((reference.object_id, copy), "")
        omission = None
        if not reference.printable or not self._find(key).printed:
            omission = Omission.NOT_PRINTED
        elif self._project.plates and not plate:
            omission = Omission.OFF_PLATE
        return Item(self._name(key), key, matrix, plate, omission)

    def _name(self, key: _Key) -> str:
        found = self._find(key)
        # PrusaSlicer saves each further copy as an object whose one component is the first.
        ids = [key[1], *(item.object_id for item in found.components if len(found.components) == 1)]
        names = [*(self._project.names.get(number, "") for number in ids), found.name, f"object {key[1]}"]
        return next(" ".join(name.split()) for name in names if name.strip())

    def _centre(self, item: Item[_Key]) -> Floats:
        mesh = self._assembly.flattened([(item.key, item.matrix)])
        return mesh.bounds.mean(axis=0)[:2] if len(mesh.faces) else np.full(2, -1e9)

    def _describe(self, keys: list[_Key]) -> list[str]:
        notes = role_notes(role for key in keys for role in self._roles[key])
        if beams := sum(self._beams[key] for key in keys):
            notes.append(f"A lattice was made into a solid. Beams: {beams:,}.")
        if PRUSA_DRAIN_HOLES in self._package.members or "\n; hollowing_enable = 1" in self._settings:
            notes.append(
                "The slicer hollows or drills objects of this project, and their saved shapes lack that. "
                "To plan with it, export the plate as STL with its supports."
            )
        return notes

    def _find(self, key: _Key) -> Object:
        if key[1] not in (objects := self._package.document(key[0]).objects):
            raise InputError(f"it places object {key[1][:30]}, which it does not hold.")
        return objects[key[1]]

    def _placed(self, document: str, reference: Reference) -> tuple[_Key, Floats]:
        if not np.isfinite(reference.matrix).all():
            raise InputError("a transform in it has entries that are not numbers.")
        other = member_name(reference.document) or document
        units, own_units = (self._package.document(name).units for name in (other, document))
        scale = METRES[units] / METRES[own_units]
        return (other, reference.object_id), reference.matrix * [scale, scale, scale, 1]

    def _node(self, key: _Key) -> Node[_Key]:
        found, self._roles[key] = self._find(key), []
        if found.stand_in:
            if found.original is None:
                raise UnsupportedError(
                    f"its object {key[1][:30]} is only a low-resolution stand-in for the part. "
                    "Export the part with its full mesh."
                )
            return Node([], [self._placed(key[0], found.original)])
        listed = key[1] if key[0] == self._package.root else ""
        volumes = self._own_volumes(key, listed)
        children = [self._placed(key[0], reference) for reference in found.components]
        stated = self._project.component_roles(listed, [child[1] for child, _ in children])
        # Bambu Studio gives negative parts the type "other", so its own word comes first.
        roles = [
            role or (Role.SOLID if self._find(child).printed else Role.HELPER)
            for role, (child, _) in zip(stated, children, strict=True)
        ]
        self._roles[key] = [role for role, _ in volumes] + roles
        kept = [(role, child) for role, child in zip(roles, children, strict=True) if role != Role.HELPER]
        if Role.NEGATIVE not in self._roles[key]:
            return Node(printed_shape(volumes), [child for _, child in kept])
        self._assembly.check([child for _, child in kept])
        volumes += [(role, self._assembly.flattened([child])) for role, child in kept]
        return Node(printed_shape(volumes), [])

    def _own_volumes(self, key: _Key, listed: str) -> list[tuple[Role, Mesh]]:
        mesh = self._mesh(key)
        if not len(mesh.faces):
            return []
        volumes, rest = [], np.ones(len(mesh.faces), bool)
        for role, _, run in self._project.volumes.get(listed, ()):
            if run is None:
                continue
            if not 0 <= run.start < run.stop <= len(rest) or not rest[run.start : run.stop].all():
                raise InputError(f"the slicer's volumes of object {listed[:30]} don't fit its triangles.")
            rest[run.start : run.stop] = False
            volumes.append((role, mesh.subset(np.arange(run.start, run.stop))))
        if not volumes:
            return [(self._project.component_roles(listed, [listed])[0] or Role.SOLID, mesh)]
        return volumes + [(Role.SOLID, mesh.subset(rest))] * bool(rest.any())

    def _mesh(self, key: _Key) -> Mesh:
        found = self._find(key)
        mesh = _triangles(found)
        if found.lattice is None:
            return mesh
        from .beam_lattice import lattice_mesh

        self._beams[key] = len(found.lattice.ends) // 2
        check_beams(self._beams.total())
        clip_id = found.lattice.clip_id
        clip = None if clip_id is None else _triangles(self._find((key[0], clip_id)))
        return lattice_mesh(found.lattice, np.asarray(found.coordinates).reshape(-1, 3), mesh, clip)


def _triangles(found: Object) -> Mesh:
    return polygon_mesh(np.asarray(found.coordinates).reshape(-1, 3), np.asarray(found.corners))
