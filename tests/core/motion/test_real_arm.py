"""The rules of a real arm, and the faults that a verifier can have, each against an answer of its own."""

from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.geometry.shapes import box, cylinder
from depowder_addon.core.model.cell import Arm, Body, Cell, Tool
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.motion.clearance import Breach, prove_clearance, stray_limits
from depowder_addon.core.motion.legs import Leg
from depowder_addon.core.motion.timing import time_legs
from depowder_addon.core.motion.verification import verify
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.planner import plan_part, plan_warnings, verify_plan
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.robot.clamp import clamp_gaps, clamp_zone
from depowder_addon.core.robot.kinematics import link_frames
from depowder_addon.core.runtime.errors import VerificationError
from depowder_addon.core.settings import Settings
from depowder_addon.core.settings.cell import CellSettings
from tests.judge import Judge, frames_of, ur3e_clamp_gap
from tests.made_cells import HOME, block, part_of, workspace_of

WORKSPACE = workspace_of(block())
CELL, PART = WORKSPACE.cell, WORKSPACE.part
UNRULY = replace(CELL, arm=replace(CELL.arm, max_linear_speed=np.inf, clamp_margin=None))
CLAMPED = np.array([0, -np.pi / 2, 0, 0.25, -2.6, 0])


def rows(time, joints):
    return Trajectory(time, joints, np.zeros(len(time), bool), np.zeros(len(time), bool))


def proof_at(joints, cell, part=PART):
    return prove_clearance(np.array([joints], float), np.zeros(1, bool), cell, part, 0.002)


def base_turn(acceleration, seconds, start=HOME):
    """Speeding up for so long and slowing down again, so that the top speed is their product."""
    time = np.linspace(0, 2 * seconds, 2 * round(seconds / 0.01) + 1)
    late = np.maximum(time - seconds, 0)
    return rows(time, start + np.outer(acceleration * (time**2 / 2 - late**2), [1, 0, 0, 0, 0, 0]))


@pytest.mark.parametrize(
    ("acceleration", "seconds", "cause"),
    [(3.99, 0.5, None), (4.01, 0.5, "top acceleration"), (3.13, 1, None), (3.17, 1, "top speed")],
)
def test_joint_limits_on_a_motion_with_a_known_answer(acceleration, seconds, cause):
    motion = base_turn(acceleration, seconds)
    if cause is None:
        assert verify(motion, UNRULY, PART, 0.002) > 0.002
    else:
        with pytest.raises(VerificationError, match=cause):
            verify(motion, UNRULY, PART, 0.002)


def test_linear_speed_is_timed_and_verified_by_the_tips_circle():
    radius = np.hypot(*(frames_of(CELL.arm, HOME)[6] @ [0, 0, 0.1, 1])[:2])
    slow = replace(CELL, arm=replace(CELL.arm, max_linear_speed=0.3))
    assert verify(base_turn(0.99 * 0.3 / radius, 1), slow, PART, 0.002) > 0.002
    with pytest.raises(VerificationError, match=r"top linear speed of 0\.3 m/s"):
        verify(base_turn(1.02 * 0.3 / radius, 1), slow, PART, 0.002)
    timed = time_legs([Leg.of(HOME + np.outer([0, 3], [1, 0, 0, 0, 0, 0]))], slow)
    assert timed.duration == pytest.approx(3 * radius / 0.3 + 0.3 / radius / 4, rel=0.03)


def test_the_clamp_gap_is_that_of_a_ball_and_a_tube():
    joints = np.random.default_rng(0).uniform(-3, 3, (12, 6))
    assert clamp_gaps(CELL.arm, joints) == pytest.approx(
        [ur3e_clamp_gap(CELL.arm, q) for q in joints], abs=1e-4
    )


@pytest.mark.parametrize("name", ["ur3e", "ur5e", "ur10e"])
def test_a_ur_has_its_zone_whatever_its_frames_and_name(name):
    arm, rng = load_arm(CellSettings(arm=name)), np.random.default_rng(1)
    slides = [np.eye(4), *(pose((0, 0, z), (0, 0, a)) for z, a in rng.uniform(-0.3, 0.3, (6, 2)))]
    origins = np.array([np.linalg.solve(slides[k], arm.origins[k]) @ slides[k + 1] for k in range(6)])
    other = replace(arm, name="robot", origins=origins, flange=np.linalg.inv(slides[6]))
    joints = rng.uniform(-3, 3, (200, 6))
    assert clamp_gaps(other, joints) == pytest.approx(clamp_gaps(arm, joints))
    assert np.isfinite(clamp_gaps(arm, joints)).all()
    assert clamp_zone(replace(arm, origins=arm.origins * [1, 1, 1, 1.1])) is None


def test_the_clamp_zone_is_refused_but_an_old_plan_is_only_warned_of(real_plan):
    motion = time_legs([Leg.of(np.array([HOME, CLAMPED]))], UNRULY)
    assert ur3e_clamp_gap(CELL.arm, CLAMPED) < 0.028 and not WORKSPACE.collisions.free(CLAMPED)
    with pytest.raises(VerificationError, match="clamp zone"):
        verify(motion, replace(UNRULY, arm=replace(UNRULY.arm, clamp_margin=0.0)), PART, 0.002)
    old = replace(real_plan, cell=UNRULY, trajectory=motion)
    moment = motion.time[np.argmax(clamp_gaps(CELL.arm, motion.joints) < 0.028)]
    assert verify_plan(old) > 0.002 and f"At {moment:.2f} s" in plan_warnings(old)[0]
    assert "C403A0" in plan_warnings(old)[0] and plan_warnings(real_plan) == []


def test_a_plan_keeps_the_controllers_rules(real_plan):
    run = real_plan.trajectory
    frames = np.array([frames_of(CELL.arm, joints) for joints in run.joints])
    points = np.stack([frames[:, 3, :, 3], frames[:, 6, :, 3], frames[:, 6] @ [0, 0, 0.1, 1]])
    assert (np.linalg.norm(np.diff(points, axis=1), axis=2) / np.diff(run.time)).max() <= 1
    assert clamp_gaps(CELL.arm, run.joints).min() >= 0.030


def test_least_clearance_counts_links_that_are_two_apart():
    folded = HOME + np.array([0, 0, 2.7, 0, 0, 0])
    true = Judge(UNRULY, PART).least([folded])[0]
    assert true < 0.01 and 0.949 * true <= proof_at(folded, UNRULY) <= true


def test_any_shell_of_an_obstacle_inside_a_link_is_found():
    inside = frames_of(CELL.arm, HOME)[3] @ [-0.1, 0, 0.027, 1]
    places = [(1, k / 10, 1) for k in range(8)]
    places.insert(2, inside[:3])
    crumbs = joined(box(np.subtract(place, 0.002), np.add(place, 0.002)) for place in places)
    breach = proof_at(HOME, replace(CELL, obstacles=(Body("crumbs", crumbs),)))
    assert (breach.pair.mover.name, breach.pair.other.name) == ("forearm", "crumbs")


@pytest.mark.parametrize("sides", [12, 10], ids=["closed", "open front"])
def test_a_cabinet_of_one_skin_holds_the_arm_and_stops_it(sides):
    skin = box((-0.4, -0.45, -0.01), (0.75, 0.45, 0.85)).subset(np.arange(12 - sides, 12))
    cell = replace(CELL, obstacles=(Body("cabinet", skin),))
    Workspace(cell, PART, Settings()).require_room_at_home()
    leaning = np.array([np.pi / 2, -0.3, 0, -np.pi / 2, 0, 0])
    assert proof_at(leaning, cell).pair.other.name == "cabinet"
    assert not Workspace(cell, PART, Settings()).collisions.free(leaning)


def test_wind_up_and_protected_faces_are_verified(real_plan):
    turned = time_legs([Leg.of(HOME + np.outer([0, 3.3, 3.3, 0], [0, 0, 0, 0, 0, 1]))], CELL)
    with pytest.raises(VerificationError, match="joint 6 winds the hose"):
        verify_plan(replace(real_plan, trajectory=turned, settings=Settings.of({"motion.max_wind_up": 3.2})))
    roles = np.where(real_plan.part.mesh.normals[:, 2] > 0.5, FaceRole.PROTECT, 0)
    with pytest.raises(VerificationError, match="strike a protected face"):
        verify_plan(replace(real_plan, part=replace(real_plan.part, roles=roles)))


def random_cell(rng):
    """Thin rods between random joints, with a bent tool, and sometimes no shape on the last link."""
    origins = np.array(
        [pose(rng.uniform((-0.08, -0.08, 0.08), 0.15), rng.uniform(-1.5, 1.5, 3)) for _ in range(6)]
    )
    ends = [*origins[:, :3, 3], np.array([0, 0, 0.06])]
    links = [Body(f"link {k}", cylinder(0.2 * end, 0.8 * end, 0.008, 6)) for k, end in enumerate(ends)]
    if rng.uniform() < 0.5:
        links[6] = Body("link 6", joined([]))
    limits = np.full(6, 7.0)
    arm = Arm("random", "", origins, pose(ends[6]), -limits, limits, limits, limits, tuple(links))
    tool = Tool(Body("nozzle", cylinder((0, 0, 0), rng.uniform(-0.2, 0.2, 3), 0.01, 6)), np.eye(4), 0.1)
    bars = [Body(f"bar {k}", cylinder(*rng.uniform(-0.4, 0.4, (2, 3)), 0.004, 5)) for k in range(4)]
    return Cell(arm, tool, np.zeros(6), None, None, tuple(bars))


@pytest.mark.parametrize("seed", range(12))
def test_on_random_arms_the_verdict_is_fcls(seed):
    rng = np.random.default_rng(seed)
    cell, part = random_cell(rng), part_of(cylinder(*rng.uniform(-0.4, 0.4, (2, 3)), 0.005, 5))
    judge = Judge(cell, part)
    for start in rng.uniform(-3, 3, (5, 6)):
        path = np.linspace(start, start + rng.normal(0, 0.25, 6), 41)
        gaps, proof = judge.least(path), prove_clearance(path[[0, -1]], np.zeros(2, bool), cell, part, 0.002)
        if isinstance(proof, Breach):
            travel = np.linalg.norm(np.diff(link_frames(cell.arm, path)[..., :3, :], axis=0), axis=2)
            assert gaps.min() < 0.002 + travel[..., 3].max() + 0.2 * travel[..., :3].max()
        else:
            assert gaps.min() >= 0.002 and proof <= gaps[0] + 1e-9


def test_no_stray_within_its_limit_touches_and_the_limit_is_not_idle(real_plan):
    run, cell, part, rng = real_plan.trajectory, real_plan.cell, real_plan.part, np.random.default_rng(2)
    limits, judge = stray_limits(run.joints, run.contact, cell, part, 0.1), Judge(cell, part)
    for row in [*np.argsort(limits)[:3], *rng.integers(len(limits), size=3)]:
        strays = rng.normal(size=(4, 6))
        strays *= limits[row] / np.linalg.norm(strays, axis=1, keepdims=True)
        assert judge.least(run.joints[row] + strays).min() > 0
        assert limits[row] > min(0.1, 0.7 * judge.least(run.joints[[row]])[0])


def test_a_part_gets_a_plan_inside_a_cabinet_of_one_skin():
    cabinet = Body("cabinet", box((-0.35, -0.45, 0), (0.75, 0.45, 0.85)))
    plan = plan_part(block(), Settings(), replace(CELL, obstacles=(cabinet,)))
    assert plan.findings.figures["cleaned_pct"] > 75
