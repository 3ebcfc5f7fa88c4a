"""Objects in sight that are no obstacles, and that the planned motion would hit."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...core.model.plan import Plan
from ...core.outputs.review.bystanders import SweptSpace
from ...core.runtime.errors import InputError
from ..stored import lookup
from ..stored.routing_state import layout_objects, shows_routing
from . import shapes
from .likeness import digest
from .plans import current_plan, stored_plan


@dataclass
class _Known:
    space: SweptSpace
    hit: dict[str, bool] = field(default_factory=dict)  # by the digest of a mesh in its place


_known: WeakKeyDictionary[Plan, _Known] = WeakKeyDictionary()


def hit_bystanders(scene: Scene) -> list[Object]:
    """But for those that the user has said are not in the real cell."""
    if not lookup.summary_of(scene).moves or not (candidates := _candidates(scene)):
        return []
    if (plan := stored_plan(scene)) not in _known:
        _known[plan] = _Known(SweptSpace(plan))
    return [item for item in candidates if _is_hit(scene, item, _known[plan])]


def cleared_plan(scene: Scene) -> Plan:
    """The current plan, if nothing in sight is in its way. What goes to a robot comes from here."""
    plan = current_plan(scene)
    if hit := hit_bystanders(scene):
        raise InputError(f"{lookup.describe_hits([item.name for item in hit])} {lookup.HITS_CURE}.")
    return plan


def _candidates(scene: Scene) -> list[Object]:
    known = {*lookup.obstacles_of(scene), *(layout_objects(scene) if shows_routing(scene) else ())}
    return [
        item
        for item in scene.objects
        if lookup.could_obstruct(scene, item)
        and item not in known
        and item.name not in scene.depowder.absent
        and item.visible_get()
    ]


def _is_hit(scene: Scene, item: Object, known: _Known) -> bool:
    if not shapes.has_instances(item):  # most are far off, and need not be read
        evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
        matrix = np.linalg.solve(shapes.world_from_base(scene), np.array(evaluated.matrix_world))
        corners = np.array(evaluated.bound_box) @ matrix[:3, :3].T + matrix[:3, 3]
        if not known.space.is_near(np.array([corners.min(axis=0), corners.max(axis=0)])):
            return False
    shape = shapes.read_shape(item)
    mesh = shape.mesh.transformed(shapes.to_base(scene, shape))
    if (key := digest(mesh.vertices, mesh.faces)) not in known.hit:
        known.hit[key] = known.space.meets(mesh)
    return known.hit[key]
