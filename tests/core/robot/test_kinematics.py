import re
from dataclasses import replace

import numpy as np
import pytest
from ikpy.chain import Chain

from depowder_addon.core.geometry.frames import pose, unit
from depowder_addon.core.robot.arms import load_arm, visual_meshes
from depowder_addon.core.robot.kinematics import dexterity, link_frames, tip_frames
from depowder_addon.core.robot.postures import _solver
from depowder_addon.core.robot.presets.descriptions import urdf_of
from depowder_addon.core.robot.ur_kinematics import solve_ur, ur_lengths
from depowder_addon.core.settings.cell import CellSettings
from tests.made_cells import block, workspace_of

ANGLED = {"nozzle.offset": (0.02, -0.01, 0.01), "nozzle.rotation": (0.3, 0.6, 0.1)}


def wrapped_gap(joints, others):
    return np.abs((joints - others + np.pi) % (2 * np.pi) - np.pi).max(axis=-1)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["ur3e", "ur5e", "ur10e"])
def test_forward_kinematics_match_ikpy_reading_the_urdf_itself(name, tmp_path):
    text = urdf_of(name).read_text()
    (tmp_path / "arm.urdf").write_text(re.sub(r"(</?|\s)drake:", r"\1drake_", text))
    route = ["base_link", "base_link-base_link_inertia", "base_link_inertia", "shoulder_pan_joint"]
    chain = Chain.from_urdf_file(str(tmp_path / "arm.urdf"), base_elements=route, symbolic=False)
    turning = [k for k, link in enumerate(chain.links) if link.joint_type == "revolute"]
    arm, base = load_arm(CellSettings(arm=name)), np.diag([-1, -1, 1, 1])
    for joints in np.random.default_rng(0).uniform(-np.pi, np.pi, (20, 6)):
        angles = np.zeros(len(chain.links))
        angles[turning] = joints
        theirs = chain.forward_kinematics(angles, full_kinematics=True)
        assert np.allclose(link_frames(arm, joints)[0, 1:], base @ np.array(theirs)[turning], atol=1e-8)


def test_the_ur10e_has_its_published_lengths_and_collides_as_it_looks():
    arm = load_arm(CellSettings(arm="ur10e"))
    assert ur_lengths(arm.origins) == pytest.approx((0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655))
    for link, visual in zip(arm.links, visual_meshes(arm), strict=True):
        assert len(visual.mesh.faces) > len(link.mesh.faces)
        assert link.mesh.bounds == pytest.approx(visual.mesh.bounds, abs=0.001)


@pytest.mark.parametrize("name", ["ur3e", "ur5e", "ur10e"])
def test_the_closed_form_finds_every_posture_and_no_false_one(name):
    arm = load_arm(CellSettings(arm=name))
    joints = np.random.default_rng(1).uniform(-np.pi, np.pi, (300, 6))
    goals = link_frames(arm, joints)[:, 6]
    found = solve_ur(ur_lengths(arm.origins), goals)
    assert (np.nanmin(wrapped_gap(found, joints[:, None]), axis=1) < 1e-6).all()
    rows, branches = np.nonzero(np.isfinite(found[..., 0]))
    assert np.allclose(link_frames(arm, found[rows, branches])[:, 6], goals[rows], atol=1e-8)
    for branch in range(8):
        alone = solve_ur(ur_lengths(arm.origins), goals, branch=branch)
        assert np.array_equal(alone, found[:, [branch]], equal_nan=True)


def industrial_arm(seed, wrist_offset=0.0):
    """Any lengths, offsets, slants and zero angles, with axes 2 and 3 parallel."""
    rng = np.random.default_rng(seed)
    shifts = rng.uniform(-0.1, 0.1, (6, 3)) + np.outer([0, 0, 0.4, 0, 0, 0], [1, 0, 0])
    shifts[4:] = (0, 0, 0.35), (wrist_offset, 0, 0)
    slants = np.array([0, 1, 2 * (seed % 2), 1, 1, -1]) * np.pi / 2
    slants[[0, 1, 3, 4, 5]] += rng.uniform(-0.4, 0.4, 5) * (seed > 1)
    origins = np.array(
        [pose(shift, (slant, 0, rng.uniform(-3, 3))) for shift, slant in zip(shifts, slants, strict=True)]
    )
    origins[5] = origins[5] @ pose((0, 0, 0.08))
    return replace(load_arm(CellSettings()), origins=origins)


@pytest.mark.parametrize(
    ("seed", "wrist_offset", "share"),
    [*((seed, 0, 1) for seed in range(5)), (0, 2e-4, 0.97), (0, 0.08, 0.85)],
)
def test_an_industrial_arms_postures_are_found_and_none_is_false(seed, wrist_offset, share):
    arm = industrial_arm(seed, wrist_offset)
    joints = np.random.default_rng(1).uniform(-np.pi, np.pi, (300, 6))
    goals = link_frames(arm, joints)[:, 6]
    found = _solver(arm)(goals, None)
    assert (wrapped_gap(found, joints[:, None]) < 1e-4).any(axis=1).mean() >= share
    rows, branches = np.nonzero(np.isfinite(found).any(axis=2))
    assert np.allclose(link_frames(arm, found[rows, branches])[:, 6], goals[rows], atol=1e-6)
    assert _solver(arm)(goals[:0], None).shape == (0, 8, 6)
    assert np.isnan(_solver(arm)(pose((9, 0, 0))[None], None)).all()


def test_a_branch_of_the_spherical_closed_form_keeps_its_number_along_a_motion():
    arm = industrial_arm(0)
    path = np.random.default_rng(3).uniform(-3, 3, 6) + np.outer(
        np.linspace(0, 1, 50), [7, 0.05, 0.05, 7, 0.05, 7]
    )
    goals = link_frames(arm, path)[:, 6]
    branch = np.nanargmin(wrapped_gap(_solver(arm)(goals[:1], None)[0], path[0]))
    assert (wrapped_gap(_solver(arm)(goals, branch)[:, 0], path) < 1e-6).all()


def test_a_straight_spherical_wrist_has_a_posture():
    arm = industrial_arm(0)
    joints = np.tile([0.3, -0.4, 0.5, 0.6, 0, 0.8], (2, 1))
    joints[:, 4] = -np.arctan2(*arm.origins[5, 1::-1, 0]) + np.array([0, np.pi])
    frames = link_frames(arm, joints)
    assert np.allclose(np.cross(frames[:, 4, :3, 2], frames[:, 6, :3, 2]), 0)
    for goal, found in zip(frames[:, 6], _solver(arm)(frames[:, 6], None), strict=True):
        assert np.isfinite(found[:, 0]).sum() >= 4
        assert np.allclose(link_frames(arm, found[np.isfinite(found[:, 0])])[:, 6], goal, atol=1e-6)


@pytest.mark.parametrize(("values", "count"), [({}, 8), (ANGLED, 96)])
def test_postures_put_any_nozzle_where_asked(values, count):
    workspace, rng = workspace_of(block(), values), np.random.default_rng(2)
    tips, directions = rng.uniform(0.1, 0.25, (30, 3)), unit(rng.normal(size=(30, 3)))
    joints = workspace.postures.at(tips, directions)
    rows, columns = np.nonzero(np.isfinite(joints[..., 0]))
    frames = tip_frames(workspace.cell, joints[rows, columns])
    assert joints.shape[1] == count and len(set(rows)) > 20
    assert np.allclose(frames[:, :3, 3], tips[rows]) and np.allclose(frames[:, :3, 2], -directions[rows])


def test_wraps_are_the_same_pose_within_the_limits_and_the_wind_up():
    workspace = workspace_of(block(), ANGLED | {"motion.max_wind_up": np.pi})
    joints = workspace.postures.wrapped(np.array([[1.0, -1.0, 1.0, 1.0, 1.0, 1.0]]), workspace.cell.home)
    wraps, _ = workspace.postures.all_wraps(joints)
    assert len(wraps) == 2  # the base's; the table is in the way of the shoulder's
    assert np.allclose(tip_frames(workspace.cell, wraps), tip_frames(workspace.cell, joints))
    assert (np.abs(wraps - workspace.cell.home)[:, 3:] <= np.pi).all()


def test_dexterity_vanishes_at_a_straight_elbow_and_a_straight_wrist():
    postures = np.array([[0, -1, 0, -1, 1, 0], [0, -1, 1.5, -1, 0, 0], [0, -1, 1.5, -1, 1.5, 0]], float)
    elbow, wrist, bent = dexterity(load_arm(CellSettings()), postures)
    assert elbow < 1e-9 and wrist < 1e-9 and bent > 0.5
