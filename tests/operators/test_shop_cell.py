import json

import bpy
import lxml.html
import numpy as np
import pytest
import trimesh
from mathutils import Vector

from depowder_addon.cli.summary import summarise
from depowder_addon.core.outputs.plan_folder import write_results
from depowder_addon.core.outputs.review.mounting_picture import mounting_picture
from depowder_addon.core.planner import load_part, plan_set_ups
from depowder_addon.core.robot.kinematics import link_frames
from depowder_addon.core.settings import PRESETS, Settings
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading import shapes
from depowder_addon.scene.reading.bystanders import hit_bystanders
from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from depowder_addon.scene.stored.settings import read_settings
from tests.blender_session import add_cube, refusal

ops = bpy.ops.depowder


@pytest.fixture(scope="module")
def set_ups(small_part_file):
    settings = Settings.of(PRESETS["shop"] | {"holder.kind": "jaws", "holder.set_ups": 2})
    plans = plan_set_ups(load_part(small_part_file, settings), settings)
    assert len(plans) == 2
    return plans


@pytest.fixture
def shop(scene, set_ups):
    adopt_plan(scene, set_ups[0], set_ups[1:])
    return scene


def carried(plan, seconds):
    """The part's motion from home, by the flange alone."""
    joints = [np.interp(seconds, plan.trajectory.time, angles) for angles in plan.trajectory.joints.T]
    now, home = link_frames(plan.cell.arm, [joints, plan.trajectory.joints[0]])[:, -1]
    return now @ np.linalg.inv(home)


def test_each_cell_is_a_click_and_a_script_still_gets_the_papers(scene):
    add_cube()
    ops.set_up_cell()
    assert read_settings(scene) == Settings()
    ops.set_up_cell(cell="SHOP")
    assert read_settings(scene) == Settings.of(PRESETS["shop"]) and "Cabinet" in scene.objects
    assert "plain post" in refusal(ops.find_placement)
    ops.set_up_cell(cell="PAPER")
    assert read_settings(scene) == Settings() and "Cabinet" not in scene.objects
    assert shapes.read_shape(scene.objects["Holder"]).mesh.bounds[1, 2] == pytest.approx(0.08)


def test_the_colours_paths_and_holder_go_with_the_flange_and_the_nozzle_stands(shop, set_ups):
    for number, plan in enumerate(set_ups, 1):
        ops.show_set_up(number=number)
        assert current_plan(shop).set_up == plan.set_up and not shop.depowder.part.visible_get()
        for seconds in 0, 2, 5:
            shop.frame_set(1 + seconds * shop.render.fps)
            for name in "Coloured part", "Holder", "Powder", "Whole path":
                assert np.array(shop.objects[name].matrix_world) == pytest.approx(
                    carried(plan, seconds), abs=2e-5
                )
            assert np.array(shop.objects["Nozzle"].matrix_world) @ plan.cell.tool.tip == pytest.approx(
                plan.cell.fixed_tip, abs=1e-5
            )
        assert shapes.read_shape(shop.objects["Holder"]).mesh.bounds == pytest.approx(
            plan.cell.holder.mesh.bounds, abs=1e-6
        )
    assert lookup.headline_figures(shop)[0] == [
        "Cleaned in all",
        f"{set_ups[1].findings.figures['cleaned_pct']:.1f} %",
    ]
    ops.clear_plan()
    assert (
        shop.depowder.part.visible_get() and not shop.depowder.part.hide_render and not shop.depowder.set_ups
    )


def test_the_carried_part_can_hit_a_bystander(shop, set_ups):
    middle = carried(set_ups[0], 3) @ (*set_ups[0].part.mesh.vertices[0], 1)
    speck = add_cube(0.002, "Speck", location=middle[:3])
    assert hit_bystanders(shop) == [speck]


def test_a_click_on_the_carried_part_picks_that_point_of_the_file(shop, set_ups):
    ops.show_set_up(number=2)
    shop.frame_set(1 + 3 * shop.render.fps)
    part = set_ups[1].part
    ops.pick_grip(location=Vector((carried(set_ups[1], 3) @ (*part.mesh.centroids[7], 1))[:3]))
    holder = read_settings(shop).holder
    assert holder.pick and holder.point == pytest.approx(
        np.linalg.solve(part.matrix, (*part.mesh.centroids[7], 1))[:3], abs=0.02
    )
    assert "Pick" in why_stale(shop)


def test_a_problems_faces_are_found_on_the_users_own_part(shop, set_ups):
    shop.depowder.problem_index = 0
    ops.select_problem_faces()
    bpy.ops.object.mode_set(mode="OBJECT")
    area = sum(face.area for face in shop.depowder.part.data.polygons if face.select) * 1e-6
    assert area == pytest.approx(set_ups[0].findings.problems[0].area, rel=0.3)
    watcher.look(shop)
    assert why_stale(shop) == ""


def test_each_set_ups_prints_are_exported(shop, set_ups, tmp_path):
    ops.export_prints(directory=str(tmp_path))
    files = sorted(tmp_path.rglob("*.stl"))
    assert len(files) == sum(len(plan.prints) for plan in set_ups) and files[-1].parent.name == "set-up-2"
    assert all(trimesh.load(file).is_watertight for file in files)


def test_a_folder_of_set_ups_opens_as_one_and_its_reports_link_each_other(scene, set_ups, tmp_path):
    write_results(tmp_path, *set_ups)
    ops.import_plan(filepath=str(tmp_path / "plan.json"))
    ops.show_set_up(number=2)
    ops.export_plan(filepath=str(tmp_path / "out.json"))
    assert json.loads((tmp_path / "out.json").read_text()) == json.loads(
        (tmp_path / "set-up-2/plan.json").read_text()
    )
    for own, other in (tmp_path, tmp_path / "set-up-2"), (tmp_path / "set-up-2", tmp_path):
        page = lxml.html.fromstring((own / "report.html").read_bytes())
        assert page.xpath("//header//dt/text()")[0] == "Cleaned in all"
        assert page.xpath("//article/div/p[1]/text()") == [plan.set_up.instruction for plan in set_ups]
        assert [(own / link).resolve() for link in page.xpath("//article//a/@href")] == [
            other / "report.html"
        ]


def test_the_summary_gives_the_total_and_how_to_mount_each(set_ups):
    text = summarise(set_ups[0], [], set_ups[1:])
    assert f"Cleaned in all   {set_ups[1].findings.figures['cleaned_pct']:.1f} %" in text
    assert all(plan.set_up.instruction in text for plan in set_ups)


def test_the_picture_has_the_part_above_its_holder(set_ups):
    red, _, blue, alpha = mounting_picture(set_ups[0], 64).astype(int).transpose(2, 0, 1)
    holder = blue > 2 * red
    assert np.nonzero((alpha > 0) & ~holder)[0].mean() < np.nonzero(holder)[0].mean() - 10


def test_a_spot_that_faces_the_flange_is_looked_at_from_the_side(shop, set_ups):
    cell, problem = set_ups[0].cell, shop.depowder.problems[0]
    back = -(link_frames(cell.arm, cell.home)[0, -1] @ cell.arm.flange)[:3, 2]
    problem.point, problem.normal = set_ups[0].part.mesh.bounds.mean(axis=0), back
    shop.depowder.problem_index = 0
    view = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D").spaces.active.region_3d
    assert np.dot(view.view_rotation @ Vector((0, 0, 1)), back) < 0.6
