"""What begins in the background, and what Blender's switch for the internet bars. Nothing here connects."""

from types import SimpleNamespace

import bpy
import pytest

from depowder_addon.core.runtime.compilation import ahead
from depowder_addon.operators import robot, warming


def test_compiling_begins_once_at_the_import_or_the_set_up(scene, small_part_file, monkeypatch):
    started, stopped = [], []

    def helpers(settings, count):
        started.append(settings["strategy"])
        return SimpleNamespace(stop=lambda: stopped.append(settings["strategy"]))

    warming.unregister()
    monkeypatch.setattr(ahead, "Helpers", helpers)
    bpy.ops.depowder.import_part(filepath=str(small_part_file))
    assert started == ["viewpoints"]
    bpy.ops.depowder.set_up_cell()
    scene.depowder.settings.strategy = "sweep"
    bpy.ops.depowder.set_up_cell()
    warming.unregister()
    assert started == sorted(stopped, reverse=True) == ["viewpoints", "sweep"]


@pytest.mark.parametrize(
    ("host", "online", "forced", "cure"),
    [
        ("127.0.0.1", False, True, ""),
        ("192.168.1.7", False, False, ""),
        ("ur3e", False, False, ""),
        ("robot.invalid", False, False, "System"),
        ("robot.invalid", False, True, "--offline-mode"),
        ("robot.invalid", True, False, ""),
    ],
)
def test_only_what_may_be_on_the_internet_needs_online_access(host, online, forced, cure, scene, monkeypatch):
    scene.depowder.robot.host = host
    app = SimpleNamespace(online_access=online, online_access_override=forced)
    monkeypatch.setattr(robot, "bpy", SimpleNamespace(app=app))
    assert robot.why_no_host(bpy.context).rpartition(" ")[2] == cure
