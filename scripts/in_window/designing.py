"""A designer's way: from the start-up scene to a verdict and the shop cell, and a whole build."""

import bpy
from hands import (
    SHOTS,
    add_on,
    afresh,
    choose_file,
    click,
    click_on_part,
    finished,
    in_view,
    lookup,
    press,
    scene,
    shot,
    stop_at_work,
    unfold,
    until,
)

session = add_on("operators.robot_session").session


def shop(part):
    yield from shot("00-start-up")
    yield from click("depowder.import_part")
    yield from choose_file(part)
    assert not scene().objects["Cube"].visible_get()
    yield from shot("00-imported")
    yield from click("depowder.check_design")
    yield from finished()
    yield from shot("00-checked")
    if scene().depowder.check.problems:
        yield from click("check.problem_index")
        yield from shot("00-hidden-area")
    yield from click("cell='SHOP'")
    yield from shot("01-shop-cell")
    yield from click("depowder.plan(")
    yield from finished()
    yield from shot("01-shop-planned")
    stop_at_work()
    yield from shot("01-shop-playing")
    yield from rehearsing()
    yield from filming()
    yield from holding()


def holding():
    """Export the prints, move the stem, take a second set-up as a cure, and step to it."""
    scene().frame_set(1)
    yield from unfold("holder")
    yield from shot("01-holder")
    yield from click("depowder.export_prints")
    yield from choose_file(SHOTS)
    assert (SHOTS / "socket.stl").exists()
    yield from click("depowder.pick_grip")
    yield from click_on_part()
    assert scene().depowder.settings.holder.pick
    yield from shot("01-picked")
    yield from press("ctrl+z")
    yield from unfold("review", "problems")
    scene().depowder.problem_index = scene().depowder.problems.find("Under the holder")
    yield from shot("01-problem")
    scene().depowder.settings.holder.kind = "jaws"
    yield from click("cure='SET_UP'")
    yield from finished()
    yield from shot("01-set-up-1")
    yield from click("number=2", across=0.7)
    assert lookup.summary_of(scene()).set_up == 2
    yield from unfold("holder")
    yield from shot("01-set-up-2")


def rehearsing():
    yield from unfold("robot")
    yield from click("depowder.rehearse")
    yield from until(lambda: session.reading.get("plan_time", 0) > 4 or session.ending, seconds=300)
    yield from shot("01-rehearsing")
    yield from press("Escape")
    yield from until(lambda: session.job is None, seconds=30)
    assert "stopped, as asked" in session.ending.text, session.ending.text


def filming():
    yield from unfold("review", "export")
    yield from click("depowder.make_video")
    yield from choose_file(SHOTS / "run.mp4", ("seconds", 1), ("height", 360))
    yield from until(lambda: not bpy.app.is_job_running("RENDER"))
    assert (SHOTS / "run.mp4").stat().st_size > 10_000


def build(part):
    yield from afresh("review")
    with in_view():
        bpy.ops.depowder.import_part(filepath=part)
        bpy.ops.mesh.primitive_torus_add(major_radius=0.015, minor_radius=0.005, location=(0, 0.06, 0))
        bpy.ops.mesh.primitive_uv_sphere_add(radius=0.015, location=(0, 0.11, 0))
        bpy.context.object.modifiers.new("Hollow", "SOLIDIFY").thickness = 0.002
        bpy.ops.object.select_all(action="SELECT")
        add_on("scene.drawing.view").frame_objects(list(scene().objects))
    yield from click("depowder.plan_build")
    yield from shot("15-build-running")
    yield from finished()
    yield from shot("16-build")
    home = scene()
    yield from click("index=1")
    yield from until(lambda: scene() != home and lookup.has_plan(scene()), seconds=60)
    yield from shot("17-build-part")
    yield from click("depowder.back_to_build")
    assert scene() == home
