"""What changes on the part as the animation plays: the powder, and the tool's path.

Geometry nodes cut them to the scene's time, so they need no keys and no add-on. The first frame has none.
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

POWDER, TRAIL, PATH = "Powder", "Path at the playhead", "Whole path"
_FAINT = 0.25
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


def add_path(scene: Scene, plan: Plan) -> Object | None:
    """All of the way that the tool's tip takes, as the part sees it, faintly."""
    if (item := _add_tips(scene, plan, PATH, _FAINT)) is not None:
        nodes = _Nodes(item)
        nodes.finish(nodes.tube(nodes.without("POINT", 0), 0.5 * skins.line_radius(plan.part.mesh)))
    return item


def add_trail(scene: Scene, plan: Plan) -> Object | None:
    if (item := _add_tips(scene, plan, TRAIL, 1.0)) is not None:
        nodes = _Nodes(item)
        early, late = (
            nodes.math("LESS_THAN", nodes.age, -_AHEAD),
            nodes.math("GREATER_THAN", nodes.age, _BEHIND),
        )
        near = nodes.without("POINT", nodes.math("MAXIMUM", early, late))
        nodes.finish(nodes.tube(near, 2 * skins.line_radius(plan.part.mesh)))
    return item


def keep_to_rest(item: Object) -> None:
    """Have it show on the first frame only."""
    nodes = _Nodes(item)
    running = nodes.math("SUBTRACT", 1, nodes.at_rest)
    nodes.finish(nodes.add("GeometryNodeDeleteGeometry", nodes.given, running).outputs[0])


def _add_tips(scene: Scene, plan: Plan, name: str, opacity: float) -> Object | None:
    if plan.cell is None or plan.trajectory is None:
        return None
    tips = tip_frames(plan.cell, plan.trajectory.joints)[:, :3, 3]
    item = objects.add_mesh(scene, "drawing", name, Mesh(tips, objects.NOTHING.faces), palette.CYAN, opacity)
    item.data.edges.add(len(tips) - 1)
    item.data.edges.foreach_set("vertices", np.repeat(np.arange(len(tips), dtype=np.int32), 2)[1:-1])
    objects.write_attribute(item.data, _TIME, "POINT", plan.trajectory.time)
    return item


class _Nodes:
    """A modifier's tree. Its `age` is the seconds since an element's `_TIME`."""

    def __init__(self, item: Object) -> None:
        self._tree = bpy.data.node_groups.new(f"Depowder {item.name}", "GeometryNodeTree")
        for side in ("INPUT", "OUTPUT"):
            self._tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
        self._item, self.given = item, self.add("NodeGroupInput").outputs[0]
        clock = self.add("GeometryNodeInputSceneTime").outputs
        self.at_rest = self.math("LESS_THAN", clock["Frame"], FIRST_FRAME + 0.5)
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

    def without(self, domain: str, unwanted: NodeSocket | float) -> NodeSocket:
        node = self.add(
            "GeometryNodeDeleteGeometry", self.given, self.math("MAXIMUM", unwanted, self.at_rest)
        )
        node.domain = domain
        return node.outputs[0]

    def tube(self, edges: NodeSocket, radius: float) -> NodeSocket:
        curve = self.add("GeometryNodeMeshToCurve", edges).outputs[0]
        ring = self.add("GeometryNodeCurvePrimitiveCircle", Resolution=6, Radius=radius).outputs[0]
        tube = self.add("GeometryNodeCurveToMesh", curve, ring).outputs[0]
        return self.add("GeometryNodeSetMaterial", tube, Material=self._item.data.materials[0]).outputs[0]

    def finish(self, geometry: NodeSocket) -> None:
        self.add("NodeGroupOutput", geometry)
        self._item.modifiers.new("Playback", "NODES").node_group = self._tree
