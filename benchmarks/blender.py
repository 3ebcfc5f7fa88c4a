"""How long Blender itself is held up by the add-on.

python -m benchmarks.blender PART [--cpu]

Times are the best of three, by the clock; --cpu gives processor time instead, for a busy machine.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import bpy

import depowder_addon

ENABLE = """
import bpy, time
start = time.{0}()
import depowder_addon
depowder_addon.register()
print(time.{0}() - start, flush=True)
depowder_addon.unregister()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", type=Path)
    parser.add_argument("--cpu", action="store_true")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter

    def timed(work, repeats=3):
        times = []
        for _ in range(repeats):
            start = clock()
            work()
            bpy.context.view_layer.update()
            times.append(clock() - start)
        return min(times)

    command = [sys.executable, "-c", ENABLE.format(clock.__name__)]
    rows = {"Enabling the add-on": min(float(subprocess.check_output(command).split()[0]) for _ in range(3))}
    depowder_addon.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.depowder.import_part(filepath=str(arguments.part.absolute()))
    rows["Set Up Cell, the first time"] = timed(bpy.ops.depowder.set_up_cell, 1)
    bpy.ops.depowder.plan()

    from depowder_addon.scene.drawing import results
    from depowder_addon.scene.reacting import watcher
    from depowder_addon.scene.reading import orders, plans

    scene = bpy.context.scene
    plan, fingerprint, text = plans.stored_plan(scene), scene.depowder.fingerprint, scene.depowder.plan_text
    rows["Reading the scene for the planner"] = timed(lambda: orders.read_order(scene))
    rows["Writing the results into the scene"] = timed(
        lambda: results.show_plan(scene, plan, fingerprint, text)
    )
    rows["Looking for changes after an edit"] = timed(lambda: watcher.look(scene))
    scene.depowder.part.location.x += 0.01
    rows["The same once the part has moved, with its post"] = timed(lambda: watcher.look(scene))
    depowder_addon.unregister()
    check = [sys.executable, "-m", "depowder_addon", "check", str(arguments.part)]
    if not arguments.cpu:
        rows["`depowder check`, from start to exit"] = timed(lambda: subprocess.check_output(check))
    print(f"\nBlender {bpy.app.version_string}; {len(plan.part.mesh.faces):,} faces\n")
    print("| Step | Seconds |\n| --- | --- |")
    print("\n".join(f"| {name} | {seconds:.2f} |" for name, seconds in rows.items()))


if __name__ == "__main__":
    main()
