"""What click_through.py does inside Blender's window. Its arguments: PART SCAN LAYOUT HOST JOB..."""

import shutil
import sys
import traceback
from pathlib import Path

import bpy

sys.path.insert(0, str(Path(__file__).parent))

from depowdering import depowder
from designing import build, shop
from hands import SCREEN, SHOTS, press, region
from other_jobs import polish, route, send, sweep


def journey():
    part, scan, layout, host, *chosen = sys.argv[sys.argv.index("--") + 1 :]
    yield from open_sidebar()
    jobs = {
        "shop": [shop(part)],
        "depowder": [depowder(part)],
        "build": [build(part)],
        "sweep": [sweep(part), send(host)],
        "polish": [polish(scan)],
        "route": [route(layout)],
    }
    for name in chosen:
        for job in jobs[name]:
            yield from job


def open_sidebar():
    yield from press("n")
    yield 1.0
    region("UI")[1].active_panel_category = "Depowder"


def run():
    try:
        yield from journey()
        (SHOTS / "passed").touch()
    except Exception:
        traceback.print_exc()
    shutil.copy(SCREEN, "/w/shot.xwd")
    bpy.ops.wm.quit_blender()


bpy.context.preferences.view.show_splash = False
bpy.context.preferences.view.show_tooltips = False
bpy.context.preferences.view.use_save_prompt = False
bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
bpy.context.preferences.view.render_display_type = "NONE"
bpy.context.preferences.system.viewport_aa = "FXAA"
steps = run()
bpy.app.timers.register(lambda: next(steps, None), first_interval=2.0, persistent=True)
