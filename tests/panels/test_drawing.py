"""Background Blender draws nothing, so panels draw into a stand-in that checks each call against its API."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from depowder_addon.core.model.findings import Findings, Problem
from depowder_addon.core.settings import STRATEGIES
from depowder_addon.operators.running import activity
from depowder_addon.panels.widgets import SidebarPanel
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.stored.settings import declarations, locate
from tests.blender_session import add_cube, add_hollow_cube, stub_plan


class Layout:
    def __init__(self):
        self.texts, self.properties = [], []

    def __getattr__(self, name):
        parameters = bpy.types.UILayout.bl_rna.functions[name].parameters

        def call(*arguments, **options):
            assert set(options) <= set(parameters.keys())
            assert "icon" not in options or options["icon"] in parameters["icon"].enum_items
            self.texts.append("" if name == "operator" else options.get("text", ""))
            if name == "prop":
                assert arguments[1] in arguments[0].bl_rna.properties
                self.properties.append(arguments[:2])
            if name == "operator":
                group, operator = arguments[0].split(".")
                self.texts.append(
                    options.get("text", getattr(getattr(bpy.ops, group), operator).get_rna_type().name)
                )
            if name == "template_list":
                kind = next(
                    each
                    for each in bpy.types.UIList.__subclasses__()
                    if getattr(each, "bl_idname", "") == arguments[0]
                )
                for index, item in enumerate(getattr(*arguments[2:4])):
                    given = (None, bpy.context, self, arguments[2], item, 0, *arguments[4:6], index)
                    kind.draw_item(*given[: kind.draw_item.__code__.co_argcount])
            return (self, self) if name == "panel" else self

        return call


def family(base):
    return [item for child in base.__subclasses__() for item in (child, *family(child))]


def sidebar():
    """All of it, unfolded."""
    layout, shown = Layout(), {None}
    panels = [panel for panel in family(SidebarPanel) if panel.is_registered]
    for panel in sorted(panels, key=lambda panel: hasattr(panel, "bl_parent_id")):
        if getattr(panel, "bl_parent_id", None) in shown and getattr(panel, "poll", bool)(bpy.context):
            shown.add(panel.bl_idname)
            for draw in filter(None, (getattr(panel, "draw_header", None), panel.draw)):
                draw(type("Drawn", (), {"layout": layout})(), bpy.context)
    return layout


def words():
    return " ".join(filter(None, sidebar().texts))


def test_the_sidebar_leads_from_an_stl_to_a_reviewed_plan(scene, orders):
    assert "Import Part… Scan… Or select a mesh" in words()
    part = add_cube(130)
    assert "Millimetres: make it 130 mm" in words()
    bpy.ops.depowder.fix_units(units="mm")
    assert "looks wrong" not in words()
    bpy.ops.depowder.plan()
    assert "Cleaned 83.3 % Cycle time 0.20 s Least clearance 3.1 mm" in words()
    scene.depowder.layer = "Missed"
    assert "Hidden 16.7 %" in words()
    bpy.ops.depowder.edit_viewpoints()
    assert "Plan Motion Again" in words()
    part.location.x += 0.01
    watcher.look(scene)
    assert "Out of date. The part or the arm has moved." in words()
    bpy.ops.depowder.pick_faces()
    assert "Leave Edit Mode" in words() and "Keep Off" in words()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(scene.depowder.rig)
    assert "The arm was deleted" in words()


def test_a_running_job_shows_its_stage_in_place_of_its_button(scene, orders, monkeypatch):
    add_cube()
    bpy.ops.depowder.plan()
    job = type("Job", (), {"stage": "Clustering", "fraction": 0.5, "seconds": 3.2, "remark": ""})
    with monkeypatch.context() as patch:
        patch.setattr(activity, "job", job)
        assert "Clustering… 3 s. Esc cancels." in words() and not bpy.ops.depowder.plan.poll()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_strategy_shows_its_own_table_and_no_others(scene, strategy):
    scene.depowder.settings.strategy = strategy
    drawn = sidebar().properties
    tables = {key.partition(".")[0] for key in declarations() if locate(scene, key) in drawn}
    assert tables & set(STRATEGIES) == {strategy}


def test_a_routing_board_is_not_offered_for_blasting(scene):
    bpy.ops.depowder.import_layout(filepath=str(Path(__file__).parents[2] / "examples/layout.json"))
    assert "Route" in sidebar().texts and "Plan" not in sidebar().texts


def test_the_startup_cube_is_no_part_and_makes_way_for_one(scene, small_part_file):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    cube = bpy.context.object
    assert words().startswith("Import Part…") and "Cube" not in words()
    bpy.ops.depowder.import_part(filepath=str(small_part_file))
    bpy.ops.depowder.set_up_cell()
    assert not cube.visible_get() and cube.hide_render and bpy.context.scene.depowder.part.visible_get()


def test_warnings_come_before_the_figures(scene):
    plan = stub_plan()
    adopt_plan(scene, replace(plan, outcome=plan.outcome + Findings(warnings=("It holds nothing.",))))
    assert "It holds nothing. Cleaned 83.3 %" in words() and words().count("It holds nothing.") == 1


def test_a_hit_is_named_in_place_of_the_clearance(scene, orders):
    add_cube()
    bpy.ops.depowder.plan()
    add_cube(0.05, "Crate", location=scene.objects["Nozzle"].matrix_world.translation)
    watcher.look(scene)
    assert "The motion hits “Crate”. It can't be sent yet. Avoid Ignore" in words()
    assert "Least clearance none" in words()


@pytest.mark.parametrize(
    ("reason", "button"), [("too little jet", "More Patience"), ("out of reach", "Find Best Placement")]
)
def test_a_chosen_problem_offers_its_cure(scene, reason, button):
    plan = stub_plan()
    problem = Problem(np.array([0.24, 0.2, 0.08]), np.array([0.0, 0, -1]), 0.0016, reason)
    adopt_plan(scene, replace(plan, outcome=replace(plan.outcome, problems=(problem,))))
    before = words().count(button)
    scene.depowder.problem_index = 0
    assert words().count(button) == before + 1 and "Select Its Faces" in words()


def test_a_check_and_a_build_give_their_verdicts(scene, orders):
    solid, _ = add_cube(name="Solid"), add_hollow_cube(location=(0.1, 0, 0))
    bpy.ops.depowder.check_design()
    assert "1 sealed cavity holds 8 cm³" in words() and "Open to a jet 80.0 % Sealed in 20.0 %" in words()
    solid.select_set(True)
    assert "Plan All 2" in words()
    bpy.ops.depowder.plan_build()
    assert "Hollow 83.3 % Traps 8 cm³ 0.2 s Solid 83.3 % Cleanable 0.2 s" in words()
