"""The scene as an order for the planner's process."""

import json

import numpy as np
from bpy.types import Object, Scene

from ...core.geometry.frames import pose
from ...core.model.cell import Body
from ...jobs.planning import Order
from ..stored import lookup
from ..stored.settings import read_settings, read_values
from . import shapes
from .likeness import digest

_CHECKED_WITH = ("jet.standoff", "jet.standoff_slack", "jet.max_incidence", "nozzle.length", "nozzle.radius")


def read_order(scene: Scene) -> Order:
    part, obstacles = shapes.read_part(scene), read_obstacles(scene)
    # Only the button for it may move the user's part.
    settings = read_settings(scene).changed({"placement.mode": "fixed"})
    return Order(part.name, part.mesh, shapes.to_base(scene, part), part.roles, obstacles, settings)


def design_order(scene: Scene, item: Object) -> Order:
    """An object in its own attitude, standing at the settings' position, whether or not there is a cell."""
    shape = shapes.read_solid(item)
    settings = read_settings(scene)  # the part is a copy here, so `placement.mode` may move it
    matrix = (
        pose(rpy=(0, 0, settings.part.turn))
        @ np.diag([lookup.metres_per_unit(scene)] * 3 + [1])
        @ shape.to_world
    )
    lower, upper = shape.mesh.transformed(matrix).bounds
    matrix = pose(settings.part.position - np.r_[(lower + upper)[:2] / 2, lower[2]]) @ matrix
    return Order(shape.name, shape.mesh, matrix, shape.roles, (), settings)


def design_key(scene: Scene, item: Object) -> str:
    """It changes with whatever a check of this object depends on, which its place and turn are not."""
    shape, values = shapes.read_shape(item), read_values(scene)
    stretch = shape.to_world[:3, :3].T @ shape.to_world[:3, :3] * lookup.metres_per_unit(scene) ** 2
    size = np.abs(stretch).max() or 1.0
    numbers = [
        f"{size:.4g}",
        (stretch / size + 0.1).round(4).tolist(),
        [values[key] for key in _CHECKED_WITH],
    ]
    return digest(shape.mesh.vertices, shape.mesh.faces, shape.roles) + json.dumps(numbers)


def build_key(scene: Scene, item: Object) -> str:
    """The same for a build's plan of it, which does depend on its turn, and on the settings."""
    turn = (np.array(item.matrix_world.to_3x3().normalized()) + 0.1).round(4).tolist()
    values = {key: value for key, value in read_values(scene).items() if not key.startswith("controller.")}
    obstacles = [digest(body.mesh.vertices.round(5)) for body in read_obstacles(scene)]
    return digest(np.array(json.dumps([design_key(scene, item), turn, values, obstacles])))


def read_obstacles(scene: Scene) -> tuple[Body, ...]:
    return tuple(
        Body(shape.name, shape.mesh.transformed(shapes.to_base(scene, shape)))
        for shape in shapes.read_obstacles(scene)
    )
