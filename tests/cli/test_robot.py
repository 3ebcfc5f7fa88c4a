import io
import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from depowder_addon.cli import main
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.inputs.settings_file import read_settings
from depowder_addon.core.outputs.plan_file import write_plan
from depowder_addon.core.planner import load_part
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.robot.postures import Postures
from depowder_addon.core.settings import Settings
from tests.made_plans import made_plan
from tests.made_robots import (
    BOTH_WAYS,
    clamping_plan,
    kill_while_blasting,
    needs_ur_rtde,
    off_path,
    offline,
    own_address,
    simulated,
    swaying_plan,
)

DEPOWDER = [sys.executable, "-m", "depowder_addon"]
CORNERS = np.array([[0, 0, 30], [24, 0, 30], [24, 30, 14.0]])  # of the step, in its file


def run(*arguments):
    return main(list(map(str, arguments)))


@pytest.fixture(scope="module")
def plan():
    return swaying_plan(12.0, **{"controller.timeout": 2.0})


@pytest.fixture
def folder(plan, tmp_path):
    write_plan(tmp_path / "plan.json", plan)
    return tmp_path


@pytest.fixture
def robot(plan):
    with simulated(plan.cell, speed=3) as robot:
        yield robot


@pytest.mark.parametrize(("typed", "code"), [("no\n", 1), ("\n", 1), ("", 2)])
def test_nothing_is_sent_without_a_yes(folder, robot, monkeypatch, capsys, typed, code):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    assert run("send", folder, "--host", robot.host) == code
    printed = capsys.readouterr()
    assert "LIVE: output 0" in printed.out and "nothing was sent" in printed.err and robot.said == []


def test_there_is_no_default_host(folder, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("send", folder, "--yes")
    assert "--host" in capsys.readouterr().err


@pytest.mark.parametrize("command", [["export", "--format", "urscript"], ["send", "--yes", "--host"]])
def test_an_edited_plan_is_refused(folder, robot, capsys, command):
    document = json.loads((folder / "plan.json").read_text())
    document["trajectory"]["joints"][40][0] += 1e-5
    (folder / "plan.json").write_text(json.dumps(document))
    assert run(*command, *[robot.host] * (command[0] == "send"), folder) == 2
    assert "edited" in capsys.readouterr().err and robot.said == [] and len(list(folder.iterdir())) == 1


@needs_ur_rtde
def test_ctrl_c_stops_the_arm_through_the_child_that_shares_its_terminal(plan, folder, robot):
    robot.do("keep-outputs")
    command = [*DEPOWDER, "send", folder, "--host", robot.host, "--yes", "--via", "ur-rtde"]
    code, printed = kill_while_blasting(robot, command, lambda pid: os.killpg(pid, signal.SIGINT))
    assert code == 1 and "stopped, as asked. The controller confirms" in printed and "--resume" in printed
    assert robot.seconds_to_rest() < 2 and off_path(robot.recording.table(), plan.trajectory) < 1e-3


@pytest.mark.parametrize("via", BOTH_WAYS)
def test_the_watchdog_stops_a_killed_senders_arm_and_the_run_resumes(folder, robot, monkeypatch, capsys, via):
    arguments = ["send", folder, "--host", robot.host, "--via", via]
    kill_while_blasting(robot, [*DEPOWDER, *arguments, "--yes"], lambda pid: os.kill(pid, signal.SIGKILL))
    assert robot.seconds_to_rest() < 5 and "watchdog" in " ".join(robot.said)
    assert "C207A0" in " ".join(robot.said)
    assert run(*arguments, "--resume", "--yes") and "protective stop" in capsys.readouterr().err
    robot.do("reset")
    robot.speed = 6
    monkeypatch.setattr("sys.stdin", io.StringIO("yes\n"))
    assert run(*arguments, "--resume") == 0
    assert "resumed at" in capsys.readouterr().out


@needs_ur_rtde
def test_simulate_rehearses_a_fault_and_records_it(plan, folder, capsys):
    host, record = own_address(), folder / "frames.csv"
    command = [*DEPOWDER, "simulate", "--host", host, "--plan", folder, "--speed", "2", "--record", record]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--event", "protective-stop@4"], **pipes) as simulator:
        try:
            assert host in simulator.stdout.readline()
            assert run("send", folder, "--host", host, "--yes", "--via", "ur-rtde") == 1
        finally:
            simulator.send_signal(signal.SIGINT)
        assert simulator.wait(120) == 0
    assert "protective stop" in capsys.readouterr().err
    table = np.loadtxt(record, delimiter=",", skiprows=1)
    assert 4 < np.ptp(table[:, 0]) < 9 and off_path(table, plan.trajectory) < 1e-3


def test_export_writes_a_script_with_the_files_controller_settings(plan, folder, capsys):
    (folder / "cell.toml").write_text("[controller]\noutput = 3\n[jet]\nstandoff = 0.2")
    assert run("export", folder, "--format", "urscript", "--settings", folder / "cell.toml") == 0
    assert "0.00, -90.00, 0.00, -90.00, 0.00, 0.00 degrees" in capsys.readouterr().out
    table, _ = offline(plan, (folder / "plan.script").read_text("ascii"))
    assert set(table[:, 7]) == {0, 8} and off_path(table, plan.trajectory) < 1e-3


def test_an_old_plan_in_the_clamp_zone_is_warned_of_and_stopped_there(tmp_path, robot, capsys):
    write_plan(tmp_path / "plan.json", clamping_plan())
    for kind in ("urscript", "csv", "ros2"):
        assert run("export", tmp_path, "--format", kind) == 0
        assert re.search(r"WARNING: At [\d.]+ s .*clamp zone.*Plan", capsys.readouterr().out)
    assert run("send", tmp_path, "--host", robot.host, "--yes") == 1
    printed = capsys.readouterr()
    moment = float(re.search(r"WARNING: At ([\d.]+) s", printed.out)[1])
    assert 'C403A0 "Danger of clamping' in printed.err and "confirms" in printed.err
    assert float(re.search(r"go on from ([\d.]+) s", printed.err)[1]) == pytest.approx(moment, abs=0.11)


def test_export_writes_every_row_as_csv(plan, folder):
    assert run("export", folder / "plan.json", "--format", "csv") == 0
    table, trajectory = np.genfromtxt(folder / "plan.csv", delimiter=",", names=True), plan.trajectory
    assert table["time_s"] == pytest.approx(trajectory.time, abs=1e-9)
    assert table["joint_6_rad"] == pytest.approx(trajectory.joints[:, 5], abs=1e-9)
    assert table["tip_z_m"] == pytest.approx(tip_frames(plan.cell, trajectory.joints)[:, 2, 3], abs=1e-6)
    assert np.array_equal(table["output"], trajectory.valve)


def test_export_takes_a_closing_slash_for_a_new_folder(folder):
    assert run("export", folder, "--format", "csv", "--out", f"{folder}/new/") == 0
    assert (folder / "new" / "plan.csv").is_file()


def test_export_refuses_a_plan_without_motion_and_spares_the_plan(folder, capsys):
    assert run("export", folder, "--format", "csv", "--out", folder / "plan.json") == 2
    write_plan(folder / "plan.json", made_plan(robot=False))
    assert run("export", folder, "--format", "csv") == 2
    assert "no robot motion" in capsys.readouterr().err


def flags(name, rows):
    return [word for row in rows for word in (name, *(f"{value:.6f}" for value in row))]


@pytest.mark.parametrize("by_robot", [False, True])
def test_locate_finds_the_place_that_planning_then_uses(
    plan, small_part_file, tmp_path, robot, monkeypatch, by_robot
):
    truth = pose((0.21, 0.17, 0.06), (0, 0, 2.2)) @ np.diag([1e-3, 1e-3, 1e-3, 1])
    touches = CORNERS @ truth[:3, :3].T + truth[:3, 3]
    postures = iter(Postures(plan.cell, plan.settings.motion).at(touches, np.array([[0.0, 0, 1]] * 3)))

    def touch(prompt):
        joints = next(row for row in next(postures) if np.isfinite(row).all())
        robot.do("jog " + " ".join(map(str, np.degrees(joints))))

    monkeypatch.setattr("builtins.input", touch)
    source = ["--host", robot.host] if by_robot else flags("--touch", touches * 1e3)
    assert (
        run("locate", small_part_file, *flags("--point", CORNERS), *source, "--out", tmp_path / "a.toml") == 0
    )
    part = load_part(small_part_file, Settings.of(read_settings(tmp_path / "a.toml")))
    assert part.matrix == pytest.approx(truth, abs=2e-6)
