"""The jet against closed forms, and its soft version against the exact one."""

import numpy as np
import pytest
from scipy.special import erf

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.trajectory import ToolTrace
from depowder_addon.core.settings.jet import FOOTPRINTS, JetSettings
from depowder_addon.core.tools.jet import jet_of, least_dose_of_passes, wearing
from depowder_addon.core.tools.neighbours import find_neighbours, new_shadows
from depowder_addon.core.tools.soft_jet import add_doses, soften
from depowder_addon.core.tools.target import build_target, doses
from tests.made_cells import DOWN, part_of, ring

PLATE = part_of(box((-0.04, -0.04, -0.002), (0.04, 0.04, 0)))
TOP = np.flatnonzero(PLATE.mesh.normals[:, 2] > 0.5)
R = JetSettings().spot_radius


def cone(footprint="bell"):
    return jet_of(JetSettings(footprint=footprint, spread=np.radians(4)))


def held(tip, direction=DOWN):
    return ToolTrace(np.array([tip], float), np.array([direction], float), np.ones(1))


@pytest.mark.parametrize("footprint", FOOTPRINTS)
@pytest.mark.parametrize("distance", [0.032, 0.05, 0.068])
def test_every_footprint_carries_the_same_media_at_any_distance(footprint, distance):
    target = build_target(PLATE, cone(footprint), 60_000, np.random.default_rng(0), TOP)
    dose, _ = doses(target, held((0, 0, distance)))
    assert dose.mean() * 0.08**2 == pytest.approx(np.pi * R**2, rel=0.03)


@pytest.mark.parametrize("distance", [0.035, 0.065])
def test_a_stripe_has_the_gaussians_line_integral(distance):
    target = build_target(PLATE, cone(), 4000, np.random.default_rng(0), TOP)
    tips = np.linspace(-0.06, 0.06, 241)[:, None] * [1, 0, 0] + distance * DOWN
    dose, _ = doses(target, ToolTrace(tips, np.tile(DOWN, (241, 1)), np.full(241, 0.0005 / 0.08)))
    width, y = R + (distance - 0.05) * np.tan(np.radians(4)), target.points[:, 1]
    line = np.pi**0.5 * R**2 / (width * 0.08) * np.exp(-((y / width) ** 2))
    assert dose == pytest.approx(line * erf(np.sqrt(np.maximum(4 - (y / width) ** 2, 0))), abs=0.001)


def test_a_jet_that_is_too_near_or_grazes_wears_and_does_not_clean():
    target = build_target(PLATE, cone(), 20_000, np.random.default_rng(0), TOP)
    slant = np.array([np.sin(1.25), 0, np.cos(1.25)])
    for trace in (held((0, 0, 0.02)), held(0.04 * slant, slant)):
        dose, wear = doses(target, trace)
        assert dose.max() == 0 and wear.mean() * 0.08**2 > 0.7 * np.pi * R**2


def test_close_passes_give_the_media_over_their_spacing():
    assert least_dose_of_passes(cone(), R / 4) == pytest.approx(4 * np.pi * R * (1 - np.exp(-4)), rel=0.01)


@pytest.mark.parametrize("footprint", FOOTPRINTS)
def test_the_soft_jet_sharpens_to_the_exact_one(footprint):
    part, rng = ring(), np.random.default_rng(0)
    target = build_target(part, cone(footprint), 4000, rng)
    directions = target.normals[::4] + rng.normal(0, 0.3, (1000, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    aims, seconds = target.points[::4].copy(), np.full(1000, 0.01)
    exact = np.column_stack(doses(target, ToolTrace(aims + 0.05 * directions, directions, seconds)))
    near = find_neighbours(target, wearing(target.jet), 0.5 * R, new_shadows(target), aims, directions)
    soft = np.zeros((4000, 2), np.float32)
    add_doses(soften(target.jet, 0.2, 0.05, 0.02), near, aims, directions, seconds, soft)
    assert soft.mean(axis=0) == pytest.approx(exact.mean(axis=0), rel=0.03)
    assert np.abs(soft - exact).mean() < 0.07 * exact.mean()
