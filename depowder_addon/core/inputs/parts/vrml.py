"""VRML 1.0 and 2.0. CAD programs ignore the standard's metres and upward y, so neither is taken."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from ...geometry.mesh import Mesh, joined
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import MOST_NESTING, MOST_PLACEMENTS, check_count
from ..refusals import LimitError, UnsupportedError
from ..text import plain_bytes
from .model import Model
from .polygons import checked_vertices
from .vrml_shapes import PRIMITIVES, face_set, points, primitive
from .vrml_syntax import Node, parse_nodes

_HEADER = re.compile(rb"\s*#\s*(?:VRML\s*V?(1|2|97)|Inventor V2\.\d ascii)", re.IGNORECASE)
_ENCLOSING = ("Separator", "WWWAnchor", "Anchor", "Billboard", "Collision", "TransformSeparator")
_MOVES = ("Transform", "Translation", "Rotation", "Scale", "MatrixTransform")
_FLAT = ("Text", "AsciiText", "IndexedLineSet", "PointSet")
_UNSEEN = re.compile(
    r"\w*(Light|Camera|Sensor|Interpolator|Info|Binding|Color|Hints)|Texture\w*|Material|Normal|FontStyle"
    r"|Viewpoint|Background|Fog|Sound|Script|DrawStyle|LightModel|Label"
)
_ALL_CHILDREN = -3  # a Switch's choice in VRML 1.0


def parse_vrml(name: str, data: bytes) -> Model:
    text = plain_bytes(data)
    if not (header := _HEADER.match(text)):
        raise InputError("it does not begin with '#VRML V2.0' or '#VRML V1.0'.")
    scene = _Scene(first_version=header[1] in (b"1", None))
    scene.visit(parse_nodes(text), _State(), 0)
    mesh = joined(mesh.transformed(matrix) for mesh, matrix in scene.placed)
    note = f"Text, lines and points have no surface, and were left out: {scene.flat:,}."
    return Model(
        name, Mesh(checked_vertices(mesh.vertices, mesh.faces), mesh.faces), notes=(note,) * bool(scene.flat)
    )


@dataclass(frozen=True, eq=False)
class _State:
    """In VRML 1.0 a node changes this for those that follow it."""

    matrix: Floats = field(default_factory=lambda: np.eye(4))
    coordinates: Node | None = None
    clockwise: bool = False


class _Scene:
    def __init__(self, first_version: bool) -> None:
        self.placed: list[tuple[Mesh, Floats]] = []
        self.flat = self._visits = self._triangles = self._vertices = 0
        self._first_version = first_version
        self._points: dict[Node, Floats] = {}
        self._meshes: dict[tuple[Node, Node | None, bool], Mesh] = {}

    def visit(self, node: Node, state: _State, depth: int) -> _State:
        """Place what the node draws, and return the state for the next one."""
        self._visits += 1
        if depth > MOST_NESTING:
            raise LimitError(f"its objects are nested more than {MOST_NESTING} deep.")
        if self._visits > 5 * MOST_PLACEMENTS or len(self.placed) > MOST_PLACEMENTS:
            raise LimitError(f"it places too many objects; the limit is {MOST_PLACEMENTS:,}.")
        if node.kind in _MOVES and self._first_version:
            return replace(state, matrix=state.matrix @ _matrix(node))
        if node.kind == "Coordinate3":
            return replace(state, coordinates=node)
        if node.kind == "ShapeHints" and "vertexOrdering" in node.fields:
            return replace(state, clockwise=node.text("vertexOrdering") == b"CLOCKWISE")
        if node.kind in ("IndexedFaceSet", *PRIMITIVES):
            self._place(node, state)
        elif node.kind in _FLAT:
            self.flat += 1
        elif not _UNSEEN.fullmatch(node.kind):
            return self._visit_group(node, state, depth)
        return state

    def _visit_group(self, node: Node, state: _State, depth: int) -> _State:
        inner = replace(state, matrix=state.matrix @ _matrix(node)) if node.kind == "Transform" else state
        for child in _drawn_children(node):
            inner = self.visit(child, inner, depth + 1)
        if node.kind == "TransformSeparator":
            return replace(inner, matrix=state.matrix)
        return inner if self._first_version and node.kind not in _ENCLOSING else state

    def _place(self, node: Node, state: _State) -> None:
        coordinates = next(iter(node.nodes("coord")), state.coordinates)
        key = node, coordinates, state.clockwise or not node.flag("ccw")
        if key not in self._meshes:
            if coordinates is not None and coordinates not in self._points:
                self._points[coordinates] = points(coordinates)
            vertices = np.zeros((0, 3)) if coordinates is None else self._points[coordinates]
            self._meshes[key] = (
                primitive(node) if node.kind in PRIMITIVES else face_set(node, vertices, key[2])
            )
        mesh = self._meshes[key]
        self._triangles, self._vertices = (
            self._triangles + len(mesh.faces),
            self._vertices + len(mesh.vertices),
        )
        check_count(self._triangles, self._vertices)
        self.placed.append((mesh, state.matrix))


def _drawn_children(node: Node) -> list[Node]:
    children = [
        child for name in ("", "children", "choice", "level", "geometry") for child in node.nodes(name)
    ]
    if node.kind in ("Group", "Transform", "Shape", *_ENCLOSING):
        return children
    if node.kind == "LOD":
        return children[:1]  # the most detailed
    if node.kind == "Switch":
        choice = int(node.vector("whichChild" if "whichChild" in node.fields else "whichChoice", -1)[0])
        return children if choice == _ALL_CHILDREN else children[choice : choice + 1] if choice >= 0 else []
    if node.kind in ("Inline", "WWWInline"):
        raise UnsupportedError("it takes shapes from other files. Export it as a single file.")
    raise UnsupportedError(
        f"it has a node of the kind {node.kind!r}, which can't be read. Export it as triangles."
    )


def _matrix(node: Node) -> Floats:
    """T C R S_R S S_R⁻¹ C⁻¹, as the standard composes a Transform."""
    if node.kind == "MatrixTransform":
        rows = node.vector("matrix", *np.eye(4).ravel()).reshape(4, 4)
        if (rows[:, 3] != (0, 0, 0, 1)).any():
            raise InputError("a MatrixTransform in it has a perspective.")
        return rows.T
    scale = node.vector("scaleFactor" if "scaleFactor" in node.fields else "scale", 1, 1, 1)
    turn, axes = (_rotation(node.vector(name, 0, 0, 1, 0)) for name in ("rotation", "scaleOrientation"))
    matrix, centre = np.eye(4), node.vector("center", 0, 0, 0)
    matrix[:3, :3] = turn @ (axes * scale) @ axes.T
    matrix[:3, 3] = node.vector("translation", 0, 0, 0) + centre - matrix[:3, :3] @ centre
    return matrix


def _rotation(axis_and_angle: Floats) -> Floats:
    """Rodrigues' formula."""
    axis, angle = axis_and_angle[:3], axis_and_angle[3]
    skew = np.cross(np.eye(3), axis / (np.linalg.norm(axis) or 1))
    return np.eye(3) + np.sin(angle) * skew + (1 - np.cos(angle)) * skew @ skew
