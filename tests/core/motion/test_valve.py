from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.motion.valve import anticipated, flowing, on_arm
from depowder_addon.core.planner import plan_part, verify_plan
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.runtime.errors import VerificationError
from depowder_addon.core.settings import Settings
from tests.made_cells import block, shop_workspace, workspace_of


def open_between(run):
    rows = np.flatnonzero(run.valve)
    return run.time[rows[0]], run.time[rows[-1] + 1]


@pytest.mark.parametrize("delay", [0.3, 2.0])
def test_the_valve_is_told_early_so_that_the_jet_comes_on_time(delay):
    time = np.r_[np.arange(51) * 0.02, 1.6, 1.62]
    joints = np.outer(np.minimum(time, 1), np.ones(6))
    wanted = Trajectory(time, joints, (time > 0.49) & (time < 1.5), np.zeros(53, bool))
    told = anticipated(wanted, delay)
    wait = told.duration - wanted.duration
    assert wait == pytest.approx(max(delay - 0.5, 0), abs=0.021)
    assert open_between(told) == pytest.approx((wait + 0.5 - delay, wait + 1.6 - delay), abs=0.011)
    assert open_between(flowing(told, delay)) == pytest.approx((wait + 0.5, wait + 1.6), abs=0.021)
    assert np.allclose(np.interp(time + wait, told.time, told.joints[:, 0]), joints[:, 0])


def test_the_dose_and_the_guard_count_the_delay(real_plan):
    slow = Settings.of({"jet.valve_delay": 1.0})
    roles = np.where(real_plan.part.mesh.normals[:, 0] > 0.5, FaceRole.PROTECT, 0).astype(np.uint8)
    plan = plan_part(real_plan.part, slow)
    assert plan.findings.figures["cleaned_pct"] == pytest.approx(
        real_plan.findings.figures["cleaned_pct"], abs=1
    )
    assert open_between(plan.trajectory)[1] <= plan.trajectory.duration - 0.98
    prompt = plan_part(replace(real_plan.part, roles=roles), Settings())
    struck = plan_part(replace(real_plan.part, roles=roles), slow)
    assert verify_plan(struck) > 0 and struck.findings.figures["cleaned_pct"] > 40
    with pytest.raises(VerificationError, match="protected face"):
        verify_plan(
            replace(
                prompt,
                settings=Settings.of({"jet.valve_delay": 3.0}),
                trajectory=replace(
                    prompt.trajectory,
                    valve=prompt.trajectory.valve | (prompt.trajectory.time < prompt.trajectory.duration / 2),
                ),
            )
        )


def test_a_jet_that_passes_the_part_meets_the_wrist():
    workspace = shop_workspace()
    cell, part = workspace.cell, workspace.part
    centre, foot = part.mesh.bounds.mean(axis=0), cell.holder.mesh.centroids.mean(axis=0)
    axis = (centre - foot) / np.linalg.norm(centre - foot)
    side = part.mesh.normals[np.abs(part.mesh.normals @ axis).argmin()]
    aims = centre + np.outer([0, 0.026, 0.2], side)
    joints = workspace.postures.at(aims + 0.07 * axis, np.tile(axis, (3, 1)))
    joints = np.array([options[np.isfinite(options[:, 0])][0] for options in joints])
    assert np.allclose(tip_frames(cell, joints)[:, :3, 3], aims + 0.07 * axis)
    assert on_arm(cell, part, joints[:2], 0.05).tolist() == [False, True]


def test_only_what_stands_before_the_arm_shelters_it():
    workspace = workspace_of(block())
    cell, part = workspace.cell, workspace.part
    tip, base = np.array([0.15, -0.1, 0.14]), np.array([0.0, 0.0, 0.04])  # and on, into the table
    options = workspace.postures.at(tip[None], (tip - base)[None] / np.linalg.norm(tip - base))[0]
    joints = options[np.isfinite(options[:, 0])]
    joints = joints[[not workspace.objection(posture) for posture in joints]]
    assert len(joints)
    assert on_arm(cell, part, joints, 0.05).all()
    middle = 0.75 * tip + 0.25 * base
    screened = part.among(None, (*part.obstacles, box(middle - 0.005, middle + 0.005)))
    assert not on_arm(cell, screened, joints, 0.05).any()
