"""A real pointer and keys in Blender's window.

Each action is a generator that yields the seconds for which Blender is to be left to itself.
"""

import shutil
import subprocess
import time
from importlib import import_module
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

SCREEN = Path("/w/Xvfb_screen0")
SHOTS = Path(__file__).parents[1] / "shots"
ROW = 19  # pixels: just under a button's height


def add_on(module):
    return import_module(f"bl_ext.user_default.depowder.{module}")


lookup, running = add_on("scene.stored.lookup"), add_on("operators.running")


def scene():
    return bpy.context.window_manager.windows[0].scene


def region(kind):
    area = next(area for area in bpy.context.window_manager.windows[0].screen.areas if area.type == "VIEW_3D")
    return area, next(region for region in area.regions if region.type == kind)


def in_view(kind="WINDOW"):
    area, found = region(kind)
    return bpy.context.temp_override(window=bpy.context.window_manager.windows[0], area=area, region=found)


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)
    for _ in range(3):  # turns of Blender's loop, however slow they are
        yield 0.02


def point_at(x, y):
    yield from xdotool("mousemove", int(x), int(bpy.context.window_manager.windows[0].height - y))


def point_at_view():
    view = region("WINDOW")[1]
    yield from point_at(view.x + 150, view.y + 60)


def press(*keys):
    yield from point_at_view()
    for key in keys:
        yield from xdotool("key", key)
    yield 0.5


def click(command, across=0.3):
    """Run the pointer down the sidebar until the button under it is the one for this command or property."""
    sidebar, clipboard = region("UI")[1], bpy.context.window_manager
    for y in range(sidebar.y + sidebar.height - 2 * ROW, sidebar.y, -ROW):
        yield from point_at(sidebar.x + across * sidebar.width, y)
        clipboard.clipboard = ""
        with in_view("UI"):
            if bpy.ops.ui.copy_python_command_button.poll():
                bpy.ops.ui.copy_python_command_button()
            elif bpy.ops.ui.copy_data_path_button.poll():
                bpy.ops.ui.copy_data_path_button()
        if command in clipboard.clipboard:
            yield from xdotool("click", 1)
            yield 0.3
            return
    raise AssertionError(f"There is no button for {command}")


def choose_file(path, *more):
    """In the file browser that a click has opened."""
    window, path = bpy.context.window_manager.windows[0], Path(path)
    yield from until(lambda: window.screen.areas[0].type == "FILE_BROWSER", seconds=30)
    yield 1.0
    area = window.screen.areas[0]
    area.spaces.active.params.directory = str(path if path.is_dir() else path.parent).encode()
    yield 1.0
    if not path.is_dir():
        area.spaces.active.params.filename = path.name
    for name, value in more:
        setattr(area.spaces.active.active_operator, name, value)
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.file.execute()
    yield 2.0


def afresh(*panels):
    with in_view():
        bpy.ops.scene.new(type="NEW")
    yield from unfold(*panels)


def click_on_part():
    (part,), view = lookup.part_on_show(scene()), region("WINDOW")[1]
    middle = part.matrix_world @ Vector(part.bound_box[0]).lerp(part.bound_box[6], 0.5)
    x, y = location_3d_to_region_2d(view, view.data, middle)
    yield from point_at(view.x + x, view.y + y - 25)
    yield from xdotool("click", 1)
    yield 0.5


def unfold(*names):
    """Blender offers no way to find a panel's header, so register copies that start open or shut."""
    panels = [panel for panel in descendants(add_on("panels.widgets").SidebarPanel) if panel.is_registered]
    panels.sort(key=lambda panel: hasattr(panel, "bl_parent_id"))
    for panel in reversed(panels):
        bpy.utils.unregister_class(panel)
    for panel in panels:
        name = panel.bl_idname.split("_PT_")[1]
        panel.bl_options = set() if name in ("main", "build", *names) else {"DEFAULT_CLOSED"}
        panel.bl_idname = f"A{panel.bl_idname}"
        if hasattr(panel, "bl_parent_id"):
            panel.bl_parent_id = next(
                top.bl_idname for top in panels if top.bl_idname.endswith(panel.bl_parent_id)
            )
        bpy.utils.register_class(panel)
    yield 1.0


def descendants(base):
    return [item for child in base.__subclasses__() for item in (child, *descendants(child))]


def until(condition, seconds=400):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "Waited too long"
        yield 0.3


def shot(name):
    yield from point_at_view()
    region("UI")[0].tag_redraw()
    for _ in range(5):
        yield 0.3
    shutil.copy(SCREEN, SHOTS / f"{name}.xwd")
    print(name, flush=True)


def stop_at_work():
    """At the moment that a preview would show."""
    plan, view = add_on("scene.reading.plans").stored_plan(scene()), region("WINDOW")[1].data
    scene().frame_set(
        add_on("scene.drawing.studio").telling_moment(
            scene(), plan, np.array(view.view_rotation @ Vector((0, 0, 1)))
        )[0]
    )


def finished():
    """Wait for the job that was started, which must succeed."""
    yield from until(lambda: running.activity.job is None)
    assert not running.activity.failure, running.activity.failure
