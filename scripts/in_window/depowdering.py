"""From an STL to a reviewed plan, and what can go wrong on the way."""

import bpy
from hands import (
    add_on,
    afresh,
    click,
    click_on_part,
    finished,
    in_view,
    lookup,
    press,
    running,
    scene,
    shot,
    stop_at_work,
    unfold,
    until,
)
from mathutils import Vector

watcher = add_on("scene.reacting.watcher")


def depowder(part):
    yield from afresh("review", "problems")
    with in_view():
        (bpy.ops.wm.stl_import if part.lower().endswith(".stl") else bpy.ops.wm.ply_import)(filepath=part)
        bpy.ops.ed.undo_push(message="Import")
    yield from shot("02-wrong-units")
    yield from click("depowder.fix_units")
    yield from click("cell='PAPER'", across=0.7)
    assert lookup.rig_of(scene()) is not None
    yield from shot("03-cell")
    yield from planning()
    yield from reviewing()
    yield from meeting_a_neighbour()
    yield from going_stale()
    yield from editing_viewpoints()
    yield from marking_faces()
    yield from remaining_panels()


def planning():
    yield from click("depowder.plan(")
    child = running.activity.job.process
    yield from press("Escape")
    assert child.poll() is not None and running.activity.job is None and not lookup.has_plan(scene())

    yield from click("depowder.plan(")
    running.activity.job.process.kill()
    yield from until(lambda: running.activity.job is None)
    assert "killed" in running.activity.failure
    yield from press("Escape")
    yield from shot("04-child-died")

    yield from click("depowder.plan(")
    yield from until(lambda: running.activity.job.stage not in ("Starting", "Preparing the part"))
    yield from shot("05-planning")
    yield from finished()
    yield from shot("06-planned")
    yield from press("ctrl+z")
    assert not lookup.has_plan(scene())
    yield from press("ctrl+shift+z")
    assert lookup.has_plan(scene())


def reviewing():
    yield from click("depowder.play")
    assert bpy.context.window_manager.windows[0].screen.is_animation_playing
    yield from press("space")
    stop_at_work()
    yield from shot("07-playing")
    scene().depowder.layer = "Dose"
    scene().frame_set(1)
    yield from shot("07-dose")
    yield from click("depowder.problem_index")
    assert scene().depowder.problem_index >= 0 and scene().depowder.layer == "Missed"
    yield from shot("08-problem")
    yield from click("depowder.select_problem_faces")
    assert scene().depowder.part.data.total_face_sel
    yield from shot("08-problem-faces")
    yield from press("Tab")
    with in_view():
        bpy.ops.depowder.frame(what="PART")


def meeting_a_neighbour():
    part = scene().depowder.part
    with in_view():
        bpy.ops.mesh.primitive_cube_add(
            size=0.04, location=part.matrix_world @ Vector(part.bound_box[6]) + Vector((0.03, 0, 0))
        )
        bpy.context.object.name = "Neighbour"
        bpy.ops.ed.undo_push(message="Add")
    yield from until(lambda: watcher.status_of(scene()).hits, seconds=30)
    yield from shot("09-neighbour")
    yield from click("depowder.ignore_bystanders", across=0.7)
    yield from until(lambda: not watcher.status_of(scene()).hits, seconds=30)
    yield from press("x", "Return")
    with in_view():
        add_on("operators.base").select_only(bpy.context, part)
        bpy.ops.ed.undo_push(message="Select")


def going_stale():
    yield from press("g", "z", "0", "period", "0", "2", "Return")
    yield from until(lambda: watcher.status_of(scene()).stale)
    yield from shot("09-stale")
    yield from press("ctrl+z")
    yield from until(lambda: not watcher.status_of(scene()).stale, seconds=30)


def editing_viewpoints():
    count = lookup.summary_of(scene()).viewpoints
    yield from unfold("review", "viewpoints")
    yield from click("depowder.edit_viewpoints")
    yield from click("depowder.add_viewpoint")
    yield from click_on_part()
    assert len(lookup.generated(scene(), "viewpoint")) == count + 1
    yield from shot("10-viewpoints")
    yield from click("depowder.replan_motion")
    yield from finished()
    assert not lookup.generated(scene(), "viewpoint")


def marking_faces():
    yield from unfold("marks")
    yield from click("depowder.pick_faces")  # not Paint: Debian's Blender comes without brushes
    yield from click_on_part()
    yield from press("ctrl+KP_Add", "ctrl+KP_Add")
    yield from click("role='PROTECT'")
    yield from shot("11-marking")
    yield from click("object.mode_set")
    yield from until(lambda: "marks" in watcher.status_of(scene()).stale, seconds=60)


def remaining_panels():
    for number, names in enumerate(
        [("cell", "placement"), ("settings", "strategy", "jet", "motion"), ("robot", "routing")], 12
    ):
        yield from unfold(*names)
        yield from shot(f"{number}-{names[0]}")
