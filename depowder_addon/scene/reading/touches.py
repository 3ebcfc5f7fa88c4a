"""Points of the part that the real tool has touched."""

import numpy as np
from bpy.types import Scene

from ...core.controller.locating import Location, locate
from ...core.runtime.errors import InputError
from . import shapes


def cursor_on_part(scene: Scene) -> tuple[float, ...]:
    """The 3D cursor in the part's own coordinates, which outlast a move of the part."""
    shape = shapes.read_part(scene)
    cursor = np.array([*scene.cursor.location, 1])
    lower, upper = shape.mesh.transformed(shape.to_world).bounds
    slack = 0.02 * np.linalg.norm(upper - lower)
    if ((cursor[:3] < lower - slack) | (cursor[:3] > upper + slack)).any():
        raise InputError(
            "The 3D cursor is not on the part. Shift-right-click the point that the tool touches."
        )
    return tuple(np.linalg.solve(shape.to_world, cursor)[:3])


def locate_part(scene: Scene) -> Location:
    """The fit of the recorded touches, which is also kept for the panel."""
    state, matrix = scene.depowder.robot, shapes.to_base(scene, shapes.read_part(scene))
    points = (
        np.reshape([touch.point[:] for touch in state.touches], (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
    )
    state.touches.foreach_set("miss", [0.0] * len(points))
    try:
        location = locate(points, np.reshape([touch.tip[:] for touch in state.touches], (-1, 3)))
    except InputError as error:
        state.fit = str(error) if len(points) >= 3 else ""
        raise
    state.touches.foreach_set("miss", location.misses.tolist())
    state.fit = location.summary()
    return location
