import bpy
import numpy as np
import pytest
import trimesh

from depowder_addon.core.inputs.parts import EXTENSIONS
from depowder_addon.core.settings import Settings
from depowder_addon.operators.importing import MESH_FILES
from depowder_addon.scene.stored import lookup
from depowder_addon.scene.stored.settings import read_settings
from tests.blender_session import add_cube, refusal

ops = bpy.ops.depowder


def urdf():
    shape = '<collision><geometry><box size="0.04 0.04 0.1"/></geometry></collision>'
    links = "".join(f'<link name="l{k}">{shape}</link>' for k in range(7))
    joints = "".join(
        f'<joint name="j{k}" type="revolute"><parent link="l{k}"/><child link="l{k + 1}"/>'
        '<origin xyz="0 0 0.15"/>'
        f'<axis xyz="0 {k % 2} {1 - k % 2}"/><limit lower="-3" upper="3" velocity="2"/></joint>'
        for k in range(6)
    )
    return f'<robot name="stack">{links}{joints}</robot>'


def test_the_browser_offers_all_that_the_core_reads():
    assert MESH_FILES == EXTENSIONS


def test_a_part_comes_in_welded_selected_and_at_its_real_size(scene, small_part_file):
    scene.unit_settings.scale_length = 0.01
    ops.import_part(filepath=str(small_part_file))
    part = lookup.selected_part(bpy.context)
    assert tuple(part.dimensions) == pytest.approx((2.4, 3, 3)) and len(part.data.vertices) == 12


def test_an_arm_and_a_nozzle_take_their_places_in_the_cell(scene, tmp_path):
    add_cube()
    ops.set_up_cell()
    arm = scene.depowder.rig
    (tmp_path / "stack.urdf").write_text(urdf())
    ops.import_arm(filepath=str(tmp_path / "stack.urdf"))
    assert scene.depowder.rig == arm and arm.data.bones["Joint 6"].head_local.z == pytest.approx(0.9)
    assert len(lookup.generated(scene, "link")) == 7

    trimesh.creation.box(bounds=np.array([(0, -5, 0), (10, 5, 140)])).export(tmp_path / "lance.stl")
    ops.import_nozzle(filepath=str(tmp_path / "lance.stl"))
    nozzle = read_settings(scene).nozzle
    assert (nozzle.length, nozzle.offset) == (0.14, (0.005, 0, 0))
    assert len(lookup.generated(scene, "tool")[0].data.polygons) == 12


@pytest.mark.parametrize("name", ["import_part", "import_arm", "import_nozzle", "import_plan"])
def test_a_bad_file_is_named_and_changes_nothing(scene, tmp_path, name):
    (tmp_path / "junk.stl").write_text("nothing of the kind")
    for file in "junk.stl", "absent.stl":
        assert file in refusal(getattr(ops, name), filepath=str(tmp_path / file))
    assert read_settings(scene) == Settings() and not scene.objects
