from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.routing import EXAMPLE, random_layout
from depowder_addon.core.geometry.frames import pose, unit
from depowder_addon.core.outputs.plan_file import plan_from_json, plan_to_json
from depowder_addon.core.planner import verify_plan
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.routing.layout_file import read_layout
from depowder_addon.core.routing.outlines import polygon
from depowder_addon.core.routing.planning import plan_route
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings


@pytest.fixture(scope="module")
def plan():
    """The example on a turned board, as it comes back from plan.json."""
    layout = read_layout(EXAMPLE)
    layout = replace(layout, board=replace(layout.board, matrix=pose(rpy=(0, 0, 0.7)) @ layout.board.matrix))
    return plan_from_json(plan_to_json(plan_route(layout, Settings())), "plan")


def curves(plan, name):
    return next(each for each in plan.findings.curves if each.name == name)


def test_the_motion_is_verified_and_closes_the_gripper_once_a_move(plan):
    assert verify_plan(plan) >= plan.settings.cell.clearance
    switches, moves = np.flatnonzero(np.diff(plan.trajectory.valve)) + 1, plan.findings.figures["moves"]
    tips = tip_frames(plan.cell, plan.trajectory.joints[switches])
    ends = np.concatenate([stroke.points[[0, -1]] for stroke in plan.toolpath.strokes])
    assert len(switches) == 2 * moves and tips[:, :3, 3] == pytest.approx(ends, abs=1e-5)
    assert [note[:2] for note in plan.findings.notes[-int(moves) :]] == [
        f"{k + 1}." for k in range(int(moves))
    ]


def test_the_fingers_close_across_the_cable_and_hold_one_bit_of_it(plan):
    cable, trajectory = curves(plan, "Moving cable"), plan.trajectory
    joints = np.column_stack([np.interp(cable.times, trajectory.time, row) for row in trajectory.joints.T])
    tips, lines = tip_frames(plan.cell, joints), np.array(cable.lines)
    for closes, opens in trajectory.time[np.flatnonzero(np.diff(trajectory.valve)) + 1].reshape(-1, 2):
        frames = np.flatnonzero((cable.times >= closes) & (cable.times <= opens))
        line, tip = lines[frames[0]], tips[frames[0]]
        held = np.linalg.norm(line - tip[:3, 3], axis=1).argmin()
        assert abs(unit(line[min(held + 2, len(line) - 1)] - line[max(held - 2, 0)]) @ tip[:3, 0]) < 0.2
        assert np.linalg.norm(lines[frames, held] - tips[frames, :3, 3], axis=1).max() < 0.005


def test_the_animation_leads_from_the_present_route_to_the_final_one(plan):
    frames = curves(plan, "Moving cable").lines
    for frame, name in ((frames[0], "Present route"), (frames[-1], "Final route")):
        route = shapely.LineString(curves(plan, name).lines[0])
        assert shapely.hausdorff_distance(shapely.LineString(frame), route) < 0.003


@pytest.mark.parametrize("seed", range(4))
def test_the_moving_cable_goes_over_fixtures_and_never_through(seed):
    layout = random_layout(seed)
    plan = plan_route(layout, Settings(robot=False))
    points = np.concatenate(curves(plan, "Moving cable").lines) - layout.board.matrix[:3, 3]
    for fixture in layout.board.fixtures:
        assert (
            points[shapely.contains_xy(polygon(fixture.outline), *points[:, :2].T), 2] > fixture.height
        ).all()


def test_a_cable_that_lies_right_needs_no_motion():
    layout = read_layout(EXAMPLE)
    plan = plan_route(replace(layout, wanted=layout.present[::-1]), Settings())
    assert plan.trajectory is None and "already lies" in plan.findings.notes[-1]


def test_a_cable_too_thin_for_the_clearance_is_refused():
    with pytest.raises(InputError, match=r"Lower cell\.clearance"):
        plan_route(replace(read_layout(EXAMPLE), diameter=0.002), Settings())
