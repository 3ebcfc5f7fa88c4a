"""What changes on the part as the animation plays: the powder, and the stretch of path at the playhead.

Geometry nodes cut them to the scene's time, so they need no keys and no add-on. The first frame has neither.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import NodeSocket, Object, Scene

from ...core.geometry.mesh import Mesh
from ...core.model.plan import Plan
from ...core.outputs.review import palette
from ...core.outputs.review.powder import clean_times
from ...core.robot.kinematics import tip_frames
from . import objects, skins
from .animation import FIRST_FRAME

POWDER, TRAIL = "Powder", "Path at the playhead"
_TIME = "Time"  # the attribute, in seconds
_BEHIND, _AHEAD = 2.0, 0.5  # seconds of the path that are bright


def add_powder(scene: Scene, plan: Plan) -> Object | None:
    if (times := clean_times(plan)) is None:
        return None
    cake = skins.swollen(plan.part.mesh, 0.8 * skins.line_radius(plan.part.mesh))
    item = objects.add_mesh(scene, "drawing", POWDER, cake, palette.POWDER)
    objects.write_attribute(item.data, _TIME, "FACE", times)
    nodes = _Nodes(item)
    nodes.finish(nodes.without("FACE", nodes.math("GREATER_THAN", nodes.age, 0)))
    return item


def add_trail(scene: Scene, plan: Plan) -> Object | None:
    if plan.cell is None or plan.trajectory is None:
        return None
    tips = tip_frames(plan.cell, plan.trajectory.joints)[:, :3, 3]
    item = objects.add_mesh(scene, "drawing", TRAIL, Mesh(tips, objects.NOTHING.faces), palette.CYAN)
    item.data.edges.add(len(tips) - 1)
    item.data.edges.foreach_set("vertices", np.repeat(np.arange(len(tips), dtype=np.int32), 2)[1:-1])
    objects.write_attribute(item.data, _TIME, "POINT", plan.trajectory.time)
    nodes = _Nodes(item)
    early, late = nodes.math("LESS_THAN", nodes.age, -_AHEAD), nodes.math("GREATER_THAN", nodes.age, _BEHIND)
    curve = nodes.add(
        "GeometryNodeMeshToCurve", Mesh=nodes.without("POINT", nodes.math("MAXIMUM", early, late))
    )
    ring = nodes.add(
        "GeometryNodeCurvePrimitiveCircle", Resolution=8, Radius=2 * skins.line_radius(plan.part.mesh)
    )
    tube = nodes.add("GeometryNodeCurveToMesh", Curve=curve.outputs[0], **{"Profile Curve": ring.outputs[0]})
    painted = nodes.add("GeometryNodeSetMaterial", Geometry=tube.outputs[0], Material=item.data.materials[0])
    nodes.finish(painted.outputs[0])
    return item


class _Nodes:
    """A modifier's tree. Its `age` is the seconds since an element's `_TIME`."""

    def __init__(self, item: Object) -> None:
        self._tree = bpy.data.node_groups.new(f"Depowder {item.name}", "GeometryNodeTree")
        for side in ("INPUT", "OUTPUT"):
            self._tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
        self._item, self._given = item, self.add("NodeGroupInput").outputs[0]
        clock = self.add("GeometryNodeInputSceneTime").outputs
        self._at_rest = self.math("LESS_THAN", clock["Frame"], FIRST_FRAME + 0.5)
        time = self.add("GeometryNodeInputNamedAttribute", Name=_TIME).outputs["Attribute"]
        self.age = self.math("SUBTRACT", clock["Seconds"], time)

    def add(self, kind: str, *in_order: Any, **by_name: Any) -> bpy.types.Node:
        node = self._tree.nodes.new(kind)
        node.location.x = 200 * len(self._tree.nodes)
        for socket, value in [*enumerate(in_order), *by_name.items()]:
            if isinstance(value, NodeSocket):
                self._tree.links.new(value, node.inputs[socket])
            else:
                node.inputs[socket].default_value = value
        return node

    def math(self, operation: str, *operands: Any) -> NodeSocket:
        node = self.add("ShaderNodeMath", *operands)
        node.operation = operation
        return node.outputs[0]

    def without(self, domain: str, unwanted: NodeSocket) -> NodeSocket:
        node = self.add(
            "GeometryNodeDeleteGeometry", self._given, self.math("MAXIMUM", unwanted, self._at_rest)
        )
        node.domain = domain
        return node.outputs[0]

    def finish(self, geometry: NodeSocket) -> None:
        self.add("NodeGroupOutput", geometry)
        self._item.modifiers.new("Playback", "NODES").node_group = self._tree
