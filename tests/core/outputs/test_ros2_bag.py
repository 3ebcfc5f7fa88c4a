"""Bags are written by rosbags, and read back here by Foxglove's MCAP reader and its own CDR decoder."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from scipy.interpolate import CubicHermiteSpline

from depowder_addon.cli import main
from depowder_addon.core.outputs.plan_file import read_plan, write_plan
from depowder_addon.core.outputs.ros2_bag import row_speeds
from tests.made_robots import swaying_plan

NAMES = tuple(f"joint_a{k}" for k in range(1, 7))


@pytest.fixture(scope="module")
def plan():
    return swaying_plan(4.0)


def export(folder, plan, *flags):
    write_plan(folder / "plan.json", plan)
    return main(["export", str(folder), "--format", "ros2", *map(str, flags)])


def read_back(bag):
    """The trajectory, its points' times, and the valve's (time from the trajectory's start, state)."""
    about = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    with (bag / about["relative_file_paths"][0]).open("rb") as file:
        rows = list(make_reader(file, True, [DecoderFactory()]).iter_decoded_messages())
    assert {(channel.topic, schema.name) for schema, channel, _, _ in rows} == {
        ("/joint_trajectory", "trajectory_msgs/msg/JointTrajectory"),
        ("/valve", "std_msgs/msg/Bool"),
    }
    ((start, motion),) = [(raw.log_time, got) for _, channel, raw, got in rows if channel.topic != "/valve"]
    valve = [
        ((raw.log_time - start) / 1e9, got.data) for _, channel, raw, got in rows if channel.topic == "/valve"
    ]
    times = [point.time_from_start.sec + point.time_from_start.nanosec / 1e9 for point in motion.points]
    return motion, np.array(times), np.array(valve)


def test_a_bag_holds_every_row_under_the_urdfs_names_and_the_valve_beside_it(plan, tmp_path):
    named = replace(plan, cell=replace(plan.cell, arm=replace(plan.cell.arm, joint_names=NAMES)))
    assert export(tmp_path, named) == 0 and read_plan(tmp_path).cell.arm.joint_names == NAMES
    motion, times, valve = read_back(tmp_path / "plan-ros2")
    assert tuple(motion.joint_names) == NAMES and motion.header.stamp.sec == 0
    assert times == pytest.approx(plan.trajectory.time, abs=1e-9)
    assert np.array_equal([point.positions for point in motion.points], plan.trajectory.joints)
    held = valve[np.searchsorted(valve[:, 0], times + 1e-8) - 1, 1]
    assert np.array_equal(held, plan.trajectory.valve) and held.any() and not valve[[0, -1], 1].any()


def test_a_controllers_cubics_stay_within_the_stated_bound(plan, tmp_path):
    assert export(tmp_path, plan) == 0
    motion, times, _ = read_back(tmp_path / "plan-ros2")
    joints, speeds = plan.trajectory.joints, np.array([point.velocities for point in motion.points])
    cubic, strays = CubicHermiteSpline(times, joints, speeds), row_speeds(plan.trajectory)[1]
    assert not speeds[[0, -1]].any() and (np.abs(speeds) <= plan.cell.arm.max_speed).all()
    for share in np.linspace(0, 1, 11):
        straight = joints[:-1] + share * np.diff(joints, axis=0)
        assert (np.abs(cubic(times[:-1] + share * np.diff(times)) - straight) <= strays + 1e-8).all()


def test_a_dry_run_of_a_preset_is_slow_shut_and_under_urs_names(plan, tmp_path):
    assert export(tmp_path, plan, "--dry-run") == 0
    motion, times, valve = read_back(tmp_path / "plan-dry-run-ros2")
    assert motion.joint_names[::5] == ["shoulder_pan_joint", "wrist_3_joint"]
    assert times[-1] == pytest.approx(4 * plan.trajectory.duration) and not valve[:, 1].any()


def test_a_bag_replaces_its_own_kind_and_nothing_else(plan, tmp_path, capsys):
    bag = tmp_path / "plan-ros2"
    assert export(tmp_path, plan) == export(tmp_path, plan) == export(tmp_path, plan, "--out", bag) == 0
    assert {file.name for file in tmp_path.rglob("*")} == {
        "plan.json",
        bag.name,
        "metadata.yaml",
        "plan-ros2.mcap",
    }
    (bag / "notes.txt").write_text("mine")
    assert export(tmp_path, plan) == 2 and "Choose another name" in capsys.readouterr().err
    assert (bag / "notes.txt").read_text() == "mine"


def test_a_plan_that_fails_verification_gets_no_bag(plan, tmp_path):
    hasty = replace(plan, trajectory=replace(plan.trajectory, time=plan.trajectory.time / 100))
    assert export(tmp_path, hasty) != 0 and not (tmp_path / "plan-ros2").exists()
