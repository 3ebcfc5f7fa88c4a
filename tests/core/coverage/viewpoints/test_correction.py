import sys

import numpy as np
import pytest

from depowder_addon.core.coverage.viewpoints import candidate_rays as rays_module
from depowder_addon.core.coverage.viewpoints.candidate_rays import candidate_rays, pack_rays, ray_spacing
from depowder_addon.core.coverage.viewpoints.correction import correct_rays, upright
from depowder_addon.core.model.toolpath import reach_anywhere
from depowder_addon.core.settings import PRESETS, Settings
from tests.made_cells import reach_nowhere, reach_where

SPACING = ray_spacing(Settings().jet)


def correct(part, point, normal, reach=reach_anywhere, values=None):
    settings = Settings.of(values or {})
    return correct_rays(part, settings, reach, np.array([point], float), np.array([normal], float))[0]


def test_spots_of_neighbouring_rays_just_touch():
    radius, standoff = Settings().jet.spot_radius, Settings().jet.standoff
    equation_14 = 2 * radius * np.cos(np.arctan(radius / standoff))
    assert 2 * standoff * np.sin(SPACING / 2) == pytest.approx(equation_14)


@pytest.mark.parametrize(("degrees", "fewest"), [(0, 1), (10, 1), (20, 7), (35, 18), (60, 40)])
def test_rays_fill_the_cone_from_its_axis_outward_and_keep_apart(degrees, fewest):
    """Plain rings hold 1, 7, 18 and 34 rays, so the widest case needs the solver's packing."""
    rays = pack_rays(SPACING, np.radians(degrees))
    assert len(rays) >= fewest
    assert np.array_equal(rays[0], [0, 0, 1])
    assert np.allclose(np.linalg.norm(rays, axis=1), 1)
    assert (np.diff(rays[:, 2]) <= 1e-4).all() and rays[-1, 2] >= np.cos(np.radians(degrees))
    assert np.triu(rays @ rays.T, 1).max() <= np.cos(SPACING)


def test_cached_rays_need_no_solver_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setattr(rays_module, "cache_folder", lambda name: tmp_path)
    rays = candidate_rays(SPACING, 0.4)
    (stored,) = tmp_path.iterdir()
    for damage in b"", stored.read_bytes()[:-9], stored.read_bytes()[:-8] + bytes(8):
        stored.write_bytes(damage)
        assert np.array_equal(candidate_rays(SPACING, 0.4), rays)
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    assert np.array_equal(candidate_rays(SPACING, 0.4), rays)


@pytest.mark.parametrize("values", [{}, *PRESETS.values()])
def test_the_usual_rays_are_shipped_and_the_solver_still_makes_them(values, monkeypatch):
    settings = Settings.of(values)
    spacing, cone = ray_spacing(settings.jet), settings.viewpoints.max_tilt
    # The solver's answer shifts with the processor's rounding, and may take a ray just over the rim.
    shift = spacing / 10
    packed = pack_rays(spacing, cone + shift)
    monkeypatch.delattr(rays_module, "cache_folder")
    shipped = candidate_rays(spacing, cone)
    assert abs(len(shipped) - (packed[:, 2] >= np.cos(cone)).sum()) <= 1
    assert (shipped @ packed.T).max(axis=1).min() > np.cos(shift)


def test_a_free_ray_stays_direct(parts):
    view = correct(parts["block"], (0.02, 0.01, 0.02), (0, 0, 1))
    assert (view.status, view.reason, view.direction.tolist()) == ("direct", "", [0, 0, 1])


def test_a_ray_in_a_bore_tilts_just_enough_to_leave_it(parts):
    view = correct(parts["tube"], (0.008, 0, 0.012), (-1, 0, 0))
    assert (view.status, view.reason) == ("corrected", "hidden")
    least = np.arctan(0.008 / 0.016)
    assert least - 0.01 < np.arccos(view.direction @ view.normal) < least + SPACING


def test_a_ray_that_no_tilt_frees_keeps_its_reason(parts):
    view = correct(parts["tube"], (0.008, 0, 0.012), (-1, 0, 0), values={"viewpoints.max_tilt": 0.4})
    assert (view.status, view.reason, view.usable) == ("unreachable", "hidden", False)
    view = correct(parts["block"], (0.02, 0.01, 0.02), (0, 0, 1), reach_nowhere)
    assert (view.status, view.reason) == ("unreachable", "out of reach")


def test_the_limit_from_the_vertical_raises_a_level_ray(parts):
    view = correct(parts["block"], (0.04, 0.01, 0.01), (1, 0, 0), upright(reach_anywhere, np.pi / 3))
    assert (view.status, view.reason) == ("corrected", "too far from the vertical")
    assert 0.5 <= view.direction[2] < np.cos(np.pi / 3 - 1.5 * SPACING)


@pytest.mark.parametrize("bearing", np.radians(range(0, 360, 25)))
def test_a_way_in_at_the_limit_of_tilt_is_found_on_every_side(parts, bearing):
    side = np.array([np.cos(bearing), np.sin(bearing), 0])

    def from_one_side(points, directions):
        return reach_where(lambda *_: directions @ side > np.sin(np.radians(58)))(points, directions)

    view = correct(parts["block"], (0.02, 0.01, 0.02), (0, 0, 1), from_one_side)
    assert view.status == "corrected" and view.direction[2] >= 0.5
