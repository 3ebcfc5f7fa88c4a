"""Settings to and from the command line's TOML files. A saved preset is such a file too."""

import math
import re
from pathlib import Path
from typing import Any

import bpy
from bpy import props
from bpy.types import Context, Event

from ..core.runtime.errors import InputError
from ..core.settings import PRESETS, Settings
from ..scene.stored import lookup
from ..scene.stored import settings as scene_settings
from .base import DepowderOperator, ExportOperator, FileOperator, file_filter

BUILT_IN: dict[str, dict[str, Any]] = {"Defaults": {}} | {
    name.title(): values for name, values in PRESETS.items()
}
_PLACE = ("part.position", "part.turn")


def saved_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_preset_folder().glob("[!.]*.toml"))}


class ImportSettings(FileOperator):
    """Load the settings in a TOML file. Those that it leaves out go back to their defaults"""

    bl_idname, bl_label = "depowder.import_settings", "Import Settings"

    filter_glob: file_filter(".toml")

    def run(self, context: Context) -> None:
        from ..core.inputs.settings_file import read_settings
        from ..scene.drawing import cell
        from ..scene.reading import shapes

        scene, given = context.scene, read_settings(self.path)
        settings = Settings.of(given)
        scene_settings.write_values(scene, settings.values())
        if not lookup.why_no_cell(scene) and given.keys() & _PLACE:
            cell.place_arm(scene, settings, _yaw(shapes.read_part(scene).to_world) - settings.part.turn)


class ExportSettings(ExportOperator):
    """Write the settings, with the part's place in the cell, as a TOML file for the command line"""

    bl_idname, bl_label, bl_options = "depowder.export_settings", "Export Settings", set()

    filter_glob: file_filter(".toml")
    file_name = "settings.toml"

    def run(self, context: Context) -> None:
        from ..core.inputs.settings_file import write_settings
        from ..scene.drawing import cell
        from ..scene.reading import shapes

        scene = context.scene
        settings = scene_settings.read_settings(scene)
        if not lookup.why_no_cell(scene):
            turn = _yaw(shapes.to_base(scene, shapes.read_part(scene)))
            position = cell.part_position(scene).round(6).tolist()
            settings = settings.changed(
                {"part.position": position, "part.turn": turn, "part.in_place": False}
            )
        write_settings(self.path, settings)
        if lookup.obstacles_of(scene):
            self.report({"WARNING"}, f"Wrote {self.path.name}, which can't hold the scene's obstacles")
        else:
            self.report({"INFO"}, f"Wrote {self.path.name}")


class ApplyPreset(DepowderOperator):
    """Use this preset's settings"""

    bl_idname, bl_label = "depowder.apply_preset", "Apply Preset"

    name: props.StringProperty(name="Name")

    def run(self, context: Context) -> None:
        from ..core.inputs.settings_file import read_settings

        scene = context.scene
        if self.name.title() in BUILT_IN:
            # The others change the method, and leave the user's cell and jet alone.
            values = BUILT_IN[self.name.title()] or Settings().values()
        elif self.name in saved_presets():
            values = Settings.of(read_settings(saved_presets()[self.name])).values()
        else:
            raise InputError(
                f"There is no preset “{self.name}”. Choose from: {', '.join(BUILT_IN | saved_presets())}."
            )
        scene_settings.write_values(scene, values)


class SavePreset(DepowderOperator):
    """Keep these settings under a name, for all of your files"""

    bl_idname, bl_label, bl_options = "depowder.save_preset", "Save Preset", set()

    name: props.StringProperty(name="Name", default="My Cell", maxlen=60)

    def invoke(self, context: Context, event: Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self, confirm_text="Save"))

    def draw(self, context: Context) -> None:
        self.layout.activate_init = True
        self.layout.prop(self, "name")
        if self.name.strip() in saved_presets():
            self.layout.label(text="This replaces the preset of that name", icon="ERROR")

    def run(self, context: Context) -> None:
        from ..core.inputs.settings_file import write_settings

        name = self.name.strip()
        if not name or re.search(r'^\.|[\0-\x1f/\\:*?"<>|]', name):
            raise InputError(
                "A preset's name must do as a file's name. Leave out / \\ : * ? \" < > | and a first dot."
            )
        if name.title() in BUILT_IN:
            raise InputError(f"“{name}” is a built-in preset. Choose another name.")
        write_settings(_preset_folder() / f"{name}.toml", scene_settings.read_settings(context.scene))
        self.report({"INFO"}, f"Saved the preset “{name}”")


class RemovePreset(DepowderOperator):
    """Delete this preset's file"""

    bl_idname, bl_label, bl_options = "depowder.remove_preset", "Remove Preset", set()

    name: props.StringProperty(name="Name")

    def invoke(self, context: Context, event: Event) -> set[str]:
        return set(
            context.window_manager.invoke_confirm(
                self, event, title=f"Delete “{self.name}”?", confirm_text="Delete"
            )
        )

    def run(self, context: Context) -> None:
        try:
            saved_presets()[self.name].unlink()
        except KeyError:
            raise InputError(f"There is no saved preset “{self.name}”.") from None
        except OSError as error:
            raise InputError(f"Can't delete {error.filename}: {error.strerror}.") from error


def _preset_folder() -> Path:
    """Outside the add-on's own folders, so that presets outlast a new installation."""
    return Path(bpy.utils.user_resource("CONFIG", path="depowder/presets"))


def _yaw(matrix: Any) -> float:
    return math.radians(round(math.degrees(math.atan2(matrix[1, 0], matrix[0, 0])), 4))
