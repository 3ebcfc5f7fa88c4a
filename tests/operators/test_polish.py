from pathlib import Path

import bpy
import numpy as np
import pytest

from depowder_addon.core.inputs import scans
from depowder_addon.jobs import job
from depowder_addon.operators.polish import SCAN_FILES
from depowder_addon.scene.reading import plans, shapes, staleness
from depowder_addon.scene.stored import regions
from depowder_addon.scene.stored.settings import read_settings, write_values
from tests.blender_session import JobInThisProcess, refusal


@pytest.fixture
def roof(tmp_path):
    """A scan in millimetres, in the Base frame, of two faces that meet at y = 0."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform((500, -80), (640, 60), (4000, 2)).T
    points = np.column_stack([x, y, 200 - 0.6 * np.abs(y) + rng.normal(0, 0.2, len(x))])
    np.savetxt(tmp_path / "roof.csv", points, delimiter=";", header="x;y;z")
    return str(tmp_path / "roof.csv")


def test_the_browser_offers_what_the_core_reads():
    assert SCAN_FILES == scans.EXTENSIONS


def test_a_scan_in_the_base_frame_stays_where_it_is(scene, roof):
    write_values(scene, {"part.in_place": True})
    bpy.ops.depowder.import_scan(filepath=roof)
    bpy.ops.depowder.set_up_cell()
    shape = shapes.read_part(scene)
    bounds = shape.mesh.transformed(shapes.to_base(scene, shape)).bounds
    assert bounds == pytest.approx(np.array([[0.5, -0.08, 0.152], [0.64, 0.06, 0.2]]), abs=0.001)
    assert read_settings(scene).cell.arm == "ur10e"


def test_a_sparse_scan_is_refused_and_nothing_changes(scene, roof):
    Path(roof).write_text("1 2 3\n4 5 6\n")
    assert "too sparse" in refusal(bpy.ops.depowder.import_scan, filepath=roof)
    assert not scene.objects and read_settings(scene).strategy == "viewpoints"


def test_regions_are_shown_switched_off_and_controlled(scene, roof, monkeypatch):
    monkeypatch.setattr(job, "Job", JobInThisProcess)
    bpy.ops.depowder.import_scan(filepath=roof)
    write_values(scene, {"robot": False, "polish.pad_radius": 0.02})
    assert "Plan with the Polish" in refusal(bpy.ops.depowder.toggle_region)
    bpy.ops.depowder.plan()
    assert [layer.name for layer in plans.stored_plan(scene).findings.layers] == ["Coverage", "Regions"]
    middles = {
        number: regions.middle_of(entry.object)[0] for number, entry in regions.region_surfaces(scene).items()
    }
    assert list(middles) == [1, 2] and middles[1].y < 0 < middles[2].y

    bpy.ops.depowder.toggle_region(region=1)
    bpy.ops.depowder.edit_region(region=2, direction="V", margin_left=15, margin_right=10)
    assert read_settings(scene).polish.regions == ("1: off", "2: direction = V, margin_left = 0.015")
    assert "Regions" in staleness.why_stale(scene)
    assert "no region 3" in refusal(bpy.ops.depowder.toggle_region, region=3)
    bpy.ops.depowder.plan()
    strokes = plans.current_plan(scene).toolpath.strokes
    assert all(stroke.directions[0, 1] > 0 and np.ptp(stroke.points[:, 0]) < 0.03 for stroke in strokes)

    bpy.ops.depowder.toggle_region(region=1)
    assert list(regions.read_controls(scene)) == [2]
    bpy.ops.depowder.reset_regions()
    assert read_settings(scene).polish.regions == ()
