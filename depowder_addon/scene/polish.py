"""Scans as objects, and the polish plan's regions in the scene."""

from pathlib import Path
from typing import Any

from bpy.types import Object, Scene
from mathutils import Vector

from ..core.inputs.region_controls import format_controls, parse_controls
from . import lookup
from .settings import locate, read_settings, write_values

REGIONS_LAYER = "Regions"


def import_scan(scene: Scene, path: Path) -> Object:
    """The scan's points as a mesh without faces: cropped, cleaned and upright, or where they were scanned."""
    import numpy as np

    from ..core.coverage.polish.loading import place_scan, scanned_points
    from ..core.geometry.frames import pose
    from ..core.geometry.mesh import Mesh
    from ..core.inputs.scans import read_scan
    from . import adoption, shapes

    # The arm is not chosen yet, so its reach must not limit the scan's size.
    settings, scan = read_settings(scene).changed({"part.turn": 0.0, "robot": False}), read_scan(path)
    part = place_scan(scan, settings)
    # In place, the table's points stay, so that planning finds it again and keeps clear of it.
    points = scanned_points(scan, part, settings) if settings.part.in_place else part.scan
    assert points is not None
    cloud = Mesh(points, np.zeros((0, 3), np.int64))
    origin = np.r_[cloud.bounds.mean(axis=0)[:2], cloud.bounds[0, 2]]

    write_values(scene, {"strategy": "polish"})
    to_world = np.diag([1 / lookup.metres_per_unit(scene)] * 3 + [1])
    if settings.part.in_place:
        to_world = shapes.world_from_base(scene) @ pose(origin)
        write_values(scene, {"part.position": tuple(origin.tolist()), "part.turn": 0.0})
    return adoption.add_users_mesh(scene.collection, scan.name, cloud.transformed(pose(-origin)), to_world)


def show_scan(scene: Scene, shown: bool) -> None:
    """Blender draws loose points over all that is near them, so a scan makes way for the plan's colours."""
    part = lookup.part_of(scene)
    if part is not None and (part.type == "POINTCLOUD" or not part.data.polygons):
        for layer in scene.view_layers:
            if part.name in layer.objects:
                part.hide_set(not shown, view_layer=layer)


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
