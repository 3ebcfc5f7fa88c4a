"""Sweep, send, polish and route, as the guide describes them."""

import bpy
from hands import (
    add_on,
    afresh,
    click,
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


def sweep(part):
    yield from imported(bpy.ops.depowder.import_part, part, "review")
    yield from click("cell='PAPER'", across=0.7)
    scene().depowder.settings.strategy = "sweep"
    yield from click("depowder.plan(")
    yield from finished()
    scene().depowder.layer = "Cells"
    stop_at_work()
    yield from shot("20-sweep")


def send(host):
    yield from unfold("robot")
    scene().depowder.robot.host = host
    yield from click("depowder.send()")
    yield from finished()
    yield from shot("21-confirm")
    yield from click("depowder.confirm_send")
    yield from until(lambda: session.reading.get("plan_time", 0) > 4 or session.ending, seconds=120)
    yield from shot("22-running")
    yield from press("Escape")
    yield from until(lambda: session.job is None, seconds=20)
    assert session.ending.resume_at, session.ending.text
    yield from shot("23-stopped")
    yield from click("resume=True")
    yield from finished()
    yield from click("depowder.confirm_send")
    yield from until(lambda: session.job is None)
    assert session.ending.succeeded, session.ending.text
    yield from shot("24-sent")


def polish(scan):
    yield from imported(bpy.ops.depowder.import_scan, scan, "regions", "review")
    yield from click("depowder.set_up_cell")
    yield from click("depowder.plan(")
    yield from finished()
    scene().depowder.layer = "Regions"
    stop_at_work()
    yield from shot("30-polish")
    yield from click("depowder.toggle_region", across=0.1)
    yield from click("depowder.plan(")
    yield from finished()
    assert "off" in scene().depowder.settings.polish.regions
    scene().depowder.layer = "Coverage"
    yield from shot("31-region-off")


def route(layout):
    yield from imported(bpy.ops.depowder.import_layout, layout, "routing")
    yield from shot("40-layout")
    yield from click("depowder.route(")
    yield from finished()
    assert lookup.summary_of(scene()).steps
    stop_at_work()
    yield from shot("41-routed")


def imported(importer, file, *panels):
    yield from afresh(*panels)
    with in_view():
        importer(filepath=file)
    yield 1.0
