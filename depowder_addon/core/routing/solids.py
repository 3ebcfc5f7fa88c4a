"""The board and the gripper as meshes, for motion planning and for show."""

import numpy as np
import shapely

from ..geometry.frames import pose
from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import cylinder
from ..model.cell import Body, Tool
from ..model.part import FaceRole, Part
from ..runtime.arrays import Ints
from ..settings.routing import RoutingSettings
from .layout import TUNNEL_WALL, Tunnel
from .outlines import GRID, blocked_area, polygon, triangles
from .polylines import Points, coordinates_of
from .space import Space

THINNEST_BOARD = 0.001


def board_part(name: str, space: Space) -> tuple[Part, Ints]:
    """The board with all that stands on it, and each face's region: -1 for none."""
    board, bottom = space.board, -max(space.board.elevation, THINNEST_BOARD)
    covered = shapely.intersection(polygon(board.outline), blocked_area(board), grid_size=GRID)
    fans = [np.c_[each, np.roll(each, -1), np.full(len(each), each.mean())] for each in space.regions]
    plate = _extruded(np.concatenate([*fans, np.reshape(triangles(covered), (-1, 3))]), bottom, 0)
    fixtures = (prism(polygon(each.outline), 0, each.height) for each in board.fixtures)
    mesh = joined([plate, *fixtures, *map(tunnel_mesh, board.tunnels)]).transformed(board.matrix)
    regions = np.repeat(np.arange(len(fans)), [len(fan) for fan in fans])
    part = Part(name, board.matrix, mesh, np.full(len(mesh.faces), FaceRole.WORK, np.uint8))
    return part, np.pad(regions, (0, len(mesh.faces) - len(regions)), constant_values=-1)


def tunnel_mesh(tunnel: Tunnel) -> Mesh:
    roof, under = polygon(tunnel.outline()), tunnel.height - TUNNEL_WALL
    walls = roof - polygon(tunnel.outline(wall=0, beyond=TUNNEL_WALL))
    return joined([prism(walls, 0, under), prism(roof, under, tunnel.height)])


def prism(area: shapely.Geometry, bottom: float, top: float) -> Mesh:
    """A closed, upright solid over an area."""
    return _extruded(np.reshape(triangles(area), (-1, 3)), bottom, top)


def _extruded(caps: Points, bottom: float, top: float) -> Mesh:
    """Its first faces are the (f, 3) `caps`, on top."""
    corners, numbers = np.unique(caps.ravel(), return_inverse=True)
    lower, count = numbers.reshape(-1, 3), len(corners)
    starts, ends = lower.ravel(), np.roll(lower, -1, axis=1).ravel()
    rim = ~np.isin(starts * count + ends, ends * count + starts)
    a, b = starts[rim], ends[rim]
    faces = [lower + count, lower[:, ::-1], np.c_[a, b, b + count], np.c_[a, b + count, a + count]]
    vertices = np.c_[np.tile(coordinates_of(corners), (2, 1)), np.repeat([bottom, top], count)]
    return Mesh(vertices, np.concatenate(faces))


def build_gripper(gripper: RoutingSettings) -> Tool:
    """Two cylinders on the flange's axis: one holds the body, the other the fingers, open or closed."""
    knuckles, tip = (0, 0, gripper.body_length), (0, 0, gripper.body_length + gripper.finger_length)
    shapes = (
        cylinder((0, 0, 0), knuckles, gripper.body_radius),
        cylinder(knuckles, tip, gripper.finger_radius),
    )
    return Tool(Body("gripper", joined(shapes)), pose(tip), gripper.mass)
