"""The arm carries the part under a standing nozzle."""

from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.model.cell import Body
from depowder_addon.core.motion.clearance import Breach, prove_clearance
from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.outputs.plan_folder import set_aside_results, write_results
from depowder_addon.core.planner import plan_part, plan_set_ups, verify_plan
from depowder_addon.core.robot.kinematics import part_poses, tip_frames
from depowder_addon.core.runtime.errors import DepowderError, VerificationError
from depowder_addon.core.settings import PRESETS, Settings
from tests.judge import Judge, frames_of
from tests.made_cells import block, part_of, shop_workspace


def shop(values=None):
    return Settings.of(PRESETS["shop"] | (values or {}))


@pytest.fixture(scope="module")
def plan(real_plan):
    return plan_part(real_plan.part, shop())


def test_nearly_all_is_cleaned_gently_and_fcl_confirms_the_clearance(plan):
    figures, joints = plan.findings.figures, plan.trajectory.joints
    assert figures["cleaned_pct"] > 97 and figures["wear_in_exposures"] < 6.2
    assert figures["cycle_time_s"] < 5 * plan.part.work_area / plan.settings.jet.spot_area * 0.1
    assert 0.002 <= figures["least_clearance_m"] <= Judge(plan.cell, plan.part).least(joints[::20]).min()
    assert np.allclose(joints[0], plan.cell.home) and np.allclose(np.cos(joints[-1] - plan.cell.home), 1)


def test_the_nozzle_stands_still_and_the_part_rides_on_the_flange(plan):
    cell, joints = plan.cell, plan.trajectory.joints[::50]
    flanges = np.array([frames_of(cell.arm, q)[-1] for q in joints])
    assert np.allclose(part_poses(cell, joints), flanges @ np.linalg.inv(flanges[0]))
    mouths = part_poses(cell, joints) @ tip_frames(cell, joints)
    assert np.allclose(mouths[:, :3, 3], Settings().nozzle.mouth)
    assert np.allclose(mouths[:, :3, 2], Settings().nozzle.direction)
    assert cell.holder.mesh.transformed(np.linalg.inv(flanges[0])).bounds[0, 2] == pytest.approx(0, abs=1e-9)


def test_the_payload_is_the_parts_and_the_holders():
    cell = shop_workspace(values={"holder.density": 2000.0}).cell
    part, post = 2000 * 0.04 * 0.04 * 0.03, 2700 * 0.02 * 0.02 * 0.045
    assert cell.payload.mass == pytest.approx(part + post)
    assert cell.payload.centre_of_gravity == pytest.approx(
        [0, 0, (part * 0.06 + post * 0.0225) / (part + post)]
    )


def test_the_planner_and_the_verifier_agree_with_fcl():
    workspace = shop_workspace(values={"cell.cabinet": (-0.35, -0.2, 0, 0.5, 0.45, 0.62)})
    cell = replace(workspace.cell, arm=replace(workspace.cell.arm, clamp_margin=None))
    joints = cell.home + np.random.default_rng(0).normal(0, 0.3, (50, 6))
    gaps, free = Judge(cell, workspace.part).least(joints), workspace.collisions.free(joints)
    proofs = [prove_clearance(q[None], np.zeros(1, bool), cell, workspace.part, 0.002) for q in joints]
    assert [isinstance(proof, Breach) for proof in proofs] == list(gaps < 0.002)
    assert {"cabinet", "part"} <= {proof.pair.other.name for proof in proofs if isinstance(proof, Breach)}
    assert free.sum() > 10 and (gaps[free] > 0.0025).all()


def test_a_carried_part_is_verified_against_what_it_passes(plan):
    middle = part_poses(plan.cell, plan.trajectory.joints[200])[0] @ [*plan.part.mesh.vertices[0], 1]
    wire = Body("wire", box(middle[:3] - 0.001, middle[:3] + 0.001))
    with pytest.raises(VerificationError, match="the wire"):
        verify_plan(replace(plan, cell=replace(plan.cell, obstacles=(wire,))))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"holder.density": 20000.0, "cell.max_payload": 0.5}, r"may carry 0\.5 kg"),
        ({"nozzle.mouth": (0.9, 0, 0.4)}, "outside the cabinet"),
        ({"nozzle.mouth": (0.74, 0.4, 0.8)}, "no room to hold"),
        ({"cell.cabinet": (0.1, -1, 0, 1, 1, 1)}, "arm stands outside"),
        ({"placement.mode": "auto"}, "Drop --place auto"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(values, cause):
    with pytest.raises(DepowderError, match=cause):
        plan_part(block(), shop(values | {"holder.kind": "post"}))


def test_the_cabinet_holds_the_papers_cell_too():
    settings = Settings.of({"cell.enclosed": True, "cell.cabinet": (-0.4, -0.4, 0, 0.42, 0.4, 0.75)})
    plan = plan_part(block(), settings)
    assert len(build_cell(block(), settings).walls) == 5 and plan.findings.figures["cleaned_pct"] > 60
    tips = tip_frames(plan.cell, plan.trajectory.joints) @ [0, 0, -0.1, 1]
    assert tips[:, 0].max() < 0.42 - 0.03 and tips[:, 1].max() < 0.4 - 0.03


def test_a_second_set_up_cleans_only_what_is_left_and_each_is_a_whole_plan(tmp_path):
    part = part_of(box((0.225, 0.185, 0.08), (0.255, 0.215, 0.1)))
    first, second = plan_set_ups(part, Settings.of({"holder.set_ups": 3}))
    before, after = first.findings.figures, second.findings.figures
    assert before["cleaned_pct"] < 85 and before["total_cleaned_pct"] == after["cleaned_pct"] > 99
    assert after["jet_time_s"] < 0.7 * before["jet_time_s"]
    assert before["total_cycle_time_s"] == before["cycle_time_s"] + after["cycle_time_s"]
    assert any("Set-up 3 is left out" in note for note in first.findings.notes)
    write_results(tmp_path, first, second)
    alone = read_plan(tmp_path / "set-up-2")
    assert verify_plan(alone) >= 0.002 and alone.set_up.number == 2
    assert set_aside_results(tmp_path) and [path.name for path in tmp_path.iterdir()] == ["previous"]
