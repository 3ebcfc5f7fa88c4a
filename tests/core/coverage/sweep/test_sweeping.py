"""Passes and strokes, measured by means that share nothing with their spacing."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
import shapely
import trimesh
from scipy.spatial import cKDTree

from benchmarks.sweep_surfaces import as_part, circle, holed_disc, pillow, sheet, torus
from depowder_addon.core.coverage.strategy import find_strategy
from depowder_addon.core.coverage.sweep.cover import feed_for
from depowder_addon.core.coverage.sweep.domain import find_domains
from depowder_addon.core.coverage.sweep.sweeping import sweep_domain
from depowder_addon.core.geometry.mesh import Mesh, joined
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.inputs.preparation import prepare_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.model.toolpath import reach_anywhere
from depowder_addon.core.planner import load_part, plan_part, verify_plan
from depowder_addon.core.runtime.errors import InputError, PlanningError
from depowder_addon.core.runtime.progress import silent
from depowder_addon.core.settings import Settings
from tests.made_cells import reach_where

RADIUS = Settings().jet.spot_radius


def settings_of(**sweep):
    return Settings.of({"strategy": "sweep"} | {f"sweep.{name}": value for name, value in sweep.items()})


def swept(mesh, **sweep):
    (domain,) = find_domains(mesh, np.arange(len(mesh.faces)))
    return sweep_domain(domain, as_part(mesh), settings_of(**sweep), reach_anywhere, np.random.default_rng(0))


def covered(part, reach=reach_anywhere, **sweep):
    return find_strategy("sweep").cover(part, settings_of(**sweep), reach, silent)


def prepared(mesh):
    return prepare_part("part", Mesh(mesh.vertices, mesh.faces), np.eye(4), Settings())


def flat_share(mesh, strokes):
    """Of a flat mesh, by exact polygons."""
    region = shapely.union_all(shapely.polygons(mesh.triangles[:, :, :2]))
    band = shapely.union_all([shapely.LineString(stroke.points[:, :2]).buffer(RADIUS) for stroke in strokes])
    return (region & band).area / region.area


@cache
def three_holes():
    part = as_part(holed_disc(3))
    return part, *covered(part)


@pytest.mark.parametrize("step", [0, 0.005])
@pytest.mark.parametrize("holes", [0, 1, 3, 12])
def test_passes_on_a_sheet_do_not_cross(holes, step):
    lines = [
        shapely.LineString(one.points[:, :2]) for one in swept(holed_disc(holes, 0.004), step=step).passes
    ]
    assert len(lines) > 3 and all(line.is_simple for line in lines)
    assert not any(first.intersects(second) for first, second in combinations(lines, 2))


def test_trajectories_on_a_closed_surface_do_not_cross():
    """Within a face, two chords cross if and only if their ends alternate round it."""
    sweep = swept(pillow(2, 0.005), step=0.002)
    foliation, chords = sweep.cells.foliation, {}
    for one in sweep.passes:
        trajectory = sweep.cells.trajectory(one.cell, one.height)
        shares = trajectory.offsets / foliation.measures[trajectory.sides]
        leaving = foliation.domain.twins[trajectory.sides[1:]] % 3 + 1 - shares[1:]
        for side, start, end in zip(trajectory.sides, trajectory.sides % 3 + shares, leaving, strict=False):
            chords.setdefault(side // 3, []).append(sorted((start, end)))
    pairs = [pair for shared in chords.values() for pair in combinations(sorted(shared), 2)]
    assert len(pairs) > 1000
    assert not any(a < c < b < d for (a, b), (c, d) in pairs)


@pytest.mark.parametrize("overlap", [0.1, 0.4])
def test_passes_are_spaced_by_the_spot_and_the_overlap(overlap):
    """On an annulus, where even steps of the natural coordinate would spread fivefold."""
    passes = [one for one in swept(holed_disc(1), overlap=overlap).passes if one.closed]
    radii = np.sort([np.linalg.norm(one.points, axis=1).mean() for one in passes])
    assert radii[0] < 0.015 + RADIUS and radii[-1] > 0.075 - RADIUS
    assert np.median(np.diff(radii)) == pytest.approx(2 * RADIUS * (1 - overlap), rel=0.1)
    assert np.diff(radii).max() < 2 * RADIUS * (1 - overlap) * 1.1


def test_the_fixed_step_is_even_in_the_natural_coordinate():
    passes = swept(sheet(circle(0, 0, 0.075) - circle(0, 0, 0.04)), step=0.004).passes
    radii = np.sort([np.linalg.norm(one.points, axis=1).mean() for one in passes])
    mean_slope = np.sqrt(2 * np.log(0.075 / 0.04) / (0.075**2 - 0.04**2))
    assert np.diff(np.log(radii)) == pytest.approx(0.004 * mean_slope, rel=0.02)


def test_the_two_visits_take_alternate_passes():
    zig_zags = swept(holed_disc(1), overlap=0.4).zig_zags
    first, second = (
        np.concatenate([one.points for one in zig_zags if one.second == later]) for later in (0, 1)
    )
    gaps = cKDTree(first).query(second)[0]
    assert np.median(gaps) == pytest.approx(2 * RADIUS * 0.6, rel=0.15)


def test_a_three_hole_disc_shows_its_decomposition():
    part, toolpath, findings = three_holes()
    curves = {group.name: group.lines for group in findings.curves}
    assert (findings.figures["zeros"], findings.figures["cells"]) == (4, 6)
    assert (len(curves["Zeros"]), len(curves["Critical graph"])) == (4, 12)
    assert len(curves["First pass"]) + len(curves["Second pass"]) == len(toolpath.strokes)

    (layer,) = findings.layers
    assert np.unique(layer.values).tolist() == list(range(6))
    neighbours = part.mesh.neighbours
    borders = ((layer.values[neighbours] != layer.values[:, None]) & (neighbours >= 0)).any(axis=1)
    assert (
        cKDTree(np.concatenate(curves["Critical graph"])).query(part.mesh.centroids[borders])[0].max() < 0.004
    )


def test_the_swept_share_is_the_true_one():
    part, toolpath, findings = three_holes()
    assert findings.figures["swept_pct"] == pytest.approx(
        100 * flat_share(part.mesh, toolpath.strokes), abs=0.5
    )
    assert findings.figures["swept_pct"] > 97


def test_the_same_seed_gives_the_same_strokes():
    part, toolpath, _ = three_holes()
    for one, other in zip(toolpath.strokes, covered(part)[0].strokes, strict=True):
        assert np.array_equal(one.points, other.points)


def test_passes_need_not_run_from_rim_to_rim():
    part, _, papers = three_holes()
    figures = covered(part, rim_to_rim=False)[1].figures
    assert figures["passes"] < 0.8 * papers.figures["passes"] and figures["swept_pct"] > 97


@pytest.mark.parametrize(
    "make",
    [
        lambda: torus(0.035, 0.015, 64, 28),
        lambda: trimesh.creation.icosphere(3, 0.03),
        lambda: trimesh.creation.cylinder(0.025, 0.05, sections=120),
        lambda: box((0, 0, 0), (0.08, 0.06, 0.0005)),
        lambda: trimesh.creation.annulus(0.012, 0.03, 0.03),
    ],
    ids=["torus", "sphere", "slivers", "thin plate", "bore"],
)
def test_closed_parts_are_swept_with_little_waste(make):
    figures = covered(prepared(make()))[1].figures
    assert figures["swept_pct"] > 97 and figures["length_ratio"] < 1.45


def test_only_the_picked_region_is_swept():
    mesh = holed_disc(0)
    picked = np.abs(mesh.centroids[:, 0]) > 0.035  # two pieces with ragged edges
    toolpath, findings = covered(as_part(mesh, np.where(picked, FaceRole.WORK, FaceRole.SKIP)))
    assert flat_share(mesh.subset(picked), toolpath.strokes) > 0.97
    assert min(np.abs(stroke.points[:, 0]).min() for stroke in toolpath.strokes) > 0.03
    assert np.array_equal(findings.layers[0].values >= 0, picked)


@pytest.mark.parametrize("seed", range(3))
def test_a_region_of_pinholes_and_pinches_is_swept(seed):
    mesh = sheet(circle(0, 0, 0.03))
    picked = np.random.default_rng(seed).random(len(mesh.faces)) < 0.75
    toolpath, _ = covered(as_part(mesh, np.where(picked, FaceRole.WORK, FaceRole.SKIP)))
    assert flat_share(mesh.subset(picked), toolpath.strokes) > 0.93


@pytest.mark.parametrize("size", [(0.002, 0.002), (0.2, 0.001)], ids=["speck", "ribbon"])
def test_a_surface_narrower_than_the_spot_gets_one_stroke(size):
    part = prepared(
        Mesh(np.array([[0, 0, 0], [size[0], 0, 0], [0, size[1], 0], [*size, 0]]), [[0, 1, 2], [1, 3, 2]])
    )
    toolpath, _ = covered(part)
    assert len(toolpath.strokes) == 1 and flat_share(part.mesh, toolpath.strokes) > 0.95


def test_loose_specks_are_left_out_with_a_note():
    speck = Mesh(np.array([[0.1, 0, 0], [0.101, 0, 0], [0.1, 0.001, 0]]), [[0, 1, 2]])
    _, findings = covered(as_part(joined([sheet(circle(0, 0, 0.02)), speck])))
    assert "0.5 mm²" in findings.notes[-1]


def test_the_jet_leans_to_where_the_arm_can_work():
    def only_from_the_side(points, directions):
        return reach_where(lambda *_: directions[:, 0] > 0.4)(points, directions)

    toolpath, findings = covered(as_part(sheet(circle(0, 0, 0.03))), only_from_the_side)
    assert min(stroke.directions[:, 0].min() for stroke in toolpath.strokes) > 0.4
    assert findings.figures["swept_pct"] > 97


@pytest.mark.parametrize("overlap", [0.05, 0.1, 0.5, 0.8])
def test_the_feed_gives_every_point_between_passes_its_exposure(overlap):
    settings = settings_of(overlap=overlap)
    tick, spacing = 1e-3, 2 * RADIUS * (1 - overlap)
    along, across = np.meshgrid(np.arange(-0.01, 0.01, feed_for(settings) * tick), np.arange(-6, 7) * spacing)
    doses = [tick * (np.hypot(along, across - y) <= RADIUS).sum() for y in np.linspace(0, spacing, 400)]
    assert settings.jet.exposure < min(doses) < 1.5 * settings.jet.exposure


def test_unusable_requests_say_what_to_change():
    mesh = sheet(circle(0, 0, 0.02))
    with pytest.raises(InputError, match=r"at least 0\.71 mm"):
        covered(as_part(mesh), step=1e-5)
    with pytest.raises(PlanningError, match="wider than every cell"):
        covered(as_part(mesh), step=0.5)
    with pytest.raises(InputError, match="Choose some faces"):
        covered(as_part(mesh, np.full(len(mesh.faces), FaceRole.SKIP)))


def test_the_robot_follows_a_sweep(small_part_file):
    settings = settings_of()
    plan = plan_part(load_part(small_part_file, settings), settings)
    assert verify_plan(plan) >= settings.cell.clearance
    assert plan.findings.figures["cleaned_pct"] > 65
