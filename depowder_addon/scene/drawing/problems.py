"""Take the user to a problem spot."""

import math

from bpy.types import Scene
from mathutils import Matrix, Vector

from ..stored import lookup
from . import results, view

_EYE_HEIGHT = 0.01  # above the table, at least


def frame_problem(scene: Scene, index: int) -> None:
    """Look at it from outside, and put the 3D cursor on it."""
    rig, problem = lookup.rig_of(scene), scene.depowder.problems[index]
    to_world = Matrix() if rig is None else rig.matrix_world
    point, normal = Vector(problem.point), Vector(problem.normal)
    radius = max(1.5 * math.sqrt(problem.area), 0.05)
    # From straight below, the eye would be under the table.
    rise = min(max(normal.z, (_EYE_HEIGHT - point.z) / (radius * view.DISTANCE), -0.9), 0.95)
    sideways = normal.xy.normalized() if normal.xy.length > 0.01 else Vector((1, 0))
    view.frame(to_world, point, radius, (*sideways * math.sqrt(1 - rise**2), rise))
    scene.cursor.location = to_world @ point
    results.show_missed(scene)
