"""Make a layout into objects that are the user's to edit, and a hose into an obstacle."""

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...core.geometry.frames import pose
from ...core.geometry.shapes import box
from ...core.model.plan import Plan
from ...core.outputs.review import palette
from ...core.routing.layout import Layout, Tunnel, usual_origin
from ...core.routing.polylines import coordinates_of
from ..reading import shapes
from ..reading.routing_curves import set_centre_line
from ..reading.routing_layout import board_frame
from ..stored import lookup
from ..stored.routing_state import CURVES
from ..stored.settings import read_settings
from . import cell, materials, objects, rig
from .adoption import add_users_mesh

_COLOURS = {"present": palette.CURVES[0], "wanted": palette.CURVES[2]}  # as the plan draws them
_BEVEL_SIDES = 4  # Blender's resolution, which gives 12 sides
_HOLDS_CIRCLE = 1 / np.cos(np.pi / 12)


def add_layout(scene: Scene, layout: Layout) -> None:
    """Where its board stands in the Base frame. The objects of an earlier layout are left alone."""
    from ...core.routing.outlines import polygon
    from ...core.routing.solids import THINNEST_BOARD, prism, tunnel_mesh

    state, board = scene.depowder.routing, layout.board
    rig.ensure_rig(scene)
    to_world = shapes.world_from_base(scene) @ board.matrix
    home = objects.linked_collection(scene, None, layout.name)
    state.fixtures, state.tunnels = (bpy.data.collections.new(name) for name in ("Fixtures", "Tunnels"))
    for collection in (state.fixtures, state.tunnels):
        home.children.link(collection)

    plate = box((0, 0, -max(board.elevation, THINNEST_BOARD)), (board.size.real, board.size.imag, 0))
    state.board = add_users_mesh(home, "Board", plate, to_world)
    for fixture in board.fixtures:
        centre = fixture.outline.mean()
        mesh = prism(polygon(fixture.outline - centre), 0, fixture.height)
        add_users_mesh(
            state.fixtures, fixture.name, mesh, to_world @ pose((centre.real, centre.imag, 0)), cell.OBSTACLE
        )
    for tunnel in board.tunnels:
        centre, half = (tunnel.start + tunnel.end) / 2, abs(tunnel.end - tunnel.start) / 2 + 0j
        mesh = tunnel_mesh(Tunnel(tunnel.name, -half, half, tunnel.width, tunnel.height))
        at = pose((centre.real, centre.imag, 0), (0, 0, float(np.angle(tunnel.axis))))
        add_users_mesh(state.tunnels, tunnel.name, mesh, to_world @ at, palette.YELLOW)
    for key, name in CURVES.items():
        item, route = bpy.data.objects.new(name, bpy.data.curves.new(name, "CURVE")), getattr(layout, key)
        set_centre_line(
            item, np.c_[coordinates_of(route), np.full(len(route), layout.diameter / 2)], to_world
        )
        item.data.bevel_depth = layout.diameter / 8
        item.data.materials.append(materials.plain(_COLOURS[key]))
        item.color = item.data.materials[0].diffuse_color
        home.objects.link(item)
        setattr(state, key, item)
    state.diameter, state.anchored = layout.diameter * 1e3, layout.anchored


def ensure_cell(scene: Scene) -> None:
    """A scene without a cell gets one, with the board for its part and the arm before the board."""
    if lookup.rig_of(scene) is None:
        matrix, size = board_frame(scene)
        placed = shapes.world_from_base(scene) @ matrix @ np.linalg.inv(pose(usual_origin(size)))
        rig.ensure_rig(scene).matrix_world = Matrix(placed)
    if lookup.part_of(scene) is None:
        cell.adopt_part(scene, scene.depowder.routing.board)
        scene.depowder.rig["placed_for"] = cell.placement_key(read_settings(scene))


def take_final_route(scene: Scene, plan: Plan) -> None:
    """The present route becomes what the plan's moves leave."""
    (line,) = next(curves.lines for curves in plan.findings.curves if curves.name == "Final route")
    set_centre_line(scene.depowder.routing.present, line, shapes.world_from_base(scene))


def make_obstacle(scene: Scene, hose: Object) -> None:
    """A curve is an obstacle by its bevel, so it gets the hose's thickness unless it is thicker."""
    scale = min(np.abs(hose.matrix_world.to_scale())) * lookup.metres_per_unit(scene)
    radius = scene.depowder.routing.diameter / 2e3 * _HOLDS_CIRCLE / max(scale, 1e-9)
    data = hose.data
    data.dimensions, data.fill_mode, data.bevel_mode, data.use_fill_caps = "3D", "FULL", "ROUND", True
    data.bevel_depth, data.bevel_resolution = max(data.bevel_depth, radius), _BEVEL_SIDES
    cell.adopt_part(scene, scene.depowder.part)
    if hose not in lookup.obstacles_of(scene):
        scene.depowder.obstacles.objects.link(hose)
