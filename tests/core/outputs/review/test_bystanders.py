from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.outputs.review.bystanders import SweptSpace
from tests.made_plans import made_plan


@pytest.mark.parametrize("seed", range(4))
def test_a_speck_is_found_wherever_the_nozzle_passes_even_between_rows(seed):
    """The nozzle, a box, swings round the first joint in strides far longer than it is wide."""
    plan, rng = made_plan(), np.random.default_rng(seed)
    origins = np.tile(np.eye(4), (6, 1, 1))
    origins[1, 0, 3] = 0.3
    joints = np.outer(np.linspace(0, 3, 11), np.eye(6)[0])
    trajectory = Trajectory(np.linspace(0, 1, 11), joints, *np.zeros((2, 11), bool))
    space = SweptSpace(
        replace(
            plan, cell=replace(plan.cell, arm=replace(plan.cell.arm, origins=origins)), trajectory=trajectory
        )
    )
    clearance, outermost = plan.settings.cell.clearance, np.hypot(0.31, 0.01)

    def speck(radius, angle, height):
        centre = np.array([radius * np.cos(angle), radius * np.sin(angle), height])
        return box(centre - 1e-5, centre + 1e-5)

    for angle in rng.uniform(0.1, 2.9, 5):
        assert space.meets(speck(0.3, angle, 0.05))
        assert space.meets(speck(outermost + 0.4 * clearance, angle, 0.05))
        assert not space.meets(speck(outermost + 1.1 * clearance, angle, 0.05))
        assert not space.meets(speck(0.3, angle, 0.1 + 1.1 * clearance))
        assert not space.meets(speck(0.3, -angle - 0.1, 0.05))
