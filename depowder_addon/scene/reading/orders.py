"""The scene as an order for the planner's process."""

from bpy.types import Scene

from ...core.model.cell import Body
from ...jobs.planning import Order
from ..stored.settings import read_settings
from . import shapes


def read_order(scene: Scene) -> Order:
    part = shapes.read_part(scene)
    obstacles = tuple(
        Body(shape.name, shape.mesh.transformed(shapes.to_base(scene, shape)))
        for shape in shapes.read_obstacles(scene)
    )
    # Only the button for it may move the user's part.
    settings = read_settings(scene).changed({"placement.mode": "fixed"})
    return Order(part.name, part.mesh, shapes.to_base(scene, part), part.roles, obstacles, settings)
