"""`calibrate-jet` and `locate --nozzle`, as a technician uses them."""

import csv
import math

import numpy as np
import pytest
from scipy.optimize import least_squares

from depowder_addon.cli import main
from depowder_addon.core.inputs.settings_file import read_settings
from depowder_addon.core.jet_calibration.coupon import design_coupon
from depowder_addon.core.jet_calibration.program import plan_stripes
from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import verify_plan
from depowder_addon.core.robot.kinematics import link_frames, tip_frames
from depowder_addon.core.runtime.errors import PlanningError
from depowder_addon.core.settings import Settings
from tests.made_grips import is_one_watertight_solid
from tests.made_robots import simulated, swaying_plan

REAL = {"jet.spot_radius": 0.0065, "jet.spread": math.radians(4.5), "jet.exposure": 0.08}


def run(*arguments):
    return main(list(map(str, arguments)))


def blasted_widths(plan, delay):
    """What the real jet cleans across each stripe's middle, as the timed joints move it over the coupon."""
    radius, spread, exposure = REAL.values()
    motion, step = plan.trajectory, 0.002
    time = np.arange(delay, motion.duration, step)
    time = time[motion.valve[np.searchsorted(motion.time, time - delay, side="right") - 1]]
    joints = np.column_stack([np.interp(time, motion.time, joint) for joint in motion.joints.T])
    x, y, z = (np.linalg.inv(plan.part.matrix) @ tip_frames(plan.cell, joints))[:, :3, 3].T
    widths, across = [], np.arange(-0.02, 0.02, 0.0001)
    for middle in design_coupon(plan.settings).middles:
        near = np.hypot(x - middle[0], y - middle[1]) < 0.045
        w = radius + (z[near] - 0.05) * math.tan(spread)
        squares = (across[:, None] + middle[0] - x[near]) ** 2 + (middle[1] - y[near]) ** 2
        clean = step * ((radius / w) ** 2 * np.exp(-squares / w**2)).sum(axis=1) >= exposure
        widths.append(0.1 * (clean[200:].argmin() + clean[199::-1].argmin()))
    return widths


@pytest.mark.parametrize(
    ("flags", "delay", "coupon"),
    [((), 0.0, "coupon.stl"), (("--preset", "shop"), 1.5, "coupon-with-stem.stl")],
)
def test_a_simulated_jet_is_recovered_from_the_stripes_that_the_plan_blasts(
    tmp_path, capsys, flags, delay, coupon
):
    (cell := tmp_path / "cell.toml").write_text(f"jet.valve_delay = {delay}")
    command = "calibrate-jet", *flags, "--settings", cell, "--out", tmp_path
    assert run(*command) == 0
    plan, table = read_plan(tmp_path / "plan.json"), tmp_path / "widths.csv"
    assert verify_plan(plan) >= plan.settings.cell.clearance and is_one_watertight_solid(tmp_path / coupon)
    assert run(*command, "--widths", table) == 2 and "no widths yet" in capsys.readouterr().err

    (heading, *rows), rng = csv.reader(table.read_text().splitlines()), np.random.default_rng(0)
    for row, width in zip(rows, blasted_widths(plan, delay), strict=True):
        row[3:] = (f"{max(reading, 0):.1f}" for reading in rng.normal(width, 0.5 * (width > 0), 3))
    table.write_text("\n".join(map(",".join, [heading, *rows])))
    assert run(*command, "--widths", table) == 0
    fitted = read_settings(tmp_path / "jet.toml")
    assert {key: fitted[key] for key in REAL} == pytest.approx(REAL, rel=0.1)
    assert fitted["jet.footprint"] == "bell" and Settings.of(fitted).jet.valve_delay == delay
    assert f"Radius    {fitted['jet.spot_radius'] * 1e3:.2f} ±" in capsys.readouterr().out
    assert run(*command) == 2 and (tmp_path / "plan.json").exists()


def test_stripes_that_the_arm_cannot_blast_at_their_speed_are_refused():
    with pytest.raises(PlanningError, match=r"stripe .* steady"):
        plan_stripes(Settings.of({"cell.speed_share": 0.03}))


def touch_flags(touches):
    return [word for touch in touches for word in ("--touch", *(f"{x:.4f}" for x in touch))]


def test_the_nozzle_is_located_from_typed_touches(tmp_path):
    ring = np.array([(10, 0, 0), (0, 10, 0), (-10, 0, 0), (0, -10, 0)])
    touches = np.r_[ring + np.array([380, -20, 400]), ring + np.array([380, -20, 480])]
    assert (
        run("locate", "--nozzle", "--preset", "shop", *touch_flags(touches), "--out", tmp_path / "a.toml")
        == 0
    )
    found = Settings.of(read_settings(tmp_path / "a.toml"))
    assert found.nozzle.mouth == (0.38, -0.02, 0.4) and found.nozzle.direction == (0, 0, -1)
    assert found.cell.carries == "part"


def test_the_nozzle_is_located_from_the_robots_joints(tmp_path, monkeypatch):
    cell, start = swaying_plan(1.0).cell, np.array([0.3, -1.0, 1.9, -3.0, -1.57, 0.0])

    def pointer(joints):
        return (link_frames(cell.arm, joints)[0, -1] @ cell.arm.flange @ (0, 0, 0.075, 1))[:3]

    mouth, ring = pointer(start), 0.01 * np.array([(0, 1, 0), (0, 0, 1), (0, -1, 0), (0, 0, -1)])
    touches = iter(mouth + np.r_[ring, ring - (0.06, 0, 0)])
    with simulated(cell, speed=3) as robot:

        def touch(prompt):
            goal = next(touches)
            joints = least_squares(lambda q: np.r_[pointer(q) - goal, 1e-5 * (q - start)], start).x
            robot.do("jog " + " ".join(map(str, np.degrees(joints))))

        monkeypatch.setattr("builtins.input", touch)
        assert run("locate", "--nozzle", "--host", robot.host, "--out", tmp_path / "a.toml") == 0
    found = Settings.of(read_settings(tmp_path / "a.toml")).nozzle
    assert (*found.mouth, *found.direction) == pytest.approx((*mouth, 1, 0, 0), abs=1e-4)


@pytest.mark.parametrize("arguments", [("--touch", 1, 2, 3), ("a.stl", "--nozzle", "--touch", 1, 2, 3)])
def test_locate_wants_either_a_part_or_the_nozzle(arguments, capsys):
    assert run("locate", *arguments) == 2 and "--nozzle" in capsys.readouterr().err


def test_the_pointer_and_its_socket_are_written(tmp_path):
    assert run("locate", "--nozzle", "--prints", tmp_path) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["pointer.stl", "socket.stl"]
