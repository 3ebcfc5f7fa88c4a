"""AMF (ISO/ASTM 52915): objects made of volumes, placed by constellations."""

import numpy as np

from ...geometry.frames import pose
from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..stored import Omission
from ..units import METRES
from .amf_document import Document, Instance, Object, Volume
from .assembly import Assembly, Node
from .build import Build, Item
from .curved_triangles import flattened_patches
from .polygons import polygon_mesh
from .volumes import Role, named_role, printed_shape, role_notes

_DEVIATION = 2e-5  # metres between a curved triangle's edge and the flat ones that stand for it
_VOID = "0"  # the material that the standard reserves for no material


def parse_amf(data: bytes) -> Build[str]:
    return _Reader(Document(data)).build()


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._roles: dict[str, list[Role]] = {}
        self._curved: set[str] = set()

    def build(self) -> Build[str]:
        """What no constellation places is printed where it lies."""
        objects, constellations = self._document.objects, self._document.constellations
        placed = {instance.object_id for instances in constellations.values() for instance in instances}
        items = [self._item(Instance(key)) for key in objects if key not in placed]
        for key, instances in constellations.items():
            # PrusaSlicer gives its one constellation the id of an object.
            if key not in placed or key in objects:
                items += map(self._item, instances)
        assembly = Assembly(self._node)
        for key in constellations.keys() & placed:  # a ring of them has no top, and would go unnoticed
            assembly.check([(key, np.eye(4))])
        return Build(assembly, items, self._document.units, self._describe)

    def _item(self, instance: Instance) -> Item[str]:
        key, found = instance.object_id, self._document.objects.get(instance.object_id)
        name = " ".join((found.name if found else "").split()) or f"object {key}"
        omission = None if instance.values.get("printable", 1) else Omission.NOT_PRINTED
        return Item(name, key, self._matrix(instance.values), omission=omission)

    def _matrix(self, values: dict[str, float]) -> Floats:
        """Turned about x, then y, then z. Slic3r's offspring write radians, and add scales and mirrors."""
        if not np.isfinite(list(values.values())).all():
            raise InputError("an instance in it has entries that are not numbers.")
        shift, angles, scales, mirrors = (
            np.array([values.get(name + axis, default) for axis in "xyz"], float)
            for name, default in (("delta", 0), ("r", 0), ("scale", 1), ("mirror", 1))
        )
        turn = angles if self._document.from_slic3r else np.radians(angles)
        return pose(shift, turn) * [*(scales * mirrors * values.get("scale", 1)), 1]

    def _node(self, key: str) -> Node[str]:
        if found := self._document.objects.get(key):
            self._roles[key] = self._volume_roles(found.volumes)
            return Node(printed_shape(list(zip(self._roles[key], self._meshes(key, found), strict=True))), [])
        if key not in self._document.constellations:
            raise InputError(f"it places object {key[:30]}, which it does not hold.")
        items = map(self._item, self._document.constellations[key])
        return Node([], [(item.key, item.matrix) for item in items if not item.omission])

    def _volume_roles(self, volumes: list[Volume]) -> list[Role]:
        """Writers that number their materials from 0 don't mean a void by it."""
        voids = _VOID not in self._document.materials and any(item.material != _VOID for item in volumes)
        return [
            Role.NEGATIVE if voids and item.material == _VOID else named_role(item.kind) for item in volumes
        ]

    def _meshes(self, key: str, found: Object) -> list[Mesh]:
        vertices, meshes = np.asarray(found.coordinates).reshape(-1, 3), []
        for volume in found.volumes:
            mesh = polygon_mesh(vertices, np.asarray(volume.corners))
            if len(mesh.faces) and (found.normals or found.tangents):
                deviation = _DEVIATION / METRES[self._document.units]
                if curved := flattened_patches(mesh, found.normals, found.tangents, deviation):
                    self._curved.add(key)
                    mesh = curved
            meshes.append(mesh.subset(np.arange(len(mesh.faces))) if len(found.volumes) > 1 else mesh)
        return meshes

    def _describe(self, keys: list[str]) -> list[str]:
        notes = role_notes(role for key in keys for role in self._roles.get(key, ()))
        curved = (
            "The file's normals or edges make its triangles curved, and they were divided to follow that."
        )
        return notes + [curved] * (not self._curved.isdisjoint(keys))
