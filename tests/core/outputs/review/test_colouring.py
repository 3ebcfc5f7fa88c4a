from itertools import combinations, permutations

import numpy as np
import pytest

from depowder_addon.core.coverage import missed
from depowder_addon.core.coverage.polish import assessment
from depowder_addon.core.design import check
from depowder_addon.core.geometry.frames import cone_directions
from depowder_addon.core.geometry.shapes import box, convex_hull
from depowder_addon.core.model.findings import Layer
from depowder_addon.core.model.part import FaceRole, Part
from depowder_addon.core.outputs.report.wording import shown_figures
from depowder_addon.core.outputs.review import palette
from depowder_addon.core.outputs.review.colouring import colour_layer, colour_plan
from depowder_addon.core.outputs.review.drawings import RAY_COLOURS
from depowder_addon.core.outputs.review.reasons import UNKNOWN, reasons_of

# Viénot, Brettel and Mollon's projections, in linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


LABEL_SETS = missed.LABELS, assessment.LABELS, check.LABELS


def colours_of(labels):
    return tuple(dict.fromkeys(reason.colour for reason in reasons_of(labels)))


def part_of(mesh, roles=None):
    return Part("part", np.eye(4), mesh, np.zeros(len(mesh.faces), int) if roles is None else np.array(roles))


def cube(roles=None):
    return part_of(box((0, 0, 0), (1, 1, 1)), roles)


def lab(linear):
    xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]) @ linear
    x, y, z = np.cbrt(np.maximum(xyz / [0.9505, 1, 1.089], 0.008856))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize(
    "colours",
    [palette.REGIONS[:6], *map(colours_of, LABEL_SETS), palette.BANDS, tuple(RAY_COLOURS.values())],
)
def test_colours_that_are_shown_together_stay_apart(vision, colours):
    seen = [lab(np.array(VISION[vision]) @ palette.to_linear(colour)) for colour in colours]
    assert min(np.linalg.norm(first - second) for first, second in combinations(seen, 2)) > 15


@pytest.mark.parametrize("count", [1, 7, 300])
def test_neighbouring_regions_differ_and_each_has_one_colour(count):
    mesh = convex_hull(cone_directions(3000, np.pi))
    seeds = mesh.normals[np.random.default_rng(count).choice(len(mesh.faces), count, replace=False)]
    regions = 5 * np.argmax(mesh.normals @ seeds.T, axis=1)
    colouring = colour_layer(Layer("Clusters", "regions", regions), part_of(mesh))
    same_colour = (colouring.colours[:, None] == colouring.colours[mesh.neighbours]).all(axis=2)
    assert np.array_equal(same_colour, regions[:, None] == regions[mesh.neighbours])
    assert [entry.label for entry in colouring.legend] == [f"{count} in all"]


def test_faces_in_no_region_are_named():
    [entry] = colour_layer(Layer("Cells", "regions", np.full(12, -1)), cube()).legend
    assert (entry.label, entry.share) == ("In none", pytest.approx(1))


def test_categories_are_listed_by_area_and_absent_ones_left_out():
    layer = Layer("Missed", "categories", np.array([0] * 6 + [1] * 2 + [3] * 4), ("ok", "hidden", "x", "far"))
    colouring = colour_layer(layer, cube())
    assert [entry.label for entry in colouring.legend] == ["Ok", "Far", "Hidden"]
    assert [entry.share for entry in colouring.legend] == pytest.approx([1 / 2, 1 / 3, 1 / 6])
    assert [tuple(colouring.colours[face]) for face in (0, 8, 6)] == [e.colours[0] for e in colouring.legend]


def test_a_scalar_is_banded_round_its_target():
    values = np.array([0, 0.69, 0.7, 99, np.nan, *[0.7] * 7], np.float32)
    legend = colour_layer(Layer("Dose", "scalar", values, unit="s", target=0.7), cube()).legend
    assert {entry.label: round(entry.share * 12) for entry in legend} == {
        "Under 0.07 s": 1,
        "0.35 to 0.7 s": 1,
        "0.7 to 1.4 s (target)": 8,
        "Over 2.8 s": 1,
        "No value": 1,
    }


def test_marked_faces_show_their_role_and_count_for_nothing():
    part = cube([FaceRole.SKIP, FaceRole.PROTECT] + [FaceRole.WORK] * 10)
    colouring = colour_layer(Layer("Missed", "categories", np.array([1, 1] + [0] * 10), ("ok", "far")), part)
    assert [entry.label for entry in colouring.legend] == ["Ok", "Skipped", "Kept clear"]
    assert colouring.colours[:2].tolist() == [list(palette.SLATE), list(palette.INK)]


@pytest.mark.parametrize("labels", LABEL_SETS)
def test_each_reason_has_a_colour_of_its_own_whatever_else_occurs(labels):
    reasons = reasons_of(labels)
    assert UNKNOWN not in reasons
    counted = [reason.colour for reason in reasons if reason.counted]
    assert len(set(counted)) == len(counted) and not set(counted) & set(RAY_COLOURS.values())
    for seed in range(5):
        values = np.random.default_rng(seed).integers(len(labels), size=12)
        colours = colour_layer(Layer("Missed", "categories", values, labels), cube()).colours
        assert colours.tolist() == [list(reasons[value].colour) for value in values]


@pytest.mark.parametrize("colours", [*map(colours_of, LABEL_SETS), palette.BANDS])
def test_no_shadow_turns_one_colour_into_another(colours):
    for lit, shaded in permutations(colours, 2):
        for light in np.linspace(0.55, 1, 10):
            darker = palette.to_linear(tuple(light * channel for channel in shaded))
            assert np.linalg.norm(lab(palette.to_linear(lit)) - lab(darker)) > 15


def test_the_legends_give_the_plans_own_cleaned_share(real_plan):
    legends = {name: colouring.legend for name, colouring in colour_plan(real_plan).items()}
    cleaned = real_plan.findings.figures["cleaned_pct"] / 100
    assert legends["Missed"][0].share == pytest.approx(cleaned)
    assert sum(entry.share for entry in legends["Missed"]) == pytest.approx(1)
    met = [entry.share for entry in legends["Dose"] if entry.colours[0] in palette.BANDS[3:]]
    assert sum(met) == pytest.approx(cleaned)


def test_a_polished_parts_shares_are_of_what_is_counted_as_its_figures_are():
    states = (
        [assessment.COVERED] * 3 + [assessment.OVERLAPPED] * 2 + [assessment.MISSED] + [assessment.MARGIN] * 6
    )
    legend = colour_layer(Layer("Coverage", "categories", np.array(states), assessment.LABELS), cube()).legend
    assert [(entry.label, entry.share and round(entry.share * 6, 9)) for entry in legend] == [
        ("Covered once", 3),
        ("Covered more than once", 2),
        ("Missed", 1),
        ("Not counted: edge margin", None),
    ]


def test_the_placements_coarse_survey_is_shown_as_a_gain_and_never_as_a_share():
    figures = {
        "cleaned_pct": 89.7,
        "in_reach_before_placement_pct": 75.1,
        "in_reach_after_placement_pct": 87.5,
    }
    assert [text for _, text in shown_figures(figures).values()] == ["89.7 %", "about 12 points"]
