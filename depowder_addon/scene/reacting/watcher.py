"""Shortly after each edit, move the holder and see whether the plan is stale, so that panels need not.

That is between undo steps, where no object may be made or removed: Blender's undo would keep a pointer to
it, and crash. So `rebuild` is called only by what Blender follows with a step: an operator, or a setting.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.app import handlers
from bpy.types import Object, Scene, Window

from ...core.runtime.errors import DepowderError
from ..drawing import view
from ..stored import lookup
from ..stored.settings import keep_old_meaning, read_settings, read_values
from . import copies

_QUIET = 0.25  # seconds without an edit
_DRAGS = ("TRANSFORM", "OBJECT", "GIZMO", "PAINT", "SCULPT")
_OF_PLAN = ("surface", "surface spot", "drawing")
_HANDLERS = ("depsgraph_update_post", "undo_post", "redo_post", "load_post")


@dataclass(frozen=True)
class Status:
    stale: str = ""  # why the plan is out of date
    fault: str = ""  # why the cell can't be drawn
    altered: bool = False  # a body of the cell was changed by hand
    hits: tuple[str, ...] = ()  # the names of the bystanders that the motion hits
    check_stale: bool = False
    marked: tuple[tuple[str, float], ...] = ()  # each `FaceRole`'s name with its area, in square metres


_statuses: dict[int, Status] = {}
_faults: dict[int, str] = {}
_edited: set[str] = set()  # names of objects, since the last look
_build_terms: dict[int, object] = {}


def status_of(scene: Scene) -> Status:
    """As of the last look, which is good enough to draw. To decide anything, ask `why_stale`."""
    return _statuses.get(scene.session_uid, Status())


@handlers.persistent
def look_soon(*given: Any) -> None:
    if given and isinstance(depsgraph := given[-1], bpy.types.Depsgraph):
        _edited.update(
            each.id.name
            for each in depsgraph.updates
            if each.is_updated_geometry or each.is_updated_transform
        )
        if given[0].is_property_set("depowder"):  # merely reading it would store it in the scene
            _follow_frame_rate(given[0])
    _stop_timer()
    if not bpy.app.background:
        bpy.app.timers.register(_look_when_idle, first_interval=_QUIET)


@handlers.persistent
def _upgrade(*_: Any) -> None:
    for scene in getattr(bpy.data, "scenes", ()):  # there are none while Blender starts
        if scene.is_property_set("depowder") and scene.is_editable:
            keep_old_meaning(scene)


def is_busy(window: Window) -> bool:
    """Data must not change under a drag or a render."""
    dragging = any(operator.bl_idname.startswith(_DRAGS) for operator in window.modal_operators)
    return dragging or bool(bpy.app.is_job_running("RENDER"))


def rebuild(scene: Scene) -> None:
    """Bring the cell into line with the settings. If that can't be done, the status will say why."""
    if scene != bpy.context.scene or bpy.context.mode != "OBJECT" or lookup.why_no_cell(scene):
        return
    copies.separate(scene)
    from ..drawing.cell import refresh_cell

    try:
        refresh_cell(scene)
        _faults.pop(scene.session_uid, None)
    except DepowderError as error:
        _faults[scene.session_uid] = str(error)


def look(scene: Scene) -> None:
    from ..drawing import animation, cell, checks, objects, results
    from ..reading import alterations, bystanders, staleness

    if lookup.why_too_new(scene):
        return
    if bpy.context.mode != "OBJECT":
        # The colours would cover the faces that are being worked on.
        objects.stand_aside(scene, _OF_PLAN, True)
        checks.set_check_shown(scene, False)
        results.make_way(scene, False)
        _statuses[scene.session_uid] = replace(status_of(scene), marked=_look_at_marks(scene))
        return
    marked, fault, hits = _look_at_marks(scene), "", []
    planned, has_cell = lookup.has_plan(scene), not lookup.why_no_cell(scene)
    change = staleness.change_since(scene, scene.depowder.fingerprint) if planned else staleness.Change()
    animation.follow_frame_rate(scene)
    _forget_deleted(scene)
    if has_cell:
        try:
            cell.follow_part(
                scene, planned and not (change.of_part if lookup.summary_of(scene).set_up else change.text)
            )
            fault = "" if cell.is_built(scene, read_settings(scene)) else _faults.get(scene.session_uid, "")
            hits = [] if change.text else bystanders.hit_bystanders(scene)
        except DepowderError as error:
            fault = str(error)
    check_stale = _is_check_stale(scene)
    checking = bool(lookup.check_of(scene)) and scene.depowder.check.shown and not check_stale
    checks.set_check_shown(scene, checking)
    aside = change.of_part or (checking and scene.depowder.check.part == scene.depowder.part)
    objects.stand_aside(scene, _OF_PLAN, aside)
    if planned:
        results.make_way(scene, not aside and scene.depowder.layer != lookup.PLAIN)
    _look_at_build(scene)
    altered, names = alterations.altered_body(scene) is not None, tuple(item.name for item in hits)
    _statuses[scene.session_uid] = Status(change.text, fault, altered, names, check_stale, marked)


def _forget_deleted(scene: Scene) -> None:
    """A new object may get an ignored one's name, and must not inherit the decision."""
    absent = scene.depowder.absent
    for name in [name for name in absent.keys() if name not in scene.objects]:  # noqa: SIM118
        absent.remove(absent.find(name))


def _follow_frame_rate(scene: Scene) -> None:
    """At once, for a script has no idle moment."""
    arm, rate = scene.depowder.rig, scene.render.fps / scene.render.fps_base
    if arm is not None and arm.get("frame_rate", rate) != rate and not lookup.sharers(scene):
        from ..drawing.animation import follow_frame_rate

        follow_frame_rate(scene)


def _look_at_marks(scene: Scene) -> tuple[tuple[str, float], ...]:
    from ...core.model.part import FaceRole
    from ..reading import marks, shapes

    part = lookup.part_of(scene)
    if (
        part is None
        or part.type != "MESH"
        or lookup.MARKS not in part.data.color_attributes
        or part.mode == "EDIT"
    ):
        return ()
    marks.show_what_counts(part.data)
    try:
        shape = shapes.read_shape(part)
    except DepowderError:
        return ()
    areas = shape.mesh.transformed(shapes.to_base(scene, shape)).areas
    return tuple(
        (role.name, float(areas[shape.roles == role].sum())) for role in (FaceRole.SKIP, FaceRole.PROTECT)
    )


def _is_check_stale(scene: Scene) -> bool:
    from ..reading.orders import design_key

    check = scene.depowder.check
    return bool(lookup.check_of(scene)) and _key(design_key, scene, check.part) != check.key


def _look_at_build(scene: Scene) -> None:
    """A build may be large, so a part is read only if it, a setting or an obstacle was edited."""
    from ..reading.orders import build_key

    obstacles = [item.name for item in lookup.obstacles_of(scene)]
    terms = (read_values(scene), obstacles) if scene.depowder.build else None
    every = _build_terms.get(scene.session_uid) != terms or not _edited.isdisjoint(obstacles)
    for row in scene.depowder.build:
        if every or row.part is None or row.part.name in _edited:
            stale = _key(build_key, scene, row.part) != row.key
            if row.stale != stale:  # a write would bring on another look
                row.stale = stale
    _build_terms[scene.session_uid] = terms
    _edited.clear()


def _key(read: Callable[[Scene, Object], str], scene: Scene, item: Object | None) -> str:
    try:
        return read(scene, item) if item is not None and scene in item.users_scene else ""
    except DepowderError:
        return ""


def _look_when_idle() -> float | None:
    _upgrade()  # of a scene that was appended, or open before the add-on was enabled
    for window in bpy.context.window_manager.windows:
        if is_busy(window):
            return _QUIET
        if lookup.is_bare_copy(window.scene):
            copies.forget(window.scene)
        if lookup.was_set_up(window.scene) or lookup.check_of(window.scene) or window.scene.depowder.build:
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
    handlers.load_post.append(_upgrade)
    look_soon()


def unregister() -> None:
    for name in _HANDLERS:
        getattr(handlers, name).remove(look_soon)
    handlers.load_post.remove(_upgrade)
    _stop_timer()
    _statuses.clear()
    _faults.clear()
    _build_terms.clear()
