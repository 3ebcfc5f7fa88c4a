"""What all of our operators share: a disabled button says why, and an error is a report."""

from pathlib import Path
from typing import Any

import bpy
from bpy import props
from bpy.types import Context, Event, Object

from ..core.runtime.errors import DepowderError, InputError
from ..jobs.wheels import blaming_other_extensions
from ..scene.reacting import copies, watcher
from ..scene.stored import lookup


class DepowderOperator(bpy.types.Operator):
    """Override `run`, and `why_not` if it can't always run."""

    bl_options = {"UNDO"}

    @classmethod
    def why_not(cls, context: Context) -> str:
        """ "" if it can run. Panels show this under the button, so it must be quick."""
        return ""

    def run(self, context: Context) -> None:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        if reason := lookup.why_too_new(context.scene) or cls.why_not(context):
            cls.poll_message_set(reason)
        return not reason

    def execute(self, context: Context) -> set[str]:
        before = census()
        try:
            copies.separate(context.scene)
            with blaming_other_extensions():
                self.run(context)
        except DepowderError as error:
            push_undo_if_changed(before, self.bl_label)
            return self.fail(context, error)
        if "UNDO" in self.bl_options:
            watcher.rebuild(context.scene)
        else:
            push_undo_if_changed(before, self.bl_label)
        watcher.look_soon()
        return {"FINISHED"}

    def fail(self, context: Context, error: DepowderError) -> set[str]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


def census() -> set[int]:
    return {block.session_uid for blocks in (bpy.data.objects, bpy.data.collections) for block in blocks}


def push_undo_if_changed(before: set[int], label: str) -> None:
    """Blender's undo crashes on objects that came or went without a step, as in a cancelled operator."""
    if census() != before and not bpy.app.background:
        bpy.ops.ed.undo_push(message=label)


def file_filter(*suffixes: str) -> Any:
    return props.StringProperty(default=";".join(f"*{suffix}" for suffix in suffixes), options={"HIDDEN"})


class FileOperator(DepowderOperator):
    """Asks for a file first. Declare `filter_glob: file_filter(...)`."""

    filepath: props.StringProperty(name="File", subtype="FILE_PATH", options={"HIDDEN"})

    @property
    def path(self) -> Path:
        if not self.filepath or self.filepath.endswith(("/", "\\")):
            raise InputError("No file was named. Choose one.")
        return Path(bpy.path.abspath(self.filepath))

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class ExportOperator(FileOperator):
    """Asks where to write."""

    check_existing: props.BoolProperty(default=True, options={"HIDDEN"})
    file_name = ""  # the one that is offered; its suffix is added to a name that has none

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.filepath = self.filepath or self.file_name
        return FileOperator.invoke(self, context, event)

    def check(self, context: Context) -> bool:
        """Called by the browser, so that it warns of overwriting the file that would really be written."""
        if not self.filepath or self.filepath.endswith(("/", "\\")) or Path(self.filepath).suffix:
            return False
        self.filepath += Path(self.file_name).suffix
        return True


def select_only(context: Context, item: Object) -> None:
    context.view_layer.update()
    if item.name not in context.view_layer.objects or item.hide_viewport:
        raise InputError(f"“{item.name}” is disabled or excluded. Enable it in the Outliner.")
    for other in list(context.view_layer.objects.selected):
        other.select_set(False)
    item.hide_set(False)
    item.select_set(True)
    context.view_layer.objects.active = item
