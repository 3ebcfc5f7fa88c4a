"""Operators that wait for a click on the part."""

from bpy import props
from bpy.types import Context, Event

from ..core.runtime.errors import InputError
from ..scene.drawing.view import point_under
from ..scene.stored import lookup
from .base import DepowderOperator

_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD", "NDOF")


class PickingOperator(DepowderOperator):
    """`run` finds the clicked point in `location`, in the world. A script gives it."""

    location: props.FloatVectorProperty(name="Location", subtype="TRANSLATION", options={"SKIP_SAVE"})
    prompt = ""

    def invoke(self, context: Context, event: Event) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.fail(context, InputError("Click this in a 3D view."))
        context.window.cursor_modal_set("CROSSHAIR")
        context.area.header_text_set(f"{self.prompt}. Esc cancels")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type.startswith(_NAVIGATION):
            return {"PASS_THROUGH"}
        if event.value == "PRESS" and event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if event.value == "PRESS" and event.type == "LEFTMOUSE":
            point = point_under(
                context.area, (event.mouse_x, event.mouse_y), lookup.part_on_show(context.scene)[0]
            )
            if point is not None:
                self.location = point
                self.cancel(context)
                return self.execute(context)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        context.window.cursor_modal_restore()
        context.area.header_text_set(None)
