import numpy as np
import pytest

from depowder_addon.core.controller.nozzle_locating import locate_nozzle
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.runtime.errors import InputError

AROUND = np.array([10, 80, 200, 260])


def touches_of(nozzle, degrees=AROUND, behind=0.08, radii=(0.007, 0.01)):
    x, y = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    rim = np.c_[radii[0] * x, radii[0] * y, 0 * x]
    barrel = np.c_[radii[1] * y, radii[1] * x, -behind * (1 + x / 10)]
    return np.r_[rim, barrel] @ nozzle[:3, :3].T + nozzle[:3, 3]


@pytest.mark.parametrize("seed", range(8))
def test_any_nozzle_is_found_exactly_and_closely_from_rough_touches(seed):
    rng = np.random.default_rng(seed)
    nozzle = pose(rng.uniform(-0.4, 0.4, 3), rng.uniform(-3, 3, 3) if seed else (np.pi, 0, 0))
    found = locate_nozzle(touches_of(nozzle))
    assert np.r_[found.mouth, found.direction] == pytest.approx(np.r_[nozzle[:3, 3], nozzle[:3, 2]], abs=1e-6)
    assert found.radii == pytest.approx((0.007, 0.01))
    rough = locate_nozzle(touches_of(nozzle) + rng.normal(0, 0.0002, (8, 3)))
    rough.require_sound(0.01)
    assert np.linalg.norm(rough.mouth + 0.05 * rough.direction - (nozzle @ (0, 0, 0.05, 1))[:3]) < 0.001


@pytest.mark.parametrize(
    ("touches", "message"),
    [
        (touches_of(pose())[:7], "7 touches"),
        (touches_of(pose()) * np.nan, "not a number"),
        (touches_of(pose(), behind=0.01), "too near the mouth"),
        (touches_of(pose(), AROUND / 3), "one side"),
        (np.repeat([[0.0, 0, 0], [0, 0, 0.1]], 3, axis=0), "one side"),
        (touches_of(pose()) + np.outer(np.arange(8) == 1, (0, 0, 0.006)), "Touch again"),
        (touches_of(pose(), radii=(0.007, 0.014)), "Raise nozzle.radius"),
    ],
)
def test_poor_touches_are_refused(touches, message):
    with pytest.raises(InputError, match=message):
        locate_nozzle(touches).require_sound(0.01)
