"""A skin just outside the user's part carries the colours, so that their mesh is never touched."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from bpy.types import Object, Scene, bpy_prop_collection

from ...core.geometry.frames import unit
from ...core.geometry.mesh import Mesh
from ...core.model.findings import Problem
from ...core.outputs.review import palette
from ...core.runtime.arrays import Floats, Ints
from ..reading.shapes import positions
from . import materials, objects

_SPOT = "Spot"  # the attribute that numbers each face's missed area
_MOST_PROBLEMS = 200
_OPACITY = 0.75  # of a spot that is shown through the part


def line_radius(mesh: Mesh) -> float:
    """Of the lines that are drawn on a part. Skins are measured by it too."""
    return float(np.linalg.norm(np.ptp(mesh.bounds, axis=0))) / 420


def add_skin(
    scene: Scene, kind: str, name: str, mesh: Mesh, layers: Mapping[str, Floats], spots: Ints | None
) -> Object:
    """With an empty child, in which `show_spots` draws."""
    data = objects.mesh_data(name, swollen(mesh, line_radius(mesh) / 4))
    data.materials.append(materials.from_colour_attribute())
    for layer, colours in layers.items():
        objects.colour_faces(data, layer, colours)
    skin = objects.add_object(scene, kind, name, data)
    if spots is not None:
        objects.write_attribute(data, _SPOT, "FACE", spots)
        spot = objects.add_mesh(scene, f"{kind} spot", "Problem spot", objects.NOTHING, palette.RED)
        spot.parent, spot.show_in_front, spot.hide_render = skin, True, True
    return skin


def list_problems(entries: bpy_prop_collection, problems: Sequence[Problem], spots: Iterable[int]) -> None:
    entries.clear()
    for problem, spot in zip(problems[:_MOST_PROBLEMS], spots, strict=False):
        entry = entries.add()
        entry.name = problem.reason[:1].upper() + problem.reason[1:]
        entry.point, entry.normal, entry.area, entry.spot = problem.point, problem.normal, problem.area, spot


def spot_mesh(skin: Object, spots: Sequence[int]) -> Mesh:
    """The skin's faces in these missed areas."""
    if (attribute := skin.data.attributes.get(_SPOT)) is None:
        return objects.NOTHING
    numbers, corners = np.empty(len(skin.data.polygons), np.int32), np.empty(len(skin.data.loops), np.int32)
    attribute.data.foreach_get("value", numbers)
    skin.data.loops.foreach_get("vertex_index", corners)
    return Mesh(positions(skin.data), corners.astype(np.int64)).subset(np.isin(numbers, spots))


def show_spots(skin: Object, spots: Sequence[int], colour: palette.Colour = palette.RED) -> None:
    """In front of whatever hides them."""
    for child in skin.children:
        objects.reshape(child, spot_mesh(skin, spots) if spots else objects.NOTHING)
        child.color = (*palette.to_linear(colour), _OPACITY)


def swollen(mesh: Mesh, distance: float) -> Mesh:
    sums = [
        np.bincount(mesh.faces.ravel(), np.repeat(axis, 3), len(mesh.vertices)) for axis in mesh.normals.T
    ]
    return replace(mesh, vertices=mesh.vertices + distance * unit(np.column_stack(sums)))
