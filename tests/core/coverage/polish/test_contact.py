import numpy as np
import pytest
from scipy.spatial import KDTree

from depowder_addon.core.coverage.polish.contact import Pad
from depowder_addon.core.coverage.polish.surface.spline import fit_spline
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings

PAD = Pad(radius=0.06, depth=0.002)
ANGLES = np.radians([0, 20, 45, 70, 90, 135])


def widths(first, second, angles=ANGLES):
    return PAD.half_width(np.tile([first, second], (len(angles), 1)), angles)


@pytest.mark.parametrize("radius", [0.02, 0.1, -0.25])
def test_a_sphere_is_touched_on_the_base_of_its_cap(radius):
    cap = np.sqrt(radius**2 - (abs(radius) - PAD.depth) ** 2)
    assert widths(1 / radius, 1 / radius) == pytest.approx(cap)


def test_a_plane_and_a_gentle_dome_take_the_whole_pad():
    assert widths(0, 0) == pytest.approx(PAD.radius)
    assert widths(1, 0.5) == pytest.approx(PAD.radius)


def test_a_wire_thinner_than_the_depth_is_touched_across_its_width():
    assert widths(1000, 0)[0] == pytest.approx(0.001)


def test_a_cylinder_is_touched_on_a_band_as_long_as_the_pad():
    chord = np.sqrt(0.05**2 - 0.048**2)
    corner = (chord + np.sqrt(PAD.radius**2 - chord**2)) / np.sqrt(2)
    assert widths(20, 0, np.radians([0, 45, 90])) == pytest.approx([chord, corner, PAD.radius])


def test_a_saddle_is_touched_to_the_rim_along_its_asymptotes():
    chord = np.sqrt(0.1**2 - 0.098**2)
    tip = np.sqrt((PAD.radius**2 + chord**2) / 2)  # where x² − y² = chord² meets the rim
    assert widths(10, -10, np.radians([0, 45, 90])) == pytest.approx([tip, PAD.radius, tip])


def test_the_model_agrees_with_pressing_a_disc_on_any_quadric():
    x, y = np.mgrid[-0.07:0.07:0.0004, -0.07:0.07:0.0004].reshape(2, -1)
    for first, second in np.random.default_rng(0).uniform(-12, 12, (10, 2)):
        surface = KDTree(np.column_stack([x, y, -(first * x**2 + second * y**2) / 2]), balanced_tree=False)
        _, touched = PAD.touches(surface, np.zeros((1, 3)), np.array([[0, 0, 1.0]]))
        pressed = (np.outer(np.cos(ANGLES), x[touched]) + np.outer(np.sin(ANGLES), y[touched])).max(axis=1)
        assert widths(first, second) == pytest.approx(pressed, abs=0.0006)


@pytest.mark.parametrize(
    ("height", "curvatures"),
    [
        (lambda x, y: np.sqrt(0.2**2 - x**2 - y**2), (5, 5)),
        (lambda x, y: -np.sqrt(0.2**2 - x**2 - y**2), (-5, -5)),
        (lambda x, y: np.sqrt(0.2**2 - (0.6 * x + 0.8 * y) ** 2), (5, 0)),
    ],
)
def test_a_fit_has_the_true_curvatures_on_its_slopes(height, curvatures):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(-0.1, 0.1, (2, 20_000))
    points = np.column_stack([x, y, height(x, y) + rng.normal(0, 1e-4, len(x))])
    surface = fit_spline(np.eye(4), np.array([0.1, 0.1]), points, np.ones(len(x)), 0.025)
    uv = rng.uniform(-0.07, 0.07, (50, 2))
    found, directions = surface.curvatures(uv)
    assert np.abs(found - curvatures).max() < 0.25
    assert np.abs((directions * surface.normals(uv)).sum(axis=2)).max() < 1e-9
    if curvatures[1] == 0:
        assert np.abs(directions[1] @ [-0.8, 0.6, 0]).min() > 0.999
    assert surface.turned().points(uv[:, ::-1] * [1, -1]) == pytest.approx(surface.points(uv))


def test_the_depth_is_the_force_over_the_stiffness():
    settings = Settings.of({"strategy": "polish"})
    assert Pad.of(settings) == PAD
    assert Pad.of(settings.changed({"polish.stiffness": 58e6})).depth == pytest.approx(0.17e-6, rel=0.02)
    for force, cause in ((0, "no force"), (150, "thickness")):
        with pytest.raises(InputError, match=cause):
            Pad.of(settings.changed({"controller.force": force}))
