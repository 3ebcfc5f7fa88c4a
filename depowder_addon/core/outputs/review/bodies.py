"""A cell's bodies, by the link frame that each hangs on."""

from ...geometry.mesh import Mesh
from ...model.plan import Plan


def moving_bodies(plan: Plan) -> list[tuple[int, Mesh]]:
    """Each in its link frame, from the shoulder outward."""
    assert plan.cell is not None
    arm, tool = plan.cell.arm, plan.cell.tool
    bodies = [(frame, link.mesh) for frame, link in enumerate(arm.links)]
    bodies += [(6, body.mesh.transformed(arm.flange)) for body in (tool.body, tool.pad) if body]
    return [(frame, mesh) for frame, mesh in bodies if frame and len(mesh.faces)]
