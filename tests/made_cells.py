"""Small cells for tests of motion."""

import numpy as np

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.holding.mounting import choose_grip, mount
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.toolpath import Cause, Refusal
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.settings import PRESETS, Settings

HOME = np.array(Settings().cell.home)
DOWN = np.array([0.0, 0.0, 1.0])  # the direction from a top face toward a tool that looks down


def part_of(mesh, roles=None):
    return Part("part", np.eye(4), mesh, np.zeros(len(mesh.faces), np.int8) if roles is None else roles)


def block():
    """40 mm square and 30 mm tall, where the reference cell puts a part."""
    return part_of(box((0.22, 0.18, 0.08), (0.26, 0.22, 0.11)))


def ring(centre=(0.24, 0.2, 0.13)):
    """A torus on its edge: hollow, curved, and able to shade itself."""
    from trimesh.creation import torus

    made = torus(0.035, 0.015, major_sections=24, minor_sections=12)
    return part_of(Mesh(made.vertices[:, [2, 0, 1]] + centre, made.faces))


def workspace_of(part, values=None):
    settings = Settings.of(values or {})
    return Workspace(build_cell(part, settings), part, settings)


def postures_round(workspace, count, seed):
    """Postures that aim near the part from all sides, whether they collide or not."""
    rng, mesh = np.random.default_rng(seed), workspace.part.mesh
    directions = rng.normal(size=(4 * count, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    tips = mesh.bounds.mean(axis=0) + rng.uniform(0.02, 0.08, (4 * count, 1)) * directions
    joints = workspace.postures.at(tips, directions).reshape(-1, 6)
    return rng.permutation(joints[np.isfinite(joints[:, 0])])[:count]


def reach_where(wanted, cause=Cause.OUT_OF_REACH):
    """A `Reach` that accepts the rays for which `wanted(points, directions)` holds."""
    return lambda points, directions: [
        None if fine else Refusal(cause) for fine in np.broadcast_to(wanted(points, directions), len(points))
    ]


reach_nowhere = reach_where(lambda *_: False)


def shop_workspace(mesh=None, values=None):
    """A block on a plain post on the flange, in the shop cell."""
    settings = Settings.of(PRESETS["shop"] | {"holder.kind": "post"} | (values or {}))
    part = block() if mesh is None else part_of(mesh)
    cell = build_cell(part, settings)
    part, cell = mount(part, cell, choose_grip(part, cell, settings, None, ()), settings)
    return Workspace(cell, part, settings)
