"""Install a zip into a fresh Blender profile, and plan one part twice, each time in a new scene.

python benchmarks/from_zip.py ZIP PART [--settings FILE.toml] [--pause SECONDS]

The pause stands for the user, between setting up the cell and pressing Plan.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from pathlib import Path


def children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("zip", type=Path)
    parser.add_argument("part", type=Path)
    parser.add_argument("--settings", type=Path)
    parser.add_argument("--pause", type=float, default=0.0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"BLENDER_USER_RESOURCES": folder, "DEPOWDER_CACHE": f"{folder}/cache"}
        sys.dont_write_bytecode = False
        import bpy

        archive = str(options.zip.resolve())
        bpy.ops.extensions.package_install_files(
            filepath=archive, repo="user_default", enable_on_install=True
        )
        size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
        print(f"{size / 1e6:.0f} MB installed")
        for name in "first", "second":
            bpy.ops.wm.read_homefile(use_empty=True)
            if options.settings:
                bpy.ops.depowder.import_settings(filepath=str(options.settings.resolve()))
            began = time.monotonic()
            bpy.ops.depowder.import_part(filepath=str(options.part.resolve()))
            bpy.ops.depowder.set_up_cell()
            set_up = time.monotonic() - began
            time.sleep(options.pause)
            began, used = time.monotonic(), children_seconds()
            bpy.ops.depowder.plan()
            wall, used = time.monotonic() - began, children_seconds() - used
            print(f"{name}: set up in {set_up:.1f} s, planned in {wall:.1f} s ({used:.1f} s of processor)")
        print(f"{len(list(Path(folder).glob('cache/kernels/*.kernel')))} kernels were compiled")
        bpy.ops.preferences.addon_disable(module="bl_ext.user_default.depowder")


if __name__ == "__main__":
    main()
