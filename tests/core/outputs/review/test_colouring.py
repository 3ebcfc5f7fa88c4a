from itertools import combinations

import numpy as np
import pytest

from depowder_addon.core.geometry.frames import cone_directions
from depowder_addon.core.geometry.shapes import box, convex_hull
from depowder_addon.core.model.findings import Layer
from depowder_addon.core.model.part import FaceRole, Part
from depowder_addon.core.outputs.review import palette
from depowder_addon.core.outputs.review.colouring import colour_layer
from depowder_addon.core.outputs.review.drawings import RAY_COLOURS

# Viénot, Brettel and Mollon's projections, in linear RGB.
VISION = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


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
    [palette.REGIONS[:6], (palette.PALE, *palette.FAULTS), palette.BANDS, tuple(RAY_COLOURS.values())],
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


@pytest.mark.parametrize("count", [7, 8, 12])
def test_no_two_legend_entries_share_a_colour(count):
    layer = Layer("Missed", "categories", np.arange(12) % count, tuple("abcdefghijkl"[:count]))
    legend = colour_layer(layer, cube()).legend
    assert len({entry.colours for entry in legend}) == len(legend) == 7
    assert sum(entry.share for entry in legend) == pytest.approx(1)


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
    assert colouring.colours[:2].tolist() == [list(palette.GREY), list(palette.INK)]


def test_what_is_not_counted_is_grey_and_takes_no_faults_colour():
    layer = Layer(
        "Missed", "categories", np.array([0] * 4 + [1] * 6 + [2] * 2), ("done", "not counted: edge", "hidden")
    )
    legend = {entry.label: entry.colours[0] for entry in colour_layer(layer, cube()).legend}
    assert legend == {"Done": palette.PALE, "Hidden": palette.FAULTS[0], "Not counted: edge": palette.GREY}
