"""glTF 2.0, as text or binary. Its lengths are metres and its upward axis is y."""

import base64
import json
import re
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import check_count
from ..refusals import UnsupportedError
from ..text import decode_text
from .assembly import Assembly, Node
from .polygons import polygon_mesh, strip_triangles

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
# Extensions that leave the shape as it is, and quantisation, which any accessor may have here.
_UNDERSTOOD = re.compile(
    r"[A-Z]+_(materials?|textures?|techniques|lights?|xmp|animation)(_\w+)?|KHR_mesh_quantization"
)
_PLAIN_NAMES = {
    "KHR_draco_mesh_compression": "Draco compression",
    "EXT_meshopt_compression": "meshopt compression",
    "KHR_meshopt_compression": "meshopt compression",
}


def parse_gltf(data: bytes, beside: Callable[[str], bytes | None]) -> Mesh:
    """The default scene. `beside` gives any separate buffers."""
    try:
        return _Asset(data, beside).scene()
    except json.JSONDecodeError as error:
        raise InputError(f"its JSON is cut short or damaged ({error}).") from None
    # The JSON may hold anything in any place.
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"it is not valid glTF ({cause[:100]}).") from None


def _split_binary(data: bytes) -> tuple[bytes, memoryview]:
    if len(data) < 20 or len(data) < struct.unpack_from("<I", data, 8)[0]:
        raise InputError("it is shorter than its header declares, so it is cut short.")
    version, _, length = struct.unpack_from("<III", data, 4)
    if version != 2:
        raise InputError(f"it is glTF {version}, and only version 2 can be read.")
    return data[20 : 20 + length], memoryview(data)[28 + length :]


class _Asset:
    def __init__(self, data: bytes, beside: Callable[[str], bytes | None]) -> None:
        text, self._embedded = _split_binary(data) if data.startswith(b"glTF") else (data, memoryview(b""))
        self._json, self._read_beside = json.loads(decode_text(text)), beside
        self._buffers: dict[int, bytes | memoryview] = {}
        self._meshes: dict[int, list[Mesh]] = {}
        self._triangles = self._vertices = 0

    def scene(self) -> Mesh:
        for extension in self._json.get("extensionsRequired", ()):
            if not _UNDERSTOOD.fullmatch(extension):
                plain = f" ({_PLAIN_NAMES[extension]})" if extension in _PLAIN_NAMES else ""
                raise UnsupportedError(
                    f"it requires the extension {extension[:60]}{plain}, which can't be read. "
                    "Export it without."
                )
        if self._json.get("scenes"):
            roots = self._item("scenes", self._json.get("scene", 0)).get("nodes", [])
        else:
            nodes = self._json.get("nodes", [])
            roots = sorted(set(range(len(nodes))) - {k for node in nodes for k in node.get("children", ())})
        return Assembly(self._node).flattened(self._placed(roots))

    def _item(self, kind: str, number: int) -> Any:
        if not 0 <= number < len(self._json[kind]):
            raise ValueError(f"its {kind} have no number {number}")
        return self._json[kind][number]

    def _placed(self, numbers: list[int]) -> list[tuple[int, Floats]]:
        return [(number, _matrix(self._item("nodes", number))) for number in numbers]

    def _node(self, number: int) -> Node[int]:
        node = self._item("nodes", number)
        if "EXT_mesh_gpu_instancing" in node.get("extensions", ()):
            raise InputError("it uses GPU instances, which must be off for the export.")
        if "mesh" in node and node["mesh"] not in self._meshes:
            primitives = self._item("meshes", node["mesh"])["primitives"]
            self._meshes[node["mesh"]] = [
                self._primitive(item) for item in primitives if item.get("mode", _TRIANGLES) >= _TRIANGLES
            ]
        return Node(
            self._meshes[node["mesh"]] if "mesh" in node else [], self._placed(node.get("children", []))
        )

    def _primitive(self, primitive: Any) -> Mesh:
        vertices = self._accessor(primitive["attributes"]["POSITION"], 3)
        corners = np.arange(len(vertices))
        if "indices" in primitive:
            corners = self._accessor(primitive["indices"], 1).ravel()
        if primitive.get("mode") == _STRIP:
            corners = strip_triangles(corners)
        elif primitive.get("mode") == _FAN:
            corners = np.column_stack(np.broadcast_arrays(corners[:1], corners[1:-1], corners[2:]))
        mesh = polygon_mesh(vertices, corners.reshape(-1, 3))
        if len(mesh.vertices) > mesh.faces.size:  # primitives may share one long list of vertices
            mesh = mesh.subset(np.arange(len(mesh.faces)))
        self._triangles, self._vertices = (
            self._triangles + len(mesh.faces),
            self._vertices + len(mesh.vertices),
        )
        check_count(self._triangles, self._vertices)
        return mesh

    def _accessor(self, number: int, width: int) -> np.ndarray:
        accessor = self._item("accessors", number)
        check_count(0, accessor["count"])
        if "bufferView" not in accessor:
            raise ValueError("a mesh has no data")
        values = self._view(accessor, accessor["componentType"], accessor["count"], width)
        if sparse := accessor.get("sparse"):
            values = values.copy()
            rows = self._view(sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1)
            values[rows.ravel()] = self._view(sparse["values"], accessor["componentType"], len(rows), width)
        return np.maximum(values / np.iinfo(values.dtype).max, -1) if accessor.get("normalized") else values

    def _view(self, source: Any, component: int, count: int, width: int) -> np.ndarray:
        view, kind = self._item("bufferViews", source["bufferView"]), np.dtype(_COMPONENTS[component])
        first, offset = view.get("byteOffset", 0), source.get("byteOffset", 0)
        data = memoryview(self._buffer(view["buffer"]))[first : first + view["byteLength"]]
        row = width * kind.itemsize
        stride = view.get("byteStride") or row
        if min(first, offset, count, stride - row) < 0 or offset + (count - 1) * stride + row > len(data):
            raise InputError("it declares more data than it holds, so it is cut short or a count is false.")
        return np.ndarray((count, width), kind, data, offset, (stride, kind.itemsize))

    def _buffer(self, number: int) -> bytes | memoryview:
        if number not in self._buffers:
            uri = self._item("buffers", number).get("uri")
            if uri is None:
                self._buffers[number] = self._embedded
            elif uri.startswith("data:"):
                self._buffers[number] = base64.b64decode(uri.partition(",")[2])
            else:
                self._buffers[number] = self._beside(unquote(uri))
        return self._buffers[number]

    def _beside(self, name: str) -> bytes:
        # Someone else's file must not get other files of this computer copied into a plan.
        if ":" in name or Path(name).anchor or ".." in Path(name).parts:
            raise InputError(f"its data lies outside its folder, at {name[:80]!r}.")
        if (data := self._read_beside(name)) is None:
            raise InputError(f"its data is in {name[:80]!r}, which is not beside it.")
        return data


def _matrix(node: Any) -> Floats:
    matrix = np.eye(4)
    if "matrix" in node:
        matrix[:3] = np.array(node["matrix"], np.float64).reshape(4, 4).T[:3]
    else:
        quaternion = np.array(node.get("rotation", (0, 0, 0, 1)), np.float64)
        x, y, z, w = quaternion / np.linalg.norm(quaternion)
        skew = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        matrix[:3, :3] = (np.eye(3) + 2 * w * skew + 2 * skew @ skew) * node.get("scale", 1.0)
        matrix[:3, 3] = node.get("translation", 0.0)
    if not np.isfinite(matrix).all():
        raise ValueError("a node's transform has entries that are not numbers")
    return matrix
