"""Run by test_zip.py, in a Python that has bpy and numpy and nothing else: in_blender.py ZIP PART FOLDER."""

import gc
import importlib.util
import json
import os
import runpy
import sys
import threading
from pathlib import Path

if runtime := os.environ.get("BLENDERS_RUNTIME"):
    os.add_dll_directory(runtime)  # as blender.exe's manifest does, for this process alone

import bpy

MODULE = "bl_ext.user_default.depowder"
archive, part, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])


def traces():
    """All that an add-on could leave behind."""
    gc.collect()
    classes = [
        cls
        for base in ("Operator", "Panel", "UIList", "PropertyGroup")
        for cls in family(getattr(bpy.types, base))
    ]
    handlers = [item for kind in bpy.app.handlers if isinstance(kind, list) for item in kind]
    menus = bpy.types.TOPBAR_MT_file_import, bpy.types.TOPBAR_MT_file_export
    entries = [item for menu in menus for item in getattr(menu.draw, "_draw_funcs", ())]
    ours = [cls.__name__ for cls in classes if "depowder" in cls.__module__ and cls.is_registered]
    ours += [item.__name__ for item in handlers + entries if "depowder" in item.__module__]
    owners = bpy.types.Scene, bpy.types.Object, bpy.types.WindowManager
    ours += [name for owner in owners for name in owner.bl_rna.properties.keys() if "depowder" in name]  # noqa: SIM118
    return sorted(ours + dir(bpy.ops.depowder))


def family(base):
    return [item for child in base.__subclasses__() for item in (child, *family(child))]


def batch(*words):
    sys.argv = ["blender", "--", *map(str, words)]
    try:
        runpy.run_path(str(Path(sys.modules[MODULE].__file__).with_name("batch.py")), run_name="__main__")
    except SystemExit as ending:
        return ending.code


seen = {
    "importable before": [
        name for name in ("scipy", "numba", "depowder_addon") if importlib.util.find_spec(name)
    ]
}
bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
seen["loaded by enabling"] = [name for name in ("scipy", "numba", "trimesh", "cvxpy") if name in sys.modules]
seen["enabled"] = traces()

Job = importlib.import_module(f"{MODULE}.jobs.job").Job
close, seen["remarks"] = Job.close, []
Job.close = lambda job: (seen["remarks"].append(job.remark), close(job))

# The paper's method uses every wheel that planning needs, and has the least to compile.
PAPER = 'viewpoints.optimise = false\nmotion.mode = "stops"\n'
(folder / "paper.toml").write_text(PAPER)
seen["exit codes"] = {
    "mesh": batch(part, "--settings", folder / "paper.toml", "--out", folder / "mesh"),
    "blend": batch(folder / "mesh/plan.blend", "--out", folder / "blend"),
    "absent": batch(folder / "absent.stl", "--out", folder / "absent"),
    "wrong units": batch(part, "--units", "m", "--out", folder / "units"),
}
(folder / "far.toml").write_text(PAPER + "part.position = [2, 2, 0.1]")
seen["exit codes"]["out of reach"] = batch(part, "--settings", folder / "far.toml", "--out", folder / "far")
rays = importlib.import_module(f"{MODULE}.core.coverage.viewpoints.candidate_rays")
arms, settings = (
    importlib.import_module(f"{MODULE}.core.{name}") for name in ("robot.arms", "settings.cell")
)
presets = [arms.load_arm(settings.CellSettings(arm=name)) for name in settings.ARMS]
seen["triangles of the arms"] = [sum(len(v.mesh.faces) for v in arms.visual_meshes(arm)) for arm in presets]
seen["threads"] = threading.active_count()
seen["rays"] = len(rays.pack_rays(0.28, 1.05))

bpy.ops.preferences.addon_disable(module=MODULE)
seen["disabled"] = traces()
bpy.ops.preferences.addon_enable(module=MODULE)
seen["enabled again"] = traces()
(folder / "seen.json").write_text(json.dumps(seen))
