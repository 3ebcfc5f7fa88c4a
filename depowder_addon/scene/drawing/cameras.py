"""Viewpoints as cameras, for inspection or scanning."""

import math
from collections.abc import Sequence

import bpy
from bpy.types import Scene
from mathutils import Vector

from ...core.model.plan import Plan
from ...core.model.toolpath import Viewpoint
from ..stored import lookup
from . import objects, rig

KIND = "camera"


def make_cameras(scene: Scene, plan: Plan, viewpoints: Sequence[Viewpoint]) -> None:
    """Each stands where the nozzle's mouth would, and its picture just holds the jet's spot."""
    objects.remove(scene, KIND)
    standoff, radius = plan.toolpath.standoff, plan.settings.jet.spot_radius
    lens = bpy.data.cameras.new("Viewpoint camera")  # shared, so that one edit changes them all
    lens.sensor_fit, lens.display_size = "VERTICAL", radius
    lens.angle_y = 2 * math.atan(radius / standoff)
    lens.clip_start, lens.clip_end = (standoff * k / lookup.metres_per_unit(scene) for k in (0.05, 100))
    for number, viewpoint in enumerate(viewpoints, 1):
        camera = objects.add_object(scene, KIND, f"Viewpoint camera {number:03}", lens)
        camera.location = viewpoint.point + standoff * viewpoint.direction
        camera.rotation_euler = Vector(viewpoint.direction).to_track_quat("Z", "Y").to_euler()
        camera.hide_select = False
    rig.go_with_part(scene, lookup.generated(scene, KIND), plan.cell)
