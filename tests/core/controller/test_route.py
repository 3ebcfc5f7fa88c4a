import numpy as np
import pytest

from depowder_addon.core.controller.route import route_from


@pytest.mark.parametrize("time", np.random.default_rng(0).uniform(0.1, 2.9, 12))
def test_a_resumed_route_is_the_same_path_from_rest(plan, time):
    whole = plan.trajectory
    route = route_from(whole, plan.cell, plan.settings.controller, time)
    rest, rows = route.trajectory, len(route.trajectory.time)
    assert time - 0.02 <= route.plan_time(0) <= time
    assert np.array_equal(rest.joints, whole.joints[-rows:]) and np.array_equal(
        rest.valve, whole.valve[-rows:]
    )
    spans = np.diff(rest.time)
    assert (spans >= np.diff(whole.time[-rows:]) - 1e-12).all()
    speeds = np.vstack([np.zeros(6), np.diff(rest.joints, axis=0) / spans[:, None]])
    accelerations = np.diff(speeds, axis=0) / ((np.r_[0, spans[:-1]] + spans) / 2)[:, None]
    assert np.abs(accelerations).max() <= 4
    assert rest.duration < whole.duration - time + 0.5
