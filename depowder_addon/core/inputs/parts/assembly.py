"""Meshes placed within each other, as 3MF, AMF and glTF describe them."""

from collections.abc import Callable, Hashable, Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...geometry.mesh import Mesh, joined
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import MOST_NESTING, MOST_PLACEMENTS, check_count
from ..refusals import LimitError
from .polygons import checked_vertices

Key = TypeVar("Key", bound=Hashable)


class Node(NamedTuple, Generic[Key]):
    meshes: list[Mesh]
    children: list[tuple[Key, Floats]]  # each with its 4×4 matrix


class Assembly(Generic[Key]):
    """Nodes are fetched once each. A few lines can place a billion copies, so they are counted first."""

    def __init__(self, fetch: Callable[[Key], Node[Key]]) -> None:
        self._fetch = fetch
        self._nodes: dict[Key, Node[Key]] = {}
        self._totals: dict[Key, tuple[int, ...]] = {}
        self._fetching: set[Key] = set()  # a node that is cut asks for its children while it is fetched

    def check(self, roots: list[tuple[Key, Floats]]) -> None:
        self._total(Node([], roots), ())

    def flattened(self, roots: list[tuple[Key, Floats]]) -> Mesh:
        self.check(roots)
        mesh = joined(self._placed(Node([], roots), np.eye(4)))
        return Mesh(checked_vertices(mesh.vertices, mesh.faces), mesh.faces)

    def keys_under(self, roots: list[tuple[Key, Floats]]) -> list[Key]:
        """These checked nodes and all that they place, each once."""
        keys, waiting = dict[Key, None](), list(roots)
        while waiting:
            if (key := waiting.pop()[0]) not in keys:
                keys[key] = None
                waiting += self._nodes[key].children
        return list(keys)

    def _total(self, node: Node[Key], above: tuple[Key, ...]) -> tuple[int, ...]:
        """The triangles, vertices and placements in and under a node, and the levels below it."""
        triangles = sum(len(mesh.faces) for mesh in node.meshes)
        vertices = sum(len(mesh.vertices) for mesh in node.meshes)
        placements, levels = len(node.children) + max(len(node.meshes) - 1, 0), 0
        for key, _ in node.children:
            if key in above or key in self._fetching:
                raise InputError("one of its objects contains itself.")
            if len(above) + (self._totals[key][3] if key in self._totals else 0) >= MOST_NESTING:
                raise LimitError(f"its objects are nested more than {MOST_NESTING} deep.")
            if key not in self._totals:
                self._fetching.add(key)
                self._nodes[key] = self._fetch(key)
                self._fetching.remove(key)
                self._totals[key] = self._total(self._nodes[key], (*above, key))
            below = self._totals[key]
            triangles, vertices, placements = triangles + below[0], vertices + below[1], placements + below[2]
            levels = max(levels, below[3] + 1)
            check_count(triangles, vertices)
            if placements > MOST_PLACEMENTS:
                raise LimitError(
                    f"it places at least {placements:,} objects; the limit is {MOST_PLACEMENTS:,}."
                )
        return triangles, vertices, placements, levels

    def _placed(self, node: Node[Key], matrix: Floats) -> Iterator[Mesh]:
        yield from (mesh.transformed(matrix) for mesh in node.meshes)
        for key, placement in node.children:
            yield from self._placed(self._nodes[key], matrix @ placement)
