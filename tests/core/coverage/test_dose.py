import numpy as np
import pytest

from depowder_addon.core.coverage.dose import assess_jet
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.model.toolpath import Cause, ToolPath, reach_anywhere
from depowder_addon.core.model.trajectory import ToolTrace
from depowder_addon.core.settings import Settings
from depowder_addon.core.tools.jet import spot_of
from depowder_addon.core.tools.protection import Protection
from depowder_addon.core.tools.target import build_target, doses, strikes
from tests.made_cells import DOWN, block, part_of, reach_nowhere, reach_where

JET, TOP = Settings().jet, np.array([0.24, 0.2, 0.11])


def struck_spots(part, aim, direction):
    target = build_target(part, spot_of(JET), 60_000, np.random.default_rng(0))
    return len(strikes(target, aim, direction)[1]) * part.work_area / 60_000 / JET.spot_area


@pytest.mark.parametrize(("degrees", "spots"), [(0, 1), (45, 2**0.5), (59, 1.9416), (61, 0)])
def test_a_slanted_spot_grows_until_the_jet_grazes(degrees, spots):
    direction = np.array([np.sin(np.radians(degrees)), 0, np.cos(np.radians(degrees))])
    assert struck_spots(block(), TOP, direction) == pytest.approx(spots, rel=0.03)


@pytest.mark.parametrize(("rise", "spots"), [(0.019, 1), (0.021, 0), (-0.019, 1), (-0.021, 0)])
def test_the_jet_works_only_within_its_range(rise, spots):
    assert struck_spots(block(), TOP + rise * DOWN, DOWN) == pytest.approx(spots, rel=0.03)


def test_a_roof_shades_what_is_under_it():
    roofed = part_of(joined([block().mesh, box((0.24, 0.18, 0.14), (0.26, 0.22, 0.141))]))
    assert struck_spots(roofed, TOP, DOWN) == pytest.approx(0.5, rel=0.05)


def test_a_pass_gives_each_point_its_chord_over_the_speed():
    target = build_target(block(), spot_of(JET), 3000, np.random.default_rng(0))
    tips = TOP + JET.standoff * DOWN + np.linspace(-0.03, 0.03, 601)[:, None] * [1, 0, 0]
    dose, _ = doses(target, ToolTrace(tips, np.tile(DOWN, (601, 1)), np.full(601, 1e-3)))
    chords = 2 * np.sqrt(np.maximum(JET.spot_radius**2 - (target.points[:, 1] - 0.2) ** 2, 0))
    assert np.allclose(dose, chords / 0.1 * (target.normals[:, 2] > 0.5), atol=1.1e-3)


@pytest.mark.parametrize(
    ("reach", "reason"),
    [
        (reach_anywhere, "not worth the detour"),
        (reach_nowhere, "out of reach"),
        (reach_where(lambda *_: False, Cause.COLLISION), "no room for the arm"),
    ],
)
def test_one_stop_cleans_one_spot_and_the_rest_has_a_reason(reach, reason):
    part, trace = block(), ToolTrace((TOP + JET.standoff * DOWN)[None], DOWN[None], np.array([0.1]))
    findings = assess_jet(part, Settings(), ToolPath(), trace, reach)
    assert findings.figures["cleaned_pct"] == pytest.approx(100 * JET.spot_area / part.work_area, rel=0.03)
    assert findings.problems[0].reason == reason
    assert sum(problem.area for problem in findings.problems) == pytest.approx(
        part.work_area - JET.spot_area, rel=0.02
    )


def test_protection_sees_a_jet_that_only_brushes_a_face_or_is_out_of_range():
    part = part_of(block().mesh, np.where(block().mesh.normals[:, 2] > 0.5, FaceRole.PROTECT, FaceRole.WORK))
    tips = TOP + np.array([[0.026, 0, 0.05], [0, 0, 0.15], [0.035, 0, 0.05]])
    assert Protection(part, JET).struck(tips, np.tile(DOWN, (3, 1))).tolist() == [True, True, False]
