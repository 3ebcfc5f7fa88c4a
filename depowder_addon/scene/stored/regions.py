"""A polish plan's regions, and the controls that the user has given each."""

from typing import Any

from bpy.types import Object, Scene
from mathutils import Vector

from ...core.inputs.region_controls import format_controls, parse_controls
from .settings import locate, write_values

REGIONS_LAYER = "Regions"


def region_surfaces(scene: Scene) -> dict[int, Any]:
    """For each region of the plan that has a fitted surface, that surface's entry among the drawings."""
    named = ((entry.name.removeprefix("Region "), entry) for entry in scene.depowder.drawings)
    return {int(number): entry for number, entry in named if number.isdecimal()}


def middle_of(surface: Object) -> tuple[Vector, Vector]:
    """The centre and the normal of a face near the middle, from few enough faces to do at each redraw."""
    faces = surface.data.polygons
    some = [faces[index] for index in range(0, len(faces), len(faces) // 100 + 1)]
    mean = sum((face.center for face in some), Vector()) / len(some)
    nearest = min(some, key=lambda face: (face.center - mean).length_squared)
    return nearest.center, nearest.normal


def read_controls(scene: Scene) -> dict[int, dict[str, Any]]:
    """An `InputError` if the user has typed something else into the setting."""
    return parse_controls(getattr(*locate(scene, "polish.regions")).split(";"))


def write_controls(scene: Scene, number: int, values: dict[str, Any]) -> None:
    write_values(scene, {"polish.regions": format_controls(read_controls(scene) | {number: values})})
