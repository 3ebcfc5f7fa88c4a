import numpy as np
import pytest

from depowder_addon.core.model.findings import Findings
from depowder_addon.core.model.plan import Plan
from depowder_addon.core.model.toolpath import Stroke, ToolPath
from depowder_addon.core.planner import plan_motion
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.runtime.errors import PlanningError
from tests.made_cells import DOWN, block, workspace_of


def line(*points, feed=0.05, **details):
    return Stroke(np.array(points, float), np.tile(DOWN, (len(points), 1)), feed, **details)


def follow(*strokes, **freedom):
    """The plan, the tip's poses while the output is on, and the seconds of each of those rows."""
    workspace = workspace_of(block())
    plan = Plan(workspace.settings, workspace.part, ToolPath(strokes=strokes, **freedom), Findings())
    plan = plan_motion(plan, workspace.cell)
    rows = np.flatnonzero(plan.trajectory.valve)
    return plan, tip_frames(plan.cell, plan.trajectory.joints[rows]), np.diff(plan.trajectory.time)[rows]


def test_a_stroke_is_followed_on_its_line_at_its_feed():
    _, tips, seconds = follow(line((0.2, 0.2, 0.11), (0.3, 0.2, 0.11)), standoff=0.05)
    assert np.allclose(tips[:, 1:3, 3], [0.2, 0.16], atol=1e-4) and np.allclose(
        tips[:, :3, 2], -DOWN, atol=1e-3
    )
    speeds = np.abs(np.diff(tips[:, 0, 3])) / seconds[:-1]
    assert speeds.max() < 0.0505 and np.median(speeds) == pytest.approx(0.05, rel=0.01)


def test_what_is_out_of_reach_is_left_out_and_counted_or_else_refused():
    far = line((0.25, 0, 0.05), (1.0, 0, 0.05))
    plan, tips, _ = follow(far, standoff=0.05)
    followed = plan.findings.figures["strokes_followed_pct"]
    assert 10 < followed < 50 and followed == pytest.approx(100 * np.ptp(tips[:, 0, 3]) / 0.75, abs=1)
    with pytest.raises(PlanningError, match=r"can't follow the path at .* out of reach"):
        follow(far, standoff=0.05, complete=True)


def test_tilt_wins_more_of_a_stroke_and_is_never_exceeded():
    far = line((0.25, 0, 0.05), (1.0, 0, 0.05))
    upright, (tilted, tips, _) = follow(far, standoff=0.05)[0], follow(far, standoff=0.05, tilt=0.5)
    gain = tilted.findings.figures["strokes_followed_pct"] - upright.findings.figures["strokes_followed_pct"]
    assert gain > 4 and tips[:, 2, 2].max() < -np.cos(0.51)


def test_strokes_are_put_in_order_unless_they_must_keep_theirs():
    strokes = [line((0.25, y, 0.05), (0.3, y, 0.05)) for y in (-0.1, 0.05, -0.08, 0.07, -0.06)]
    kept, tips, _ = follow(*strokes, standoff=0.05, ordered=True)
    rows = tips[:, 1, 3].round(2)
    assert rows[np.r_[True, np.diff(rows) != 0]].tolist() == [-0.1, 0.05, -0.08, 0.07, -0.06]
    assert follow(*strokes, standoff=0.05)[0].trajectory.duration < kept.trajectory.duration - 0.5


def test_a_gripper_closes_at_rest_holds_its_roll_and_opens_at_rest():
    carry = line(
        (0.3, 0, 0.02),
        (0.3, 0, 0.06),
        (0.3, -0.1, 0.06),
        (0.3, -0.1, 0.02),
        across=np.tile([0.6, 0.8, 0], (4, 1)),
        output=np.array([1, 1, 1, 0], bool),
        pauses=np.array([0.5, 0, 0, 0.5]),
    )
    _, tips, seconds = follow(carry, lead=0.03, ordered=True, complete=True)
    assert seconds[0] == pytest.approx(0.5) and np.allclose(
        tips[[0, -1], :3, 3], carry.points[[0, -1]], atol=3e-4
    )
    assert np.allclose(np.abs(tips[:, :3, 0] @ [0.6, 0.8, 0]), 1, atol=1e-4)
