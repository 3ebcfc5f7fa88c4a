from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.model.cell import Body
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.robot.clamp import clamp_gaps
from depowder_addon.core.robot.collision import MARGIN
from depowder_addon.core.robot.kinematics import link_frames
from depowder_addon.core.robot.pairs import levers, watched_pairs
from tests.judge import Judge
from tests.made_cells import DOWN, block, postures_round, ring, workspace_of


@pytest.fixture(scope="module")
def workspace():
    """With two hollow obstacles, which take another way through the code than convex ones."""
    plain = workspace_of(ring())
    hoops = tuple(Body("hoop", ring(centre).mesh) for centre in [(0.33, 0.2, 0.2), (0.1, 0.3, 0.15)])
    return Workspace(replace(plain.cell, obstacles=hoops), plain.part, plain.settings)


def test_postures_are_free_exactly_where_fcl_finds_room(workspace):
    postures = postures_round(workspace, 70, 0)
    least, free = Judge(workspace.cell, workspace.part).least(postures), workspace.collisions.free(postures)
    unclamped = clamp_gaps(workspace.cell.arm, postures) > 0.032
    assert 5 < free.sum() < 35
    assert (least[free] >= 0.002 + MARGIN).all() and (least[~free & unclamped] < 0.004).all()


def test_a_free_move_is_free_at_every_fine_step_and_a_blocked_one_is_not(workspace):
    collisions, rng = workspace.collisions, np.random.default_rng(1)
    starts = postures_round(workspace, 400, 1)
    starts = starts[collisions.free(starts)][:80]
    ends = starts + rng.normal(0, 0.25, starts.shape)
    steps = starts[:, None] + np.linspace(0, 1, 200)[:, None] * (ends - starts)[:, None]
    free = collisions.free_moves(starts, ends)
    assert 10 < free.sum() < 70
    assert collisions.free(steps[free], room=-1e-4).all()
    assert not collisions.free(steps[~free], room=0.002).all(axis=1).any()


def test_the_slopes_of_near_misses_lead_away(workspace):
    collisions, postures = workspace.collisions, postures_round(workspace, 600, 2)
    postures = postures[collisions.free(postures)]
    rows, spare, slopes = collisions.near_misses(postures, 0.006)
    alone = np.bincount(rows)[rows] == 1
    nudged = postures[rows] + 0.002 * slopes / (slopes**2).sum(axis=1, keepdims=True)
    after_rows, after_spare, _ = collisions.near_misses(nudged[alone], 0.02)
    after = np.array([after_spare[after_rows == row].min() for row in range(alone.sum())])
    assert alone.sum() > 10 and np.median(after - spare[alone]) == pytest.approx(0.002, abs=5e-4)


def test_no_point_moves_faster_than_its_lever(workspace):
    cell, postures = workspace.cell, np.random.default_rng(3).uniform(-3, 3, (50, 6))
    frames = link_frames(cell.arm, postures)
    for pair in watched_pairs(cell, workspace.part, 0.002):
        closing, _ = levers(cell, pair.mover.outline, pair.mover.frame, pair.other)
        for joint in range(pair.other.frame, pair.mover.frame):
            radii = []
            for solid in (pair.mover, pair.other):
                poses = np.linalg.solve(frames[:, joint + 1], frames[:, solid.frame])
                points = poses[:, :2, :3] @ solid.mesh.vertices[::7].T + poses[:, :2, 3:]
                radii.append(np.linalg.norm(points, axis=1).max())
            assert min(radii) <= closing[joint] + 1e-9


def test_reach_names_what_stands_in_the_way():
    points = np.array([[0.24, 0.2, 0.11], [2, 0, 0.1], [0.24, 0.2, 0.04], [0.3, 0.0, -0.06]])
    assert [str(why or "") for why in workspace_of(block()).reach(points, np.tile(DOWN, (4, 1)))] == [
        "",
        "out of reach",
        "the nozzle would hit the part",
        "the nozzle would hit the table",
    ]


def test_a_near_miss_owes_nothing_to_the_posture_before_it():
    workspace = workspace_of(ring())
    postures = postures_round(workspace, 3000, 1)
    rows, _, slopes = workspace.collisions.near_misses(postures, 0.01)
    backward, _, again = workspace.collisions.near_misses(postures[::-1], 0.01)
    assert len(rows) > 1000 and np.array_equal(slopes, again[np.argsort(-backward, kind="stable")])


def test_probes_count_the_free_postures_before_the_first_that_is_not(workspace):
    collisions, shares = workspace.collisions, np.array([0.5, 0.1, 0.9, 0.3])
    starts = postures_round(workspace, 300, 4)
    ends = starts + np.random.default_rng(4).normal(0, 0.4, starts.shape)
    free = collisions.free(starts[:, None] + shares[:, None] * (ends - starts)[:, None])
    counts = collisions.free_probes(starts, ends, shares)
    assert np.array_equal(counts, free.cumprod(axis=1).sum(axis=1)) and set(counts) == {0, 1, 2, 3, 4}
