from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.inputs import preparation
from depowder_addon.core.inputs.parts import Model
from depowder_addon.core.model.cell import Body
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.motion.tracing import trace_tool
from depowder_addon.core.planner import load_part, plan_part, plan_source, replan_motion, verify_plan
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.runtime.errors import InputError, PlanningError, VerificationError
from depowder_addon.core.settings import PRESETS, Settings
from depowder_addon.core.tools.jet import spot_of, wearing
from depowder_addon.core.tools.target import build_target, strikes
from tests.judge import Judge
from tests.made_cells import HOME


@pytest.fixture(scope="module")
def paper_plan(real_plan):
    return plan_part(real_plan.part, Settings.of(PRESETS["paper"]))


def test_the_same_part_and_seed_give_the_same_plan_to_the_last_bit(real_plan, small_part_file):
    again = plan_part(load_part(small_part_file, Settings()), Settings())
    assert np.array_equal(again.trajectory.joints, real_plan.trajectory.joints)
    assert np.array_equal(again.trajectory.time, real_plan.trajectory.time)


def test_a_plan_runs_from_home_and_back_and_fcl_confirms_its_clearance(real_plan):
    joints = real_plan.trajectory.joints
    assert (joints[[0, -1]] == HOME).all()
    least = Judge(real_plan.cell, real_plan.part).least(joints[:: len(joints) // 40]).min()
    assert 0.002 <= real_plan.findings.figures["least_clearance_m"] <= least


def test_the_step_is_cleaned_but_for_its_underside(real_plan):
    """The underside is 720 of 4,168 mm², and the table leaves no room below it."""
    figures = real_plan.findings.figures
    assert figures["cleaned_pct"] == pytest.approx(100 * (1 - 720 / 4168), abs=0.5)
    assert figures["cycle_time_s"] < 13 and figures["wear_in_exposures"] < 4.5


def test_the_paper_stops_on_each_usable_viewpoint_in_order(paper_plan):
    run, usable = paper_plan.trajectory, [v for v in paper_plan.toolpath.viewpoints if v.usable]
    rows = np.flatnonzero(run.valve)
    assert np.allclose(np.diff(run.time)[rows], 0.2) and np.allclose(run.joints[rows], run.joints[rows + 1])
    tips = tip_frames(paper_plan.cell, run.joints[rows])
    assert np.allclose(tips[:, :3, 3], [v.point + 0.05 * v.direction for v in usable])
    assert np.allclose(tips[:, :3, 2], [-v.direction for v in usable])


def test_flow_cleans_more_in_less_time_than_the_paper(real_plan, paper_plan):
    ours, theirs = real_plan.findings.figures, paper_plan.findings.figures
    assert (
        ours["cleaned_pct"] > theirs["cleaned_pct"] + 5
        and ours["cycle_time_s"] < 0.6 * theirs["cycle_time_s"]
    )


def test_the_same_input_gives_the_same_plan_on_one_core(real_plan, monkeypatch):
    monkeypatch.setenv("DEPOWDER_THREADS", "1")
    assert np.array_equal(
        plan_part(real_plan.part, Settings()).trajectory.joints, real_plan.trajectory.joints
    )


def test_disabled_viewpoints_are_given_up(real_plan):
    edited = [replace(v, enabled=bool(v.normal[2] > 0.5)) for v in real_plan.toolpath.viewpoints]
    before, after = real_plan.findings.figures, replan_motion(real_plan, edited).findings.figures
    assert (
        10 < after["cleaned_pct"] < before["cleaned_pct"] - 15
        and after["cycle_time_s"] < before["cycle_time_s"]
    )
    with pytest.raises(PlanningError, match="Every viewpoint is disabled"):
        replan_motion(real_plan, [replace(v, enabled=False) for v in edited])


def test_the_jet_stays_off_protected_faces(real_plan):
    protected = real_plan.part.mesh.normals[:, 0] > 0.5
    plan = plan_part(replace(real_plan.part, roles=np.where(protected, FaceRole.PROTECT, 0)), Settings())
    jet = wearing(spot_of(plan.settings.jet))
    target = build_target(plan.part, jet, 5000, np.random.default_rng(9), np.flatnonzero(protected))
    trace, _ = trace_tool(plan.trajectory, plan.cell, 0.05, 3e-4)
    _, _, rates = strikes(target, trace.tips - 0.05 * trace.directions, trace.directions)
    assert not rates.any() and plan.findings.figures["cleaned_pct"] > 73


@pytest.mark.parametrize(
    "values",
    [
        {"nozzle.offset": (0.01, 0.0, 0.0), "nozzle.rotation": (0.0, 0.7, 0.0)},
        {"cell.arm": "ur10e", "part.position": (0.6, 0.3, 0.3), "cell.acceleration": 12.0},
        {"cell.clearance": 0.015, "cell.speed_share": 0.2, "motion.max_wind_up": np.pi},
        {"cell.clearance": 0.0, "jet.exposure": 1.0, "jet.spot_radius": 0.02},
    ],
    ids=["angled nozzle", "ur10e", "cautious", "wide slow jet"],
)
def test_other_cells_get_verified_plans(small_part_file, values):
    settings = Settings.of(values)
    plan = plan_part(load_part(small_part_file, settings), settings)
    assert verify_plan(plan) >= settings.cell.clearance and plan.findings.figures["cleaned_pct"] > 81.5
    assert np.abs(plan.trajectory.joints - HOME)[:, 3:].max() <= settings.motion.max_wind_up


def test_a_plan_fails_verification_once_something_stands_in_its_way(real_plan):
    tip = tip_frames(real_plan.cell, real_plan.trajectory.joints[100])[0, :3, 3]
    cell = replace(real_plan.cell, obstacles=(Body("lamp", box(tip - 0.02, tip + 0.02)),))
    with pytest.raises(VerificationError, match="the lamp"):
        verify_plan(replace(real_plan, cell=cell))


@pytest.mark.parametrize(
    ("shift", "error", "cause"),
    [
        ((-0.24, -0.25, 0.05), InputError, "no room in its home posture: the .* touches the"),
        ((1.5, 0, 0), PlanningError, "out of the ur3e's reach"),
        ((0, 0, -0.3), PlanningError, "below the table"),
    ],
)
def test_a_part_in_the_wrong_place_gets_its_cause(real_plan, shift, error, cause):
    with pytest.raises(error, match=cause):
        plan_part(real_plan.part.moved(pose(shift)), Settings())


def test_placement_brings_a_far_part_into_reach_within_its_bounds(real_plan):
    far = real_plan.part.moved(pose((0.2, 0.1, 0)))
    plan = plan_part(far, Settings.of({"placement.mode": "auto", "placement.max_height": 0.25}))
    figures, bounds = plan.findings.figures, plan.part.mesh.bounds
    assert figures["in_reach_after_placement_pct"] > figures["in_reach_before_placement_pct"] + 10
    assert figures["cleaned_pct"] > figures["in_reach_before_placement_pct"]
    assert (
        np.linalg.norm((bounds - far.mesh.bounds).mean(axis=0)[:2]) <= 0.1501
        and 0.04 <= bounds[0, 2] <= 0.2501
    )
    holder = plan.cell.holder.mesh.bounds
    assert np.allclose(holder.mean(axis=0)[:2], bounds.mean(axis=0)[:2]) and np.allclose(
        holder[:, 2], [0, bounds[0, 2]]
    )


@pytest.mark.parametrize("strategy", ["viewpoints", "sweep", "polish"])
def test_a_huge_part_in_the_arms_way_is_refused_before_it_is_divided(strategy, monkeypatch):
    monkeypatch.setattr(preparation, "refine", lambda *_: pytest.fail("It was divided."))
    cube = Model("cube", box((0, 0, 0), (1400, 1400, 1400)))
    with pytest.raises(InputError, match="no room in its home posture"):
        plan_source(cube, Settings.of({"strategy": strategy, "part.position": (0.3, 0, 0.08)}))
