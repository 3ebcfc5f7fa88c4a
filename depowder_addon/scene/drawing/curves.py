"""A `Drawing` as a curve object."""

from collections.abc import Iterator

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.geometry.frames import unit
from ...core.outputs.review.drawings import Drawing
from ...core.runtime.arrays import Floats
from . import materials, objects

_ARROW_SPACING = 70  # in radii of the line


def add_curves(scene: Scene, kind: str, drawing: Drawing, radius: float) -> Object:
    """`radius` is that of a line of weight 1, in metres."""
    radius *= drawing.weight
    data = bpy.data.curves.new(drawing.name, "CURVE")
    data.dimensions, data.bevel_depth, data.bevel_resolution, data.use_fill_caps = "3D", radius, 1, True
    data.materials.append(materials.plain(drawing.colour))
    for points, widths in _tubes(drawing, radius):
        spline = data.splines.new("POLY")
        spline.points.add(len(points) - 1)
        spline.points.foreach_set("co", np.c_[points, np.ones(len(points))].astype(np.float32).ravel())
        spline.points.foreach_set("radius", np.asarray(widths, np.float32))
    return objects.add_object(scene, kind, drawing.name, data)


def _tubes(drawing: Drawing, radius: float) -> Iterator[tuple[Floats, Floats]]:
    """Points and their relative widths. Markers and arrowheads are tubes too, which swell and taper."""
    for line in drawing.lines:
        if len(line) == 1:
            angles = np.linspace(0, np.pi, 5)
            yield line + np.outer(np.cos(angles), (0, 0, 3 * radius)), 3 * np.sin(angles)
            continue
        yield line, np.ones(len(line))
        if drawing.arrows:
            steps = np.diff(line, axis=0)
            along = np.r_[0, np.linalg.norm(steps, axis=1).cumsum()]
            count = max(round(along[-1] / (_ARROW_SPACING * radius)), 1)
            for distance in (np.arange(count) + 0.5) * along[-1] / count:
                step = max(np.searchsorted(along, distance) - 1, 0)
                reach = distance - along[step] + np.array([-3.5, 3.5]) * radius
                yield line[step] + np.outer(reach, unit(steps[step])), np.array([2.8, 0.0])
