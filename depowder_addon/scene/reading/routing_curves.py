"""The user's curve objects as centre lines, and the way back."""

import numpy as np
from bpy.types import Object, Spline
from mathutils import Matrix

from ...core.runtime.arrays import Floats
from ...core.runtime.errors import InputError

_SAMPLES = 12  # between two control points


def centre_line(item: Object) -> Floats:
    """(n, 3) in the object's own coordinates, whatever its bevel."""
    splines = item.data.splines
    if len(splines) != 1 or splines[0].use_cyclic_u:
        raise InputError(f"“{item.name}” must be one open spline, as a cable is. Join it up, or open it.")
    if item.modifiers or item.data.shape_keys:
        raise InputError(f"“{item.name}” has modifiers or shape keys. Apply or remove them.")
    spline = splines[0]
    if spline.type == "BEZIER":
        return _bezier(spline)
    points = np.array([point.co for point in spline.points]).reshape(-1, 4)
    return _nurbs(spline, points) if spline.type == "NURBS" and len(points) > 2 else points[:, :3]


def set_centre_line(item: Object, line: Floats, to_world: Floats) -> None:
    item.data.splines.clear()
    spline = item.data.splines.new("POLY")
    spline.points.add(len(line) - 1)
    spline.points.foreach_set("co", np.c_[line, np.ones(len(line))].astype(np.float32).ravel())
    item.data.dimensions, item.matrix_world = "3D", Matrix(to_world)


def _bezier(spline: Spline) -> Floats:
    before, at, after = np.array(
        [(p.handle_left, p.co, p.handle_right) for p in spline.bezier_points]
    ).swapaxes(0, 1)
    t = np.linspace(0, 1, _SAMPLES, endpoint=False)[:, None, None]
    spans = (1 - t) ** 3 * at[:-1] + 3 * t * (1 - t) * ((1 - t) * after[:-1] + t * before[1:]) + t**3 * at[1:]
    return np.r_[spans.swapaxes(0, 1).reshape(-1, 3), at[-1:]]


def _nurbs(spline: Spline, points: Floats) -> Floats:
    from scipy.interpolate import BSpline

    if spline.use_bezier_u:
        raise InputError(f"“{spline.id_data.name}” has Bézier knots. Turn them off, or use a Bézier curve.")
    degree, count = min(spline.order_u, len(points)) - 1, len(points)
    knots = np.arange(count + degree + 1.0)
    if spline.use_endpoint_u:
        knots = knots.clip(degree, count)
    weighted = np.c_[points[:, :3] * points[:, 3:], points[:, 3]]
    line = BSpline(knots, weighted, degree)(np.linspace(degree, count, _SAMPLES * count))
    return line[:, :3] / line[:, 3:]
