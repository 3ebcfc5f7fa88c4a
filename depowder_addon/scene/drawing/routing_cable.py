"""A routing plan's cable, as a tube that moves with the arm."""

import math

import numpy as np
from bpy.types import Object, Scene

from ...core.model.plan import Plan
from ...core.outputs.review import palette
from ...core.outputs.review.drawings import Drawing
from . import animation, curves

COLOUR = palette.from_hex("#22262b")
_LINEAR = 1


def add_cable(scene: Scene, plan: Plan) -> Object | None:
    """None if the plan has no cable to move."""
    moving = next((each for each in plan.findings.curves if each.times is not None), None)
    if moving is None or moving.times is None:
        return None
    radius = plan.findings.figures["cable_diameter_m"] / 2
    cable = curves.add_curves(scene, "drawing", Drawing(moving.name, COLOUR, moving.lines[:1]), radius)
    cable.data.bevel_resolution, cable.data.twist_mode = 3, "Z_UP"
    frames = animation.FIRST_FRAME + moving.times * animation.frame_rate(scene)
    for point, axes in enumerate(np.transpose(moving.lines, (1, 2, 0))):
        for axis, values in enumerate(axes):
            animation.write_keys(cable.data, f"splines[0].points[{point}].co", axis, frames, values, _LINEAR)
    if plan.trajectory is None:
        scene.frame_start, scene.frame_end = animation.FIRST_FRAME, math.ceil(frames[-1])
    scene.frame_set(animation.FIRST_FRAME)
    return cable
