"""A cell's bodies, by the link frame that each hangs on."""

from itertools import combinations, product

import numpy as np

from ...geometry.mesh import Mesh
from ...model.plan import Plan
from ...robot.kinematics import part_mount
from ...runtime.arrays import Floats


def moving_bodies(plan: Plan) -> list[tuple[int, Mesh]]:
    """Each in its link frame, from the shoulder outward."""
    assert plan.cell is not None
    cell, tool = plan.cell, plan.cell.tool
    bodies = [(frame, link.mesh) for frame, link in enumerate(cell.arm.links)]
    if cell.part_frame:
        held = [body.mesh for body in (cell.holder, plan.part) if body]
        bodies += [(cell.part_frame, mesh.transformed(part_mount(cell))) for mesh in held]
    else:
        carried = [body.mesh for body in (tool.body, tool.pad) if body]
        bodies += [(cell.tool_frame, mesh.transformed(cell.tool_mount)) for mesh in carried]
    return [(frame, mesh) for frame, mesh in bodies if frame and len(mesh.faces)]


def cabinet_edges(corners: Floats) -> list[Floats]:
    """Twelve (2, 3) lines. Its walls would hide all that it holds."""
    pairs = np.array(list(combinations(product(*corners.T), 2)))
    return list(pairs[(pairs[:, 0] != pairs[:, 1]).sum(axis=1) == 1])
