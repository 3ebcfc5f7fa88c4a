"""Put the part on screen where the real one stands, from points that the tool has touched."""

from contextlib import suppress
from typing import Any

from bpy import props
from bpy.types import Context

from ..core.runtime.errors import InputError
from ..scene.stored import lookup
from ..scene.stored.settings import read_settings
from .base import DepowderOperator
from .robot import why_no_host
from .running import JobOperator


def why_no_locating(context: Context) -> str:
    mounted = (
        ""
        if lookup.is_on_a_post(context.scene)
        else "The holder says where the part is, so it needs no locating"
    )
    return lookup.why_no_cell(context.scene) or mounted


class RecordTouch(JobOperator):
    """Read the robot, whose tool touches the real part at the point where the 3D cursor is"""

    bl_idname, bl_label = "depowder.record_touch", "Record Touch"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return JobOperator.why_not(context) or why_no_locating(context) or why_no_host(context)

    def start(self, context: Context) -> tuple[Any, ...]:
        from ..jobs.robot import touch
        from ..scene.reading.orders import read_order
        from ..scene.reading.touches import cursor_on_part

        state = context.scene.depowder.robot
        self._point = cursor_on_part(context.scene)
        return touch, read_order(context.scene), state.host, state.probe / 1e3

    def finish(self, context: Context, result: Any) -> None:
        touch = context.scene.depowder.robot.touches.add()
        touch.point, touch.tip = self._point, result
        _refit(context)


class RemoveTouch(DepowderOperator):
    """Forget this touch"""

    bl_idname, bl_label, bl_options = "depowder.remove_touch", "Remove Touch", {"UNDO", "INTERNAL"}

    index: props.IntProperty(min=0)

    def run(self, context: Context) -> None:
        context.scene.depowder.robot.touches.remove(self.index)
        _refit(context)


class LocatePart(DepowderOperator):
    """Shift and turn the part to fit the touches. Plan again afterwards"""

    bl_idname, bl_label = "depowder.locate_part", "Move Part to Touches"

    @classmethod
    def why_not(cls, context: Context) -> str:
        too_few = "Record three touches or more" if len(context.scene.depowder.robot.touches) < 3 else ""
        return why_no_locating(context) or too_few or lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..scene.drawing import cell
        from ..scene.reading import shapes, touches

        scene = context.scene
        location = touches.locate_part(scene)
        location.require_within(read_settings(scene).cell.clearance)
        cell.move_part(scene, location.motion @ shapes.to_base(scene, shapes.read_part(scene)))
        self.report({"INFO"}, location.summary())


def _refit(context: Context) -> None:
    from ..scene.reading.touches import locate_part

    with suppress(InputError):  # the panel shows why there is no fit
        if not lookup.why_no_cell(context.scene):
            locate_part(context.scene)
