import math
import random

import bpy
import pytest

from depowder_addon.core.inputs import settings_file
from depowder_addon.core.settings import PRESETS, STRATEGIES, Settings
from depowder_addon.operators import settings_files
from depowder_addon.scene.drawing.cell import part_position
from depowder_addon.scene.stored.settings import (
    declarations,
    locate,
    read_settings,
    read_values,
    write_values,
)
from tests.blender_session import add_cube, refusal


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_strategy_starts_from_exactly_the_command_lines_settings(scene, strategy):
    scene.depowder.settings.strategy = strategy
    assert read_settings(scene) == Settings.of({"strategy": strategy})
    scene.depowder.settings.strategy = "viewpoints"
    assert read_settings(scene) == Settings()


def test_a_users_change_outlasts_a_change_of_strategy(scene):
    scene.depowder.settings.strategy = "polish"
    scene.depowder.settings.cell.arm = "ur5e"
    scene.depowder.settings.strategy = "viewpoints"
    assert read_settings(scene) == Settings.of({"cell.arm": "ur5e"})


def test_typed_numbers_survive_single_precision(scene):
    rng = random.Random(1)
    for key, declaration in declarations().items():
        group, name = locate(scene, key)
        assert group.bl_rna.properties[name].description.startswith(declaration.help)
        if type(declaration.default) is float:
            drawn = rng.uniform(max(declaration.low, -9), min(declaration.high, declaration.low + 9, 1e6))
            value = (
                math.radians(round(math.degrees(drawn), 2))
                if declaration.unit == "rad"
                else float(f"{drawn:.4g}")
            )
            write_values(scene, {key: value})
            assert read_values(scene)[key] == value, key


def test_settings_and_the_parts_place_go_through_the_command_lines_file(scene, tmp_path):
    part, file = add_cube(rotation=(0, 0, 0.5)), str(tmp_path / "cell.toml")
    bpy.ops.depowder.set_up_cell()
    part.location.z += 0.03
    write_values(scene, {"jet.standoff": 0.065, "motion.mode": "stops"})
    bpy.ops.depowder.export_settings(filepath=file)
    written = settings_file.read_settings(tmp_path / "cell.toml")
    assert written.pop("part.turn") == pytest.approx(0.5, abs=1e-5)
    assert written == {"jet.standoff": 0.065, "motion.mode": "stops", "part.position": (0.24, 0.2, 0.11)}

    part.location.x += 0.1
    write_values(scene, {"jet.standoff": 0.04, "seed": 7})
    bpy.ops.depowder.import_settings(filepath=file)
    assert (read_settings(scene).jet.standoff, read_settings(scene).seed) == (0.065, 0)
    assert part_position(scene) == pytest.approx((0.24, 0.2, 0.11), abs=1e-6)


def test_a_bad_file_changes_nothing(scene, tmp_path):
    (tmp_path / "bad.toml").write_text('seed = 4\n[jet]\nstandof = "60 mm"\n')
    assert "jet.standoff" in refusal(bpy.ops.depowder.import_settings, filepath=str(tmp_path / "bad.toml"))
    assert read_settings(scene) == Settings()


def test_presets_are_saved_applied_and_removed(scene, tmp_path, monkeypatch):
    monkeypatch.setattr(settings_files, "_preset_folder", lambda: tmp_path / "presets")
    write_values(scene, {"jet.standoff": 0.07})
    bpy.ops.depowder.save_preset(name=" Zelle 2.1 für PA12 ")
    bpy.ops.depowder.apply_preset(name="Paper")
    assert read_settings(scene) == Settings.of(PRESETS["paper"] | {"jet.standoff": 0.07})
    bpy.ops.depowder.apply_preset(name="Defaults")
    assert read_settings(scene) == Settings()
    bpy.ops.depowder.apply_preset(name="Zelle 2.1 für PA12")
    assert read_settings(scene) == Settings.of({"jet.standoff": 0.07})
    for name in "", "../up", "a/b", ".hidden", "paper":
        assert "name" in refusal(bpy.ops.depowder.save_preset, name=name)
    bpy.ops.depowder.remove_preset(name="Zelle 2.1 für PA12")
    assert list(tmp_path.rglob("*.toml")) == []
    assert "There is no preset" in refusal(bpy.ops.depowder.apply_preset, name="Zelle 2.1 für PA12")
