from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Body
from depowder_addon.core.motion.layers import choose_postures
from depowder_addon.core.motion.program import plan_transit
from depowder_addon.core.motion.stops import link_postures
from depowder_addon.core.motion.transits import Transits
from depowder_addon.core.motion.verification import verify
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.runtime.errors import PlanningError
from tests.made_cells import DOWN, HOME, block, postures_round, ring, workspace_of


@pytest.mark.parametrize("seed", range(5))
def test_the_chosen_postures_are_the_quickest_of_all_choices(seed):
    workspace = workspace_of(block())
    options = np.random.default_rng(seed).uniform(-3, 3, (3, 2, 6))

    def seconds(chains):
        home = np.broadcast_to(HOME, (len(chains), 1, 6))
        steps = np.abs(np.diff(np.concatenate([home, chains, home], axis=1), axis=1))
        return (np.sqrt(steps.max(axis=2)) + 0.1 * steps.max(axis=2) + 0.05 * steps.sum(axis=2)).sum(axis=1)

    every = np.array(list(product(*(workspace.postures.all_wraps(layer)[0] for layer in options))))
    chosen, _ = choose_postures(workspace.postures, options, HOME)
    assert seconds(chosen[None])[0] == pytest.approx(seconds(every).min())


def test_transits_between_any_free_postures_verify():
    workspace = workspace_of(ring())
    postures = postures_round(workspace, 60, 0)
    postures = postures[workspace.collisions.free(postures, room=0.004)][:9]
    assert not workspace.collisions.free_moves(postures[:-1], postures[1:]).all()
    for start, goal in pairwise(postures):
        trajectory = plan_transit(workspace, start, goal)
        assert np.allclose(trajectory.joints[[0, -1]], [start, goal]) and not trajectory.valve.any()
        assert verify(trajectory, workspace.cell, workspace.part, 0.002) >= 0.002


def test_a_low_wall_is_passed_by_retracting():
    plain = workspace_of(block())
    wall = Body("wall", box((0.25, -0.001, 0), (0.35, 0.001, 0.06)))
    workspace = Workspace(replace(plain.cell, obstacles=(wall,)), plain.part, plain.settings)
    options = workspace.free_postures(np.array([[0.3, -0.03, 0], [0.3, 0.03, 0]]), np.tile(DOWN, (2, 1)))
    start, goal = options[:, np.isfinite(options[..., 0]).all(axis=0).argmax()]
    path = Transits(workspace).between(start, goal)
    assert len(path) in (3, 4) and workspace.collisions.free_moves(path[:-1], path[1:]).all()


def test_there_is_no_transit_from_inside_a_collision():
    with pytest.raises(PlanningError, match=r"at its start, the .* touches"):
        plan_transit(workspace_of(block()), HOME + np.array([0, 2.5, 0, 0, 0, 0]), HOME)


def test_an_island_of_postures_is_given_up_at_once():
    workspace, rounds = workspace_of(block()), []

    class Moat(Transits):
        """No way leads from one side of base angle 1 to the other."""

        def along(self, starts, goals):
            rounds.append(len(starts))
            return [self.between(*ends) for ends in zip(starts, goals, strict=True)]

        def between(self, start, goal):
            return np.array([start, goal]) if (start[0] > 1) == (goal[0] > 1) else None

    options = np.tile(HOME, (12, 2, 1))
    options[1:11, :, 0] = np.linspace(1.5, 2, 20).reshape(10, 2)
    visited, paths = link_postures(workspace, Moat(workspace), options)
    assert (visited.tolist(), len(paths), len(rounds)) == ([0, 11], 3, 2)


def test_the_shoulder_is_not_wrapped_through_the_table():
    postures = workspace_of(block()).postures
    assert (postures.lower[1], postures.upper[1]) == pytest.approx((-1.5 * np.pi, 0.5 * np.pi))


def test_the_base_goes_the_long_way_round_a_post_beside_it():
    plain = workspace_of(block())
    assert plain.collisions.base_swing(HOME) == (-np.inf, np.inf)
    post = Body("post", box((0.11, 0.09, 0), (0.13, 0.11, 0.25)))
    workspace = Workspace(replace(plain.cell, obstacles=(post,)), plain.part, plain.settings)
    low, high = workspace.postures.lower[0], workspace.postures.upper[0]
    assert 1.5 * np.pi < high - low < 2 * np.pi
    assert not workspace.collisions.free(HOME + np.outer([low, high], np.eye(6)[0])).any()
    behind = HOME + np.pi * np.eye(6)[0]
    wrap = workspace.postures.wrapped(behind, HOME)
    assert workspace.collisions.free_moves(np.array([HOME, HOME]), np.array([wrap, behind])).tolist() == [
        1,
        0,
    ]
