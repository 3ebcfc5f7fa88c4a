from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BSpline

from depowder_addon.core.motion.legs import Leg
from depowder_addon.core.motion.timing import time_legs
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.settings.cell import CellSettings
from tests.made_cells import block, workspace_of

ARM = replace(load_arm(CellSettings()), max_linear_speed=np.inf)
CELL = replace(workspace_of(block()).cell, arm=ARM)


@pytest.mark.parametrize(("angle", "seconds"), [(0.01, 0.1), (1.0, 1.0), (6.0, 6 / np.pi + np.pi / 4)])
def test_a_straight_move_takes_the_textbook_time(angle, seconds):
    leg = Leg.of(np.outer([0, angle], [1, 0.5, 0, 0, -0.2, 0]))
    assert time_legs([leg], CELL).duration == pytest.approx(seconds, rel=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_any_leg_is_run_within_the_limits_and_uses_them(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 40)
    controls = np.cumsum(
        rng.normal(0, 10 ** rng.uniform(-2.5, 0), (count, 6)) * (rng.random((count, 1)) > 0.1), axis=0
    )
    leg = Leg.of(controls, rng.uniform(0.02, 1, count), valve=rng.random(count) > 0.5)
    run = time_legs([leg, leg.reversed()], CELL)
    steps = np.diff(run.time)
    speeds = np.pad(np.diff(run.joints, axis=0) / steps[:, None], ((1, 1), (0, 0)))
    accelerations = np.diff(speeds, axis=0) / (np.r_[steps[0], steps] + np.r_[steps, steps[-1]])[:, None] * 2
    assert 0 < steps.min() <= steps.max() <= 0.02 and not run.valve[-1]
    assert (np.abs(speeds) <= ARM.max_speed).all() and 3.5 < np.abs(accelerations).max() <= 4
    assert np.allclose(run.joints[[0, -1]], controls[0])


def test_the_valve_is_open_for_as_long_as_asked():
    line = np.outer(np.linspace(0, 0.1, 11), np.ones(6))
    legs = [Leg.of(line, 0.2, 0.2, valve=np.arange(11) % 2), Leg.of(line[-1], least=0.7, valve=True)]
    run = time_legs(legs, CELL)
    assert np.diff(run.time)[run.valve[:-1]].sum() == pytest.approx(5 * 0.2 + 0.7)


def test_a_leg_is_the_quadratic_b_spline_of_its_controls():
    rng = np.random.default_rng(0)
    leg = Leg.of(rng.normal(size=(7, 6)), rng.uniform(0.1, 1, 7))
    times = np.r_[0, np.cumsum(leg.spans)]
    spline = BSpline(np.pad(times, 2, "edge"), np.pad(leg.controls, ((1, 1), (0, 0)), "edge"), 2)
    moments = rng.uniform(0, times[-1], 100)
    assert np.allclose(leg.when(moments), spline(moments))
