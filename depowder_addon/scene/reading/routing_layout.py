"""The scene's objects as a routing layout."""

import hashlib
import json
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...core.geometry.frames import pose
from ...core.geometry.mesh import Mesh
from ...core.model.cell import Body
from ...core.model.part import Part
from ...core.routing.layout import Board, Layout
from ...core.routing.polylines import Points, points_of
from ...core.runtime.arrays import Floats
from ...core.runtime.errors import DepowderError, InputError
from ..stored import lookup
from ..stored.routing_state import layout_objects, members, why_no_layout
from ..stored.settings import read_values
from . import shapes
from .routing_curves import centre_line

_LEVEL = 1e-4  # radians
_FLUSH = 1e-6  # single precision leaves a board that lies on the table this far off it


def read_layout(scene: Scene) -> Layout:
    from ...core.routing.footprints import fixtures_from, tunnel_from

    if reason := why_no_layout(scene):
        raise InputError(f"{reason}.")
    state = scene.depowder.routing
    matrix, size = board_frame(scene)

    def on_board(item: Object) -> tuple[Mesh, Floats]:
        shape = shapes.read_shape(item)
        return shape.mesh, np.linalg.solve(matrix, shapes.to_base(scene, shape))

    def route(item: Object) -> Points:
        line, to_board = centre_line(item), on_board(item)[1]
        return points_of(line @ to_board[:3, :3].T + to_board[:3, 3])

    tunnels = members(state.tunnels)
    others = {state.board, state.present, state.wanted, *tunnels}
    solids = [(item.name, *on_board(item)) for item in members(state.fixtures) if item not in others]
    board = Board(
        size,
        tuple(each for name, mesh, at in solids for each in fixtures_from(name, mesh.transformed(at))),
        tuple(tunnel_from(item.name, *on_board(item)) for item in tunnels),
        matrix,
    )
    routes = route(state.present), route(state.wanted)
    return Layout(state.board.name, board, *routes, round(state.diameter, 3) / 1e3, state.anchored)


def board_frame(scene: Scene) -> tuple[Floats, complex]:
    """The pose in the Base frame of a corner of the board's top, and its size."""
    shape = shapes.read_shape(scene.depowder.routing.board)
    to_base = shapes.to_base(scene, shape)
    if not len(shape.mesh.faces) or not np.linalg.norm(to_base[:2, :2], axis=0).min() > 0:
        raise InputError(f"The board “{shape.name}” has no extent. Choose a plate.")
    if (np.abs(to_base[2, :2]) > _LEVEL * np.linalg.norm(to_base[:3, :2], axis=0)).any():
        raise InputError(f"The board “{shape.name}” is not level. Turn its own Z axis upright.")
    turned = pose(rpy=(0, 0, np.arctan2(to_base[1, 0], to_base[0, 0])))
    lower, upper = shape.mesh.transformed(turned.T @ to_base).bounds
    top = upper[2] if abs(upper[2]) > _FLUSH else 0.0
    return turned @ pose((*lower[:2], top)), complex(*(upper - lower)[:2])


def read_surroundings(scene: Scene) -> tuple[Body, ...]:
    """What else the arm must keep clear of: the obstacles, and the cell's part on its holder."""
    from ...core.holding.post import build_post

    ours, part = layout_objects(scene), lookup.part_of(scene)
    others = [item for item in (*lookup.obstacles_of(scene), part) if item is not None and item not in ours]
    found = (shape for shape in map(shapes.read_shape, others) if len(shape.mesh.faces))
    bodies = [Body(shape.name, shape.mesh.transformed(shapes.to_base(scene, shape))) for shape in found]
    if part in others:
        shape = shapes.read_part(scene)
        matrix = shapes.to_base(scene, shape)
        placed = Part(shape.name, matrix, shape.mesh.transformed(matrix), shape.roles)
        bodies += filter(None, [build_post(placed, read_values(scene)["cell.holder_width"])])
    return tuple(bodies)


def layout_digest(scene: Scene) -> str:
    """It changes with anything that a routing plan depends on and `staleness.fingerprint` leaves out."""
    try:
        layout = read_layout(scene)
    except DepowderError as error:
        return str(error)
    board = layout.board
    numbers: list[Any] = [board.matrix.ravel(), [board.size, layout.diameter], layout.present, layout.wanted]
    numbers += [[*each.outline, each.height] for each in board.footprints]
    settings = {key: value for key, value in read_values(scene).items() if key.startswith("routing.")}
    places = (np.concatenate(numbers).astype(complex).view(float) * 1e5).round().astype(np.int64)
    return hashlib.sha256(places.tobytes() + json.dumps([settings, layout.anchored]).encode()).hexdigest()
