"""Plan a .blend or a mesh file in Blender, without a window. The add-on must be installed.

blender --background --python batch.py -- PART_OR_SCENE --out DIR

Blender runs this as a script, outside the package, so it works through the add-on's operators.
"""

import argparse
import sys
import traceback
from importlib import import_module
from pathlib import Path
from typing import Any

import addon_utils
import bpy

FAILED, BAD_INPUT = 1, 2


def main(words: list[str]) -> int:
    """The exit code, as the command line's."""
    parser = argparse.ArgumentParser(
        "blender --background --python batch.py --", description=__doc__.split("\n")[0]
    )
    parser.add_argument("input", type=Path, nargs="?", help="a .blend or a mesh file; default: the open file")
    parser.add_argument(
        "--out", type=Path, required=True, help="the folder for plan.json, report.html and plan.blend"
    )
    parser.add_argument("--part", help="the object to plan; default: the cell's part, else the active object")
    parser.add_argument("--settings", type=Path, help="a TOML file, in place of the scene's settings")
    parser.add_argument("--units", choices=("m", "cm", "mm", "in"), default="auto", help="of a mesh file")
    parser.add_argument("--place", choices=("fixed", "auto"), help="auto finds the best placement first")
    arguments = parser.parse_args(words)
    if arguments.input is None and not bpy.data.filepath:
        parser.error("name a .blend or a mesh file")
    if (package := _enabled_package()) is None:
        print("Error: Depowder is not installed in this Blender. Install its zip first.", file=sys.stderr)
        return FAILED
    errors = import_module(f"{package}.core.runtime.errors")
    code = BAD_INPUT
    try:
        folder = import_module(f"{package}.core.outputs.plan_folder")
        source, out = (arguments.input or Path(bpy.data.filepath)).resolve(), arguments.out.resolve()
        if source == out / folder.SCENE:
            raise RuntimeError(f"{source.name} would be replaced by its own result. Choose another --out.")
        folder.set_aside_results(out)
        folder.make_folder(out)
        _load(arguments)
        code = FAILED
        _run(bpy.ops.depowder.find_placement if _wants_placement(arguments) else bpy.ops.depowder.plan)
        if bpy.ops.depowder.export_prints.poll():
            _run(bpy.ops.depowder.export_prints, directory=str(out))
        count = len(bpy.context.scene.depowder.set_ups)
        for number in range(count, 1, -1):
            folder.make_folder(own := folder.set_up_folder(out, number))
            _run(bpy.ops.depowder.show_set_up, number=number)
            _run(bpy.ops.depowder.export_report, filepath=str(own / folder.REPORT))
            _run(bpy.ops.depowder.export_plan, filepath=str(own / folder.PLAN))
        if count:
            _run(bpy.ops.depowder.show_set_up, number=1)
        _run(bpy.ops.depowder.export_report, filepath=str(out / folder.REPORT))
        _run(bpy.ops.wm.save_as_mainfile, filepath=str(out / folder.SCENE), compress=True, copy=True)
        _run(bpy.ops.depowder.export_plan, filepath=str(out / folder.PLAN))
    except (RuntimeError, errors.DepowderError) as error:
        reason = str(error).strip().removeprefix("Error: ").rpartition(".poll() ")[2]
        print(f"Error: {reason}", file=sys.stderr)
        return code
    return 0


def _enabled_package() -> str | None:
    for module in addon_utils.modules():
        if module.__name__.endswith(".depowder"):
            if not addon_utils.check(module.__name__)[1]:
                bpy.ops.preferences.addon_enable(module=module.__name__)
            return str(module.__name__)
    return "depowder_addon" if hasattr(bpy.types.Scene, "depowder") else None


def _load(arguments: argparse.Namespace) -> None:
    """Leave a scene whose cell is set up."""
    is_mesh = arguments.input is not None and arguments.input.suffix.lower() != ".blend"
    if is_mesh:
        bpy.ops.wm.read_homefile(use_empty=True)
    elif arguments.input is not None:
        bpy.ops.wm.open_mainfile(filepath=str(arguments.input.absolute()))
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    if arguments.settings:
        _run(bpy.ops.depowder.import_settings, filepath=str(arguments.settings.absolute()))
    if is_mesh:
        _run(bpy.ops.depowder.import_part, filepath=str(arguments.input.absolute()), units=arguments.units)
    state, objects = bpy.context.scene.depowder, bpy.context.view_layer.objects
    if arguments.part:
        if arguments.part not in objects or objects[arguments.part].type not in ("MESH", "POINTCLOUD"):
            meshes = [item.name for item in objects if item.type == "MESH" and "depowder_kind" not in item]
            raise RuntimeError(f"There is no mesh “{arguments.part}”. Choose from: {', '.join(meshes)}.")
        objects.active = objects[arguments.part]
        if state.part is not None:
            state.part = objects.active  # the arm stays where the user put it
    if state.part is None:
        if objects.active is not None:
            objects.active.select_set(True)
        _run(bpy.ops.depowder.set_up_cell)


def _wants_placement(arguments: argparse.Namespace) -> bool:
    return bool((arguments.place or bpy.context.scene.depowder.settings.placement.mode) == "auto")


def _run(operator: Any, **properties: Any) -> None:
    if operator(**properties) != {"FINISHED"}:
        raise RuntimeError(f"{operator.idname_py()} did not finish.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []))
    except Exception:  # Blender would print it, and exit with 0
        traceback.print_exc()
        sys.exit(FAILED)
