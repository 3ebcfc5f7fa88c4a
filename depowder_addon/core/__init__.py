"""Depowder without Blender, in metres, radians and seconds. The names in `__all__` are its public ones.

Each is imported when it is first used, so that enabling the add-on and `depowder --help` stay instant.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "DepowderError": "runtime.errors",
    "InputError": "runtime.errors",
    "Plan": "model.plan",
    "PlanningError": "runtime.errors",
    "Settings": "settings",
    "VerificationError": "runtime.errors",
    "load_part": "planner",
    "plan_part": "planner",
    "plan_set_ups": "planner",
    "read_plan": "outputs.plan_file",
    "verify_plan": "planner",
    "write_plan": "outputs.plan_file",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
