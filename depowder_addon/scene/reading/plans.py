"""The plan, kept in the .blend as the text of its plan.json."""

from functools import lru_cache

from bpy.types import Scene

from ...core.model.plan import Plan
from ...core.outputs.plan_file import plan_from_json
from ...core.runtime.errors import InputError
from ..stored import lookup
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
