import numpy as np
import pytest

from depowder_addon.core.controller.locating import locate, read_touch
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.runtime.errors import InputError

POINTS = np.array([[0.2, 0.2, 0.1], [0.3, 0.2, 0.1], [0.3, 0.28, 0.1], [0.2, 0.28, 0.1]])


def moved(points, motion):
    return points @ motion[:3, :3].T + motion[:3, 3]


@pytest.mark.parametrize("seed", range(20))
def test_exact_touches_give_the_motion_back(seed):
    rng = np.random.default_rng(seed)
    points = POINTS[: 3 + seed % 2] + rng.uniform(-0.02, 0.02, (3 + seed % 2, 3))
    motion = pose(rng.uniform(-0.2, 0.2, 3), (0, 0, rng.uniform(-np.pi, np.pi)))
    location = locate(points, moved(points, motion))
    assert location.motion == pytest.approx(motion, abs=1e-12)
    assert location.residual < 1e-12 and location.lean < 1e-6


def test_the_residual_is_what_no_motion_explains():
    location = locate(POINTS, POINTS + np.outer([1, -1, 1, -1], (0, 0, 0.001)))
    assert location.misses == pytest.approx([0.001] * 4) and "1.00 mm RMS" in location.summary()
    location.require_within(0.002)


def test_a_leaning_part_is_named_and_refused():
    location = locate(POINTS, moved(POINTS, pose(rpy=(np.radians(5), 0, 1))))
    with pytest.raises(InputError, match=r"leans by 5\.0°.*upright"):
        location.require_within(0.002)


@pytest.mark.parametrize(
    ("points", "touches", "message"),
    [
        (POINTS[:2], POINTS[:2], "three or more"),
        (POINTS, POINTS[:3], "4 points and 3 touches"),
        (np.outer([1, 2, 3], (0.1, 0.1, 0)), POINTS[:3], "points lie too nearly in a line"),
        (POINTS, POINTS[[0, 0, 0, 0]], "touches lie too nearly in a line"),
        (POINTS, POINTS * np.nan, "not a number"),
    ],
)
def test_useless_points_are_refused(points, touches, message):
    with pytest.raises(InputError, match=message):
        locate(points, touches)


def test_a_touch_is_read_in_local_mode(plan, robot):
    robot.do("local")
    robot.do("jog 0 0 0 0 0 0")
    # From the UR3e's published lengths: a2 + a3, −(d4 + d6 + nozzle + probe), d1 − d5.
    expected = (-0.24355 - 0.2132, -(0.13105 + 0.0921 + 0.1 + 0.02), 0.15185 - 0.08535)
    assert read_touch(robot.host, plan.part, plan.settings, 0.02) == pytest.approx(expected, abs=1e-6)
