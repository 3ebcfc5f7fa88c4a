import numpy as np

from depowder_addon.core.blasting.repair import held_back
from depowder_addon.core.motion.legs import Leg
from tests.made_cells import HOME, block, workspace_of


def test_steps_into_the_table_are_taken_back_and_the_others_kept():
    workspace = workspace_of(block())
    before = Leg.of(HOME + np.outer(np.linspace(-2, -3, 40), np.eye(6)[0]), 0.2)
    controls = before.controls + 0.05 * np.eye(6)[4]
    controls[18:22, 1] = 0.6  # the shoulder, far below level
    after = Leg.of(controls, 0.1)
    assert not before.blocked(workspace.collisions).any() and after.blocked(workspace.collisions).any()

    mended = held_back(workspace, before, after)
    assert not mended.blocked(workspace.collisions).any()
    assert np.array_equal(mended.controls[:10], controls[:10]) and (mended.spans[:10] == 0.1).all()
    assert (mended.controls[19:21, 1] > HOME[1] + 0.1).all()  # no more than it must


def test_a_leg_that_was_in_something_is_free_to_move():
    workspace = workspace_of(block())
    before = Leg.of(np.tile(HOME + 2.2 * np.eye(6)[1], (12, 1)), 0.2)
    after = Leg.of(before.controls - 0.05 * np.eye(6)[1], 0.2)
    assert after.blocked(workspace.collisions).all()
    assert np.array_equal(held_back(workspace, before, after).controls, after.controls)
