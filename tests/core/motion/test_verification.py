"""Each check is shown to fail on a motion made to break it."""

from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.motion import clearance
from depowder_addon.core.motion.clearance import Breach, prove_clearance
from depowder_addon.core.motion.legs import Leg
from depowder_addon.core.motion.timing import time_legs
from depowder_addon.core.motion.verification import verify
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.runtime.errors import VerificationError
from tests.judge import Judge
from tests.made_cells import DOWN, HOME, block, part_of, postures_round, ring, workspace_of

WORKSPACE = workspace_of(block())
PART = WORKSPACE.part
# Bodies and joints alone; the controller's own rules have their own tests.
CELL = replace(WORKSPACE.cell, arm=replace(WORKSPACE.cell.arm, max_linear_speed=np.inf, clamp_margin=None))


def move(*postures):
    return time_legs([Leg.of(np.array(postures, float))], CELL)


def tip_at(x, y, z):
    """The elbow-up posture that looks down from there."""
    options = WORKSPACE.postures.at(np.array([[x, y, z]]), DOWN[None])[0]
    return options[np.nanargmin(np.abs(options[:, 1] + 1.3) + np.abs(options[:, 4] + np.pi / 2))]


def test_the_least_gap_is_measured():
    least = verify(move(tip_at(0.24, 0.2, 0.15), tip_at(0.24, 0.2, 0.117)), CELL, PART, 0.002)
    assert 0.95 * 0.007 - 1e-6 <= least <= 0.007


@pytest.mark.parametrize(
    ("start", "goal", "cause"),
    [
        ((0.24, 0.2, 0.15), (0.24, 0.2, 0.10), "nozzle .* the part"),
        ((0.24, 0.2, 0.15), (0.24, 0.2, 0.1119), "closer to the part than the clearance of 2 mm"),
        ((0.3, 0.0, 0.05), (0.3, 0.0, -0.01), "nozzle .* the table"),
    ],
)
def test_a_motion_that_comes_too_close_is_refused(start, goal, cause):
    with pytest.raises(VerificationError, match=cause):
        verify(move(tip_at(*start), tip_at(*goal)), CELL, PART, 0.002)


def test_the_arm_may_not_hit_itself_or_the_holder():
    with pytest.raises(VerificationError, match=r"(wrist \d|nozzle) .* the (shoulder|upper arm|base)"):
        verify(move(HOME, HOME + np.array([0, 0, 3.1, 0, 0, 0])), CELL, PART, 0.002)
    post = Body("holder", box((0.29, -0.01, 0), (0.31, 0.01, 0.08)))
    with pytest.raises(VerificationError, match="the holder"):
        verify(move(tip_at(0.3, 0, 0.12), tip_at(0.3, 0, 0.07)), replace(CELL, holder=post), PART, 0.002)


def test_a_wire_between_two_rows_is_found():
    ends = HOME + np.outer([-1, 1], [1, 0, 0, 0, 0, 0])
    half = np.array([1e-4, 1e-4, 0.02])
    inside = tip_frames(CELL, HOME + np.array([0.37, 0, 0, 0, 0, 0]))[0] @ [0, 0, -0.002, 1]
    cell = replace(CELL, obstacles=(Body("wire", box(inside[:3] - half, inside[:3] + half)),))
    proof = prove_clearance(ends, np.zeros(2, bool), cell, PART, 0.0)
    assert isinstance(proof, Breach) and proof.pair.other.name == "wire"


def test_an_arm_wholly_inside_the_part_is_refused():
    with pytest.raises(VerificationError, match="the part"):
        verify(move(HOME, HOME + 0.1), CELL, part_of(box((-1, -1, -1), (1, 1, 1))), 0.002)


def test_only_the_pad_may_touch_and_only_in_contact():
    pad = Body("pad", box((-0.01, -0.01, 0.1), (0.01, 0.01, 0.11)))
    cell = replace(CELL, tool=replace(CELL.tool, pad=pad))

    def press(height, contact):
        leg = Leg.of(np.array([tip_at(0.24, 0.2, 0.14), tip_at(0.24, 0.2, height)]), contact=contact)
        return verify(time_legs([leg, leg.reversed()], cell), cell, PART, 0.002)

    assert press(0.119, True) >= 0.002
    with pytest.raises(VerificationError, match="pad"):
        press(0.119, False)
    with pytest.raises(VerificationError, match="nozzle"):
        press(0.109, True)


RUN = move(HOME, HOME + np.array([4, 0, 0, 0, 0, 0]))


def rows_of(rows):
    return Trajectory(RUN.time[rows], RUN.joints[rows], RUN.valve[rows], RUN.contact[rows])


@pytest.mark.parametrize(
    ("trajectory", "cause"),
    [
        (replace(RUN, joints=RUN.joints + np.array([3, 0, 0, 0, 0, 0])), "joint 1 goes beyond its range"),
        (replace(RUN, time=RUN.time * 0.9), "top speed"),
        (replace(move(HOME, HOME + 0.2), time=move(HOME, HOME + 0.2).time * 0.98), "top acceleration"),
        (rows_of(slice(30)), "top acceleration"),
        (rows_of(slice(None, None, 2)), "rows over 0.02 s apart"),
        (rows_of(slice(1)), "at least two rows"),
        (replace(RUN, valve=~RUN.valve), "valve open"),
        (replace(RUN, contact=~RUN.contact), "pad on the part"),
        (replace(RUN, joints=RUN.joints * np.nan), "not finite"),
        (replace(RUN, time=RUN.time[::-1]), "start at 0 and rise"),
    ],
)
def test_a_broken_limit_is_named(trajectory, cause):
    with pytest.raises(VerificationError, match=cause):
        verify(trajectory, CELL, PART, 0.002)


def test_the_verdict_and_the_gap_agree_with_fcl():
    workspace = workspace_of(ring())
    postures = postures_round(workspace, 40, 5)
    cell = replace(workspace.cell, arm=CELL.arm)
    gaps = Judge(cell, workspace.part).least(postures)
    proofs = [prove_clearance(q[None], np.zeros(1, bool), cell, workspace.part, 0.002) for q in postures]
    safe = np.array([not isinstance(proof, Breach) for proof in proofs])
    assert 5 < safe.sum() < 35 and (safe == (gaps > 0.002)).all()
    shares = np.array(proofs)[safe] / gaps[safe]
    assert ((shares > 0.9499) & (shares <= 1.0001)).all()


@pytest.mark.parametrize("row", range(7))
def test_no_row_falls_between_two_stretches_of_the_proof(monkeypatch, row):
    monkeypatch.setattr(clearance, "_STRETCH", 3)
    joints = HOME + np.outer(0.7 * np.arange(8), [1, 0, 0, 0, 0, 0])
    inside = tip_frames(CELL, joints[row : row + 2].mean(axis=0))[0] @ [0, 0, -0.002, 1]
    half = np.array([1e-4, 1e-4, 0.02])
    cell = replace(CELL, obstacles=(Body("wire", box(inside[:3] - half, inside[:3] + half)),))
    assert prove_clearance(joints, np.zeros(8, bool), cell, PART, 0.0).row == row
