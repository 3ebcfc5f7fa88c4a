"""Bring a part, an arm or a nozzle in from a file."""

from typing import Any

import bpy
from bpy import props
from bpy.types import Context, Menu

from ..scene.drawing import view
from ..scene.stored import lookup
from ..scene.stored.settings import declarations, write_values
from .base import FileOperator, file_filter, select_only
from .cell import hide_startup_cube
from .warming import compile_in_background

# The core's list is behind numpy, which enabling the add-on must not wait for.
MESH_FILES = (
    *(".stl", ".obj", ".ply", ".off", ".3mf", ".amf", ".wrl", ".vrml"),
    *(".glb", ".gltf", ".dae", ".step", ".stp", ".zip", ".gz", ".wrz", ".stpz"),
)


def _units_property() -> Any:
    declaration = declarations()["part.units"]
    items = [(choice, "Auto" if choice == "auto" else choice, "") for choice in declaration.choices]
    return props.EnumProperty(name="Units", description=declaration.help, items=items)


class ImportPart(FileOperator):
    """Import a mesh, or many, at its real size"""

    bl_idname, bl_label = "depowder.import_part", "Import Part"

    filter_glob: file_filter(*MESH_FILES)
    files: props.CollectionProperty(type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    units: _units_property()

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..scene.drawing.adoption import import_part, line_up

        compile_in_background(context.scene)
        paths = [self.path.with_name(file.name) for file in self.files if file.name] or [self.path]
        parts = [import_part(context.scene, path, self.units) for path in paths]
        if self.options.is_invoke:
            hide_startup_cube(context)
        select_only(context, parts[0])
        for part in parts[1:]:
            part.select_set(True)
        line_up(parts)
        view.frame_objects(parts)


class ImportArm(FileOperator):
    """Use any six-axis arm, from its URDF or xacro"""

    bl_idname, bl_label = "depowder.import_arm", "Import Arm"

    filter_glob: file_filter(".urdf", ".xacro")

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        _try_on_cell(context, {"cell.arm": str(self.path), "cell.calibration": ""})
        self.report({"INFO"}, f"The arm is now {self.path.stem}")


class ImportNozzle(FileOperator):
    """Use a mesh as the tool. Its origin goes on the arm's flange, with z pointing away from the arm"""

    bl_idname, bl_label = "depowder.import_nozzle", "Import Nozzle"

    filter_glob: file_filter(*MESH_FILES)
    units: _units_property()
    fit: props.BoolProperty(
        name="Mouth at the Far End",
        description="Set the nozzle's length and offset so that the jet leaves the mesh's far end",
        default=True,
    )

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..core.holding.cells import build_nozzle
        from ..scene.stored.settings import read_settings

        values: dict[str, Any] = {"nozzle.mesh": str(self.path)}
        values |= {} if self.units == "auto" else {"part.units": self.units}
        if self.fit:
            points = build_nozzle(read_settings(context.scene).changed(values)).body.mesh.vertices
            end = points[points[:, 2] > points[:, 2].max() - 1e-4]
            x, y, length = ((end.min(axis=0) + end.max(axis=0)) / 2).round(6).tolist()
            values |= {
                "nozzle.length": length,
                "nozzle.offset": (x, y, 0.0),
                "nozzle.rotation": (0.0, 0.0, 0.0),
            }
        _try_on_cell(context, values)
        self.report({"INFO"}, f"The nozzle is now {self.path.stem}")


def _try_on_cell(context: Context, values: dict[str, Any]) -> None:
    """Keep these settings only if an arm and a nozzle can be built from them."""
    from ..core.holding.cells import build_nozzle
    from ..core.robot.arms import load_arm
    from ..scene.drawing.cell import refresh_cell
    from ..scene.stored.settings import read_settings

    settings = read_settings(context.scene).changed(values)
    load_arm(settings.cell)
    build_nozzle(settings)
    write_values(context.scene, values)
    if not lookup.why_no_cell(context.scene):
        refresh_cell(context.scene)


def _draw_menu(menu: Menu, context: Context) -> None:
    menu.layout.operator(ImportPart.bl_idname, text="Depowder Part")
    menu.layout.operator(ImportArm.bl_idname, text="Depowder Arm (.urdf, .xacro)")
    menu.layout.operator(ImportNozzle.bl_idname, text="Depowder Nozzle")
    menu.layout.operator("depowder.import_plan", text="Depowder Plan (.json)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_draw_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_draw_menu)
