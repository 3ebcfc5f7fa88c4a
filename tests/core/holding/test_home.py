import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.planner import plan_part, verify_plan
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from tests.made_arms import HOME, base_at, cube, toy, written
from tests.made_cells import HOME as DEFAULT_HOME
from tests.made_cells import part_of


def settings_for(tmp_path, text, **values):
    return Settings.of({"cell.arm": written(tmp_path, text)} | {f"cell.{key}": values[key] for key in values})


def test_an_arm_with_its_base_frame_in_its_shoulder_stands_on_the_table(tmp_path):
    control = plan_part(cube(), settings_for(tmp_path, toy(), home=HOME))
    raised = plan_part(cube(0.15 - 0.33), settings_for(tmp_path, toy(base_at(0.33)), home=HOME))
    assert raised.cell.table.mesh.bounds[1, 2] == pytest.approx(-0.33)
    assert raised.cell.holder.mesh.bounds[:, 2] == pytest.approx([-0.33, -0.18])
    cleaned = [plan.findings.figures["cleaned_pct"] for plan in (control, raised)]
    assert cleaned[1] == pytest.approx(cleaned[0], abs=3) and cleaned[1] > 60


@pytest.mark.parametrize("base", [base_at(0.02), base_at(-0.1), base_at(0, "3.14159265 0 0")])
def test_a_table_that_cuts_no_moving_link_stays_at_zero(tmp_path, base):
    assert build_cell(cube(), settings_for(tmp_path, toy(base), home=HOME)).table.mesh.bounds[1, 2] == 0


def test_the_default_home_is_kept_where_it_is_free(tmp_path):
    cell = build_cell(cube(), settings_for(tmp_path, toy()))
    assert np.array_equal(cell.home, DEFAULT_HOME) and not cell.arm.notes


def test_an_arm_that_cant_take_the_default_home_gets_its_own(tmp_path):
    plan = plan_part(cube(), settings_for(tmp_path, toy(shoulder=1.1)))
    assert verify_plan(plan) > 0 and np.allclose(plan.trajectory.joints[[0, -1]], plan.cell.home)
    assert abs(plan.cell.home[1]) < 1.1 and any("cell.home" in note for note in plan.findings.notes)


def test_a_home_is_found_clear_of_the_part(tmp_path):
    behind, ahead = (
        part_of(box((-0.4, -0.05, 0.3), (-0.2, 0.05, 0.4))),
        part_of(box((0.1, -0.1, 0.3), (0.5, 0.1, 0.9))),
    )
    homes = [tuple(DEFAULT_HOME)]
    for part, text in ((behind, toy()), (ahead, toy(shoulder=1.1))):
        settings = settings_for(tmp_path, text)
        cell = build_cell(part, settings)
        assert Workspace(cell, part, settings).objection(cell.home) == ""
        homes.append(tuple(cell.home))
    assert len(set(homes)) == 3


def test_a_users_home_beyond_a_limit_is_refused_by_the_joints_name(tmp_path):
    with pytest.raises(InputError, match=r"joint 2 \(j2\) is at 85.9°, and turns from -63.0° to 63.0°"):
        build_cell(cube(), settings_for(tmp_path, toy(shoulder=1.1), home=(0, 1.5, 0, 0, 0, 0)))
