"""Import a scan, and control the regions of a polish plan one by one."""

from typing import Any

import bpy
from bpy import props
from bpy.types import Context, Event, Menu

from ..core.runtime.errors import DepowderError, InputError
from ..core.settings.polish import REGION_CONTROLS
from ..scene.drawing import view
from ..scene.stored import lookup, regions
from ..scene.stored.settings import declarations, label_of, read_values, write_values
from .base import DepowderOperator, FileOperator, file_filter, select_only

# The core's list is behind numpy, which enabling the add-on must not wait for.
SCAN_FILES = (".pcd", ".ply", ".xyz", ".csv", ".tsv", ".txt", ".asc", ".pts", ".las", ".laz", ".e57")


class ImportScan(FileOperator):
    """Import a point cloud at its real size, and choose the Polish strategy"""

    bl_idname, bl_label = "depowder.import_scan", "Import Scan"

    filter_glob: file_filter(*SCAN_FILES)

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def draw(self, context: Context) -> None:
        settings, layout = context.scene.depowder.settings, self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        for group, names in (
            (settings.part, "units up in_place"),
            (settings.polish, "drop_table crop_low crop_high"),
        ):
            for name in names.split():
                layout.prop(group, name)

    def run(self, context: Context) -> None:
        from ..scene.drawing.adoption import import_scan

        scan = import_scan(context.scene, self.path)
        select_only(context, scan)
        context.view_layer.update()
        view.frame_objects([scan])
        self.report({"INFO"}, f"Imported {len(scan.data.vertices):,} points")


class RegionOperator(DepowderOperator):
    region: props.IntProperty(name="Region", min=1, default=1, options={"HIDDEN"})

    @classmethod
    def why_not(cls, context: Context) -> str:
        return "" if regions.region_surfaces(context.scene) else "Plan with the Polish strategy first"

    def controls(self, context: Context) -> dict[str, Any]:
        if self.region not in regions.region_surfaces(context.scene):
            raise InputError(f"The plan has no region {self.region}.")
        return regions.read_controls(context.scene).get(self.region, {})


class ToggleRegion(RegionOperator):
    """Leave this region unpolished, or polish it again. Plan again to apply it"""

    bl_idname, bl_label = "depowder.toggle_region", "Switch Region Off or On"

    def run(self, context: Context) -> None:
        controls = self.controls(context)
        if not controls.pop("off", False):
            controls["off"] = True
        regions.write_controls(context.scene, self.region, controls)


def _control_property(name: str) -> Any:
    declaration = declarations()[f"polish.{name}"]
    common = {"name": label_of(f"polish.{name}"), "description": declaration.help, "options": {"SKIP_SAVE"}}
    if declaration.choices:
        return props.EnumProperty(items=[(choice, choice, "") for choice in declaration.choices], **common)
    factor, subtype = _factor(name), "DISTANCE_CAMERA" if declaration.unit else "FACTOR"
    return props.FloatProperty(
        min=declaration.low * factor, max=declaration.high * factor, subtype=subtype, precision=3, **common
    )


def _factor(name: str) -> int:
    """Lengths are shown in millimetres, whatever the scene's units."""
    return 1000 if declarations()[f"polish.{name}"].unit else 1


class EditRegion(RegionOperator):
    """Give this region its own direction, overlap, sampling and margins. Plan again to apply them"""

    bl_idname, bl_label = "depowder.edit_region", "Region Controls"

    __annotations__ = {name: _control_property(name) for name in REGION_CONTROLS}

    def invoke(self, context: Context, event: Event) -> set[str]:
        try:
            own, shared = self.controls(context), read_values(context.scene)
        except DepowderError as error:
            return self.fail(context, error)
        for name in REGION_CONTROLS:
            setattr(self, name, own.get(name, shared[f"polish.{name}"]) * _factor(name))
        return set(context.window_manager.invoke_props_dialog(self, title=f"Region {self.region}"))

    def run(self, context: Context) -> None:
        """A control that equals the shared setting goes on following it."""
        own, shared = self.controls(context), read_values(context.scene)
        for name in filter(self.properties.is_property_set, REGION_CONTROLS):
            value = getattr(self, name)
            own[name] = value if isinstance(value, str) else float(f"{value / _factor(name):.6g}")
            if own[name] == shared[f"polish.{name}"]:
                del own[name]
        regions.write_controls(context.scene, self.region, own)


class ResetRegions(DepowderOperator):
    """Switch every region on, and have them all follow the shared settings"""

    bl_idname, bl_label = "depowder.reset_regions", "Reset Regions"

    def run(self, context: Context) -> None:
        write_values(context.scene, {"polish.regions": ()})


def _draw_menu(menu: Menu, context: Context) -> None:
    menu.layout.operator(ImportScan.bl_idname, text="Depowder Scan")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_draw_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_draw_menu)
