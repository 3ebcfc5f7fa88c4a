"""A skin just outside the user's part carries the colours, so that their mesh is never touched."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from bpy.types import Object, PropertyGroup, Scene, bpy_prop_collection

from ...core.geometry.frames import unit
from ...core.geometry.mesh import Mesh
from ...core.model.findings import Problem
from ...core.outputs.review.reasons import reason_for
from ...core.runtime.arrays import Floats, Ints
from ..reading.shapes import positions
from ..stored import lookup
from . import materials, objects

_SPOT = "Spot"  # the attribute that numbers each face's missed area
_MOST_PROBLEMS = 200
_OPACITY, _OPACITY_CHOSEN = 0.65, 0.9  # of spots that are shown through the part


def line_radius(mesh: Mesh) -> float:
    """Of the lines that are drawn on a part. Skins are measured by it too."""
    return float(np.linalg.norm(np.ptp(mesh.bounds, axis=0))) / 420


def add_skin(
    scene: Scene, kind: str, name: str, mesh: Mesh, layers: Mapping[str, Floats], spots: Ints | None
) -> Object:
    data = objects.mesh_data(name, swollen(mesh, line_radius(mesh) / 4))
    data.materials.append(materials.from_colour_attribute())
    for layer, colours in layers.items():
        objects.colour_faces(data, layer, colours)
    skin = objects.add_object(scene, kind, name, data)
    if spots is not None:
        objects.write_attribute(data, _SPOT, "FACE", spots)
    return skin


def add_spots(scene: Scene, skin: Object, problems: Iterable[PropertyGroup]) -> list[Object]:
    """An empty child for each reason, in which `show_spots` draws: an object has one clear colour."""
    spots = []
    for name in dict.fromkeys(problem.name for problem in problems):
        spot = objects.add_mesh(
            scene, f"{skin[lookup.KIND]} spot", name, objects.NOTHING, reason_for(name).colour
        )
        spot.parent, spot.show_in_front, spot.hide_render, spot["reason"] = skin, True, True, name
        spots.append(spot)
    return spots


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


def show_spots(skin: Object, problems: Sequence[PropertyGroup], chosen: bool = False) -> None:
    """In front of whatever hides them. Unless they are `chosen`, they go while the animation plays."""
    for child in (child for child in skin.children if "reason" in child):
        numbers = [problem.spot for problem in problems if problem.name == child["reason"]]
        objects.fill(child.data, spot_mesh(skin, numbers) if numbers else objects.NOTHING)
        child.color[3] = _OPACITY_CHOSEN if chosen else _OPACITY
        for modifier in child.modifiers:
            modifier.show_viewport = not chosen


def swollen(mesh: Mesh, distance: float) -> Mesh:
    sums = [
        np.bincount(mesh.faces.ravel(), np.repeat(axis, 3), len(mesh.vertices)) for axis in mesh.normals.T
    ]
    return replace(mesh, vertices=mesh.vertices + distance * unit(np.column_stack(sums)))
