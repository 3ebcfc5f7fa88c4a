"""Where the part is held, its set-ups, and what must be printed for them."""

from pathlib import Path

import bpy
from bpy import props
from bpy.types import Context, Event

from ..core.runtime.errors import InputError
from ..scene.drawing import view
from ..scene.reacting import watcher
from ..scene.stored import lookup
from ..scene.stored.settings import write_values
from .base import DepowderOperator
from .picking import PickingOperator
from .plan_files import why_no_current_plan


class PickGrip(PickingOperator):
    """Click on the part where the stem or the grip shall be in the first set-up. Plan again afterwards"""

    bl_idname, bl_label = "depowder.pick_grip", "Move the Grip"
    prompt = "Click on the part where it shall be held"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context) or lookup.why_no_cell(context.scene)

    def run(self, context: Context) -> None:
        from ..scene.reading.plans import point_on_part

        point = point_on_part(context.scene, self.location)
        write_values(
            context.scene, {"holder.pick": True, "holder.point": point, "holder.direction": (0, 0, 0)}
        )


class ShowSetUp(DepowderOperator):
    """Show this set-up. It is then the one that is played, exported and sent"""

    bl_idname, bl_label = "depowder.show_set_up", "Show Set-up"

    number: props.IntProperty(name="Set-up", min=1, default=1)

    @classmethod
    def why_not(cls, context: Context) -> str:
        scene = context.scene
        return lookup.why_no_plan(scene) or lookup.why_no_cell(scene) or lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..core.outputs.plan_file import plan_from_json
        from ..scene.drawing.results import show_plan

        scene, state = context.scene, context.scene.depowder
        texts = [entry.plan_text for entry in state.set_ups] or [state.plan_text]
        if self.number > len(texts):
            raise InputError(f"There is no set-up {self.number}. Choose from 1 to {len(texts)}.")
        text = texts[self.number - 1]
        show_plan(scene, plan_from_json(text, "A plan in this .blend"), state.fingerprint, text)
        watcher.look(scene)
        view.frame_objects(lookup.part_on_show(scene), margin=1.7)


class ExportPrints(DepowderOperator):
    """Write what must be printed as STL files in millimetres, each further set-up's in its own folder"""

    bl_idname, bl_label, bl_options = "depowder.export_prints", "Export for Printing", set()

    directory: props.StringProperty(name="Folder", subtype="DIR_PATH", options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Context) -> str:
        nothing = "" if lookup.summary_of(context.scene).prints else "This holder has nothing to print"
        return why_no_current_plan(context) or nothing

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: Context) -> None:
        from ..core.outputs.plan_folder import make_folder, set_up_folder
        from ..core.outputs.prints import write_prints
        from ..scene.reading.plans import current_plan, stored_set_ups

        if not self.directory:
            raise InputError("No folder was named. Choose one.")
        current_plan(context.scene)
        top, written = Path(bpy.path.abspath(self.directory)), []
        for number, plan in enumerate(stored_set_ups(context.scene), 1):
            make_folder(folder := set_up_folder(top, number))
            written += write_prints(folder, plan.prints)
        self.report({"INFO"}, f"Wrote {', '.join(file.relative_to(top).as_posix() for file in written)}")
