"""Shortly after each edit, move the holder and see whether the plan is stale, so that panels need not.

That is between undo steps, where no object may be made or removed: Blender's undo would keep a pointer to
it, and crash. So `rebuild` is called only by what Blender follows with a step: an operator, or a setting.
"""

from dataclasses import dataclass
from typing import Any

import bpy
from bpy.app import handlers
from bpy.types import Scene, Window

from ...core.runtime.errors import DepowderError
from ..drawing import view
from ..stored import lookup

_QUIET = 0.25  # seconds without an edit
_DRAGS = ("TRANSFORM", "OBJECT", "GIZMO", "PAINT", "SCULPT")
_HANDLERS = ("depsgraph_update_post", "undo_post", "redo_post", "load_post")


@dataclass(frozen=True)
class Verdict:
    stale: str = ""  # why the plan is out of date
    fault: str = ""  # why the cell can't be drawn


_verdicts: dict[int, Verdict] = {}
_faults: dict[int, str] = {}


def verdict_on(scene: Scene) -> Verdict:
    """As of the last look, which is good enough to draw. To decide anything, ask `why_stale`."""
    return _verdicts.get(scene.session_uid, Verdict())


@handlers.persistent
def look_soon(*_: Any) -> None:
    _stop_timer()
    if not bpy.app.background:
        bpy.app.timers.register(_look_when_idle, first_interval=_QUIET)


def is_busy(window: Window) -> bool:
    """Data must not change under a drag or a render."""
    dragging = any(operator.bl_idname.startswith(_DRAGS) for operator in window.modal_operators)
    return dragging or bool(bpy.app.is_job_running("RENDER"))


def rebuild(scene: Scene) -> None:
    """Bring the cell into line with the settings. If that can't be done, the verdict will say why."""
    if scene != bpy.context.scene or bpy.context.mode != "OBJECT" or lookup.why_no_cell(scene):
        return
    from ..drawing.cell import refresh_cell

    try:
        refresh_cell(scene)
        _faults.pop(scene.session_uid, None)
    except DepowderError as error:
        _faults[scene.session_uid] = str(error)


def look(scene: Scene) -> None:
    from ..drawing.cell import follow_part, is_built
    from ..reading.staleness import why_stale
    from ..stored.settings import read_settings

    editing, fault = bpy.context.mode != "OBJECT", ""
    # The plan's colours would cover the faces that are being worked on.
    for item in lookup.generated(scene, "surface", "drawing"):
        if item.get("stood_aside", False) != editing and item.name in bpy.context.view_layer.objects:
            item["stood_aside"] = editing
            item.hide_set(editing)
    if editing:
        return
    if not lookup.why_no_cell(scene):
        try:
            follow_part(scene)
            fault = "" if is_built(scene, read_settings(scene)) else _faults.get(scene.session_uid, "")
        except DepowderError as error:
            fault = str(error)
    _verdicts[scene.session_uid] = Verdict(why_stale(scene) if lookup.has_plan(scene) else "", fault)


def _look_when_idle() -> float | None:
    for window in bpy.context.window_manager.windows:
        if is_busy(window):
            return _QUIET
        if lookup.was_set_up(window.scene):
            with bpy.context.temp_override(window=window):
                look(window.scene)
    view.redraw()
    return None


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(_look_when_idle):
        bpy.app.timers.unregister(_look_when_idle)


def register() -> None:
    for name in _HANDLERS:
        getattr(handlers, name).append(look_soon)
    look_soon()


def unregister() -> None:
    for name in _HANDLERS:
        getattr(handlers, name).remove(look_soon)
    _stop_timer()
    _verdicts.clear()
    _faults.clear()
