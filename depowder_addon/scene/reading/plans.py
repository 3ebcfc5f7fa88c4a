"""The plan, kept in the .blend as the text of its plan.json."""

import json
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from bpy.types import Scene
from mathutils.bvhtree import BVHTree

from ...core.model.plan import Plan
from ...core.outputs.plan_file import plan_from_json
from ...core.runtime.arrays import Floats
from ...core.runtime.errors import InputError
from ..stored import lookup
from . import shapes
from .staleness import why_stale


def stored_plan(scene: Scene) -> Plan:
    """Current or not."""
    if reason := lookup.why_no_plan(scene):
        raise InputError(f"{reason}.")
    return _parsed(scene.depowder.plan_text)


def current_plan(scene: Scene) -> Plan:
    """An `InputError` if the scene has changed since. Whatever leaves Blender comes from here."""
    plan = stored_plan(scene)
    if reason := why_stale(scene):
        raise InputError(f"The plan is out of date. {reason.removesuffix('.')}. Plan again.")
    return plan


@lru_cache(maxsize=1)
def _parsed(text: str) -> Plan:
    return plan_from_json(text, "The plan in this .blend")


def stored_set_ups(scene: Scene) -> list[Plan]:
    """All of the part's, in their order."""
    texts = [entry.plan_text for entry in scene.depowder.set_ups]
    return [plan_from_json(text, "A plan in this .blend") for text in texts] or [stored_plan(scene)]


def mounting(scene: Scene) -> Floats:
    """The motion in the Base frame from where the user's part stood to where the plan has it."""
    plan = stored_plan(scene)
    if plan.set_up is None:
        return np.eye(4)
    return plan.part.matrix @ np.linalg.inv(json.loads(scene.depowder.fingerprint)["pose"])


def world_from_part(scene: Scene) -> Floats:
    """From the user's object's own coordinates to where the part is on show, which may be on the flange."""
    own = np.array(scene.depowder.part.matrix_world)
    if not scene.depowder.part_hidden or not lookup.summary_of(scene).set_up:
        return own
    return (
        shapes.world_from_plan(scene) @ mounting(scene) @ np.linalg.solve(shapes.world_from_base(scene), own)
    )


def point_on_part(scene: Scene, location: Sequence[float]) -> tuple[float, ...]:
    """The nearest point of the part to a place in the world, in the object's own coordinates."""
    mesh = shapes.read_part(scene).mesh
    point = np.linalg.solve(world_from_part(scene), (*location, 1))[:3]
    nearest = BVHTree.FromPolygons(mesh.vertices.tolist(), mesh.faces.tolist()).find_nearest(point)[0]
    return tuple(point.tolist() if nearest is None else nearest)
