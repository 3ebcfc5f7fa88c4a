from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.cli.summary import summarise
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.geometry.shapes import box, convex_hull
from depowder_addon.core.holding.post import build_post, holds, lowest_over
from depowder_addon.core.inputs.preparation import prepare_part
from depowder_addon.core.model.cell import Body
from depowder_addon.core.planner import plan_part
from depowder_addon.core.settings import Settings
from depowder_addon.core.tools.jet import spot_of
from depowder_addon.core.tools.target import build_target, strikes
from tests.made_cells import DOWN, block, part_of, workspace_of

PLACE = pose((0.24, 0.2, 0.08))
LEGS = [box((x, -0.01, 0), (x + 0.008, 0.01, 0.04)) for x in (-0.03, 0.022)]


def test_the_post_is_carried_up_to_an_arch():
    arch = part_of(joined([*LEGS, box((-0.03, -0.01, 0.04), (0.03, 0.01, 0.05))]).transformed(PLACE))
    post = build_post(arch, 0.02)
    assert np.allclose(post.mesh.bounds, [(0.23, 0.19, 0), (0.25, 0.21, 0.12)]) and holds(post, arch)


@pytest.mark.parametrize("seed", range(5))
def test_the_lowest_point_over_a_rectangle_is_that_of_a_linear_program(seed):
    from scipy.optimize import linprog

    solid = convex_hull(np.random.default_rng(seed).normal(size=(12, 3)))
    footprint = np.array([[0.1, -0.2], [0.3, 0.4]])
    limits = (solid.normals * solid.centroids).sum(axis=1)
    best = linprog([0, 0, 1], solid.normals, limits, bounds=[*footprint.T, (None, None)])
    assert lowest_over(solid, footprint) == pytest.approx(best.fun if best.success else np.inf)


def test_a_post_with_nothing_above_it_is_warned_of_at_the_top():
    plan = plan_part(prepare_part("legs", joined(LEGS), PLACE, Settings()), Settings())
    assert "holds nothing" in summarise(plan, []).splitlines()[1]
    assert plan.cell.holder.mesh.bounds[1, 2] == pytest.approx(0.08)


def test_what_the_post_covers_is_not_cleaned_and_says_why():
    settings = Settings.of({"cell.holder_width": 0.03})
    cube = prepare_part("cube", box((-0.015, -0.015, 0), (0.015, 0.015, 0.03)), PLACE, settings)
    findings = plan_part(cube, settings).findings
    assert 80 < findings.figures["cleaned_pct"] <= 83.4 and not findings.warnings
    assert findings.problems[0].reason == "under the holder"
    assert findings.problems[0].area == pytest.approx(9e-4, rel=0.1)


def test_an_obstacle_casts_a_shadow():
    cell = workspace_of(block()).cell
    roof = Body("roof", box((0.24, 0.1, 0.12), (0.3, 0.3, 0.121)))
    part = replace(cell, obstacles=(roof,)).holding(block())
    target = build_target(part, spot_of(Settings().jet), 20_000, np.random.default_rng(0))
    struck = target.points[strikes(target, np.array([0.24, 0.2, 0.11]), DOWN)[1]]
    assert struck[:, 0].max() < 0.24
    assert len(struck) / 20_000 * part.work_area == pytest.approx(Settings().jet.spot_area / 2, rel=0.1)
