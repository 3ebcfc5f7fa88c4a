"""Check one design, or check and plan a whole build."""

import json
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import bpy
from bpy import props
from bpy.types import Context, Object, PropertyGroup

from ..core.runtime.errors import DepowderError, InputError
from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from .base import DepowderOperator
from .cell import part_in_hand, why_no_set_up
from .plan_files import go_to, open_plan
from .running import JobOperator, activity, why_busy

if TYPE_CHECKING:
    from ..jobs.checking import BuildRow, Checked
    from ..jobs.pool import Pool


class CheckDesign(JobOperator):
    """Find what no jet can reach, and what powder is trapped. It needs no cell"""

    bl_idname, bl_label = "depowder.check_design", "Check Design"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return why_busy() or why_no_set_up(context)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.checking import check_order
        from ..scene.reading import orders

        part = part_in_hand(context)
        assert part is not None
        self._part, self._key = part.session_uid, orders.design_key(context.scene, part)
        return check_order, orders.design_order(context.scene, part)

    def finish(self, context: Context, result: "Checked") -> None:
        from ..scene.drawing.checks import show_check

        part = next((item for item in context.scene.objects if item.session_uid == self._part), None)
        if part is None:
            raise InputError("The part was deleted during its check.")
        show_check(context.scene, part, result, self._key)
        watcher.look(context.scene)
        view.frame_objects([part], margin=1.5)
        self.report({"INFO" if result.cleanable else "WARNING"}, result.verdict)


def selected_parts(context: Context) -> list[Object]:
    obstacles = lookup.obstacles_of(context.scene)
    selected = context.view_layer.objects.selected
    return [item for item in selected if not lookup.why_no_part(item) and item not in obstacles]


class PlanBuild(JobOperator):
    """Check and plan each selected part alone in the cell, on all cores. Rows that are current are kept"""

    bl_idname, bl_label = "depowder.plan_build", "Plan All"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return JobOperator.why_not(context) or ("" if selected_parts(context) else "Select the parts first")

    def launch(self, context: Context) -> "Pool":
        from ..core.batch.running import default_jobs
        from ..core.runtime.machine import core_count
        from ..jobs.checking import check_and_plan
        from ..jobs.pool import Pool
        from ..scene.reading import orders, sizes

        scene, parts = context.scene, selected_parts(context)
        rows, obstacles = scene.depowder.build, orders.read_obstacles(scene)
        for index in reversed([index for index, row in enumerate(rows) if row.part not in parts]):
            rows.remove(index)
        by_key = {}  # copies of a part share its plan
        for part in sorted(parts, key=lambda item: item.name.casefold()):
            row = next((row for row in rows if row.part == part), None) or rows.add()
            row.name, row.part, row.stale = part.name, part, False
            try:
                if (key := orders.build_key(scene, part)) == row.key and row.plan_text:
                    continue
                _fill(row, None)
                row.key = key
                if reason := sizes.why_absurd(scene, part):
                    raise InputError(f"{reason}.")
                by_key[key] = replace(orders.design_order(scene, part), obstacles=obstacles)
            except DepowderError as error:
                _fill(row, error)
        keys, size = list(by_key), max(min(default_jobs(), len(by_key)), 1)
        tasks = [(check_and_plan, order, core_count() // size) for order in by_key.values()]
        return Pool(tasks, size, lambda number, result: _enter(keys[number], result))

    def finish(self, context: Context, result: None) -> None:
        rows = context.scene.depowder.build
        planned = sum(bool(row.plan_text) for row in rows)
        self.report(
            {"INFO" if planned == len(rows) else "WARNING"}, f"Planned {planned} of {len(rows)} parts"
        )


class OpenBuildPart(DepowderOperator):
    bl_idname, bl_label = "depowder.open_build_part", "Open Plan"

    index: props.IntProperty(name="Row", min=0)

    @classmethod
    def description(cls, context: Context, properties: bpy.types.OperatorProperties) -> str:
        rows = lookup.build_scene_of(context.scene).depowder.build
        return rows[properties.index].failure or "Open this part's plan, in a scene of its own"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..core.outputs.plan_file import plan_from_json

        home = lookup.build_scene_of(context.scene)
        if self.index >= len(home.depowder.build):
            raise InputError(f"The build has no row {self.index}. Select the parts and click Plan All.")
        row, home.depowder.build_index = home.depowder.build[self.index], self.index
        if row.stale:
            raise InputError(f"“{row.name}” or a setting has changed since it was planned. Click Plan All.")
        if not row.plan_text:
            raise InputError(row.failure or f"“{row.name}” has no plan yet.")
        if row.opened is not None and lookup.rig_of(row.opened):
            go_to(context, row.opened)
        else:
            plans = [plan_from_json(text, f"The plan of “{row.name}”") for text in json.loads(row.plan_text)]
            row.opened = bpy.data.scenes.new(row.name)
            row.opened.depowder.build_scene = home
            open_plan(context, row.opened, plans)
        row.opened.view_layers[0].update()
        view.frame_objects(lookup.part_on_show(row.opened), margin=1.7)


class BackToBuild(DepowderOperator):
    """Go back to the scene that holds all the parts"""

    bl_idname, bl_label = "depowder.back_to_build", "Back to the Build"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "" if context.scene.depowder.build_scene else "This scene was not opened from a build"

    def run(self, context: Context) -> None:
        home = context.scene.depowder.build_scene
        go_to(context, home)
        if parts := [row.part for row in home.depowder.build if row.part]:
            view.frame_objects(parts)


def _enter(key: str, result: "BuildRow | DepowderError") -> None:
    """The scene is looked up anew, for there may have been an undo since the start."""
    for scene in bpy.data.scenes:
        for row in scene.depowder.build if scene.session_uid == activity.scene else ():
            if row.key == key:
                _fill(row, result)


def _fill(row: PropertyGroup, result: "BuildRow | DepowderError | None") -> None:
    from ..jobs.checking import BuildRow

    row.opened = None
    for name, value in asdict(
        result if isinstance(result, BuildRow) else BuildRow(failure=str(result or ""))
    ).items():
        setattr(row, name, value)
