import re
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest
import trimesh

from benchmarks import polish_parts as parts
from depowder_addon.core.coverage.polish import STRATEGY
from depowder_addon.core.coverage.polish.assessment import trace_strokes
from depowder_addon.core.coverage.polish.joining import shortest_order
from depowder_addon.core.coverage.polish.loading import part_from_shape, place_scan
from depowder_addon.core.geometry.frames import pose, unit
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.parts import Model
from depowder_addon.core.inputs.preparation import place_model
from depowder_addon.core.inputs.scans import Scan
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.motion.tracing import tool_poses
from depowder_addon.core.outputs.plan_file import plan_from_json, plan_to_json
from depowder_addon.core.planner import load_part, plan_part, verify_plan
from depowder_addon.core.runtime.errors import DepowderError
from depowder_addon.core.settings import Settings
from tests.made_cells import reach_nowhere

SETTINGS = Settings.of({"strategy": "polish", "robot": False, "part.in_place": True})
SMALL_PAD = SETTINGS.changed({"polish.pad_radius": 0.02})


def extruded(profile, length=0.2):
    """A sheet along x through these (y, z), as a part."""
    vertices = [(x, y, z) for y, z in profile for x in (0, length)]
    faces = [2 * k + np.array(corners) for k in range(len(profile) - 1) for corners in ((0, 1, 3), (0, 3, 2))]
    return part_from_shape("sheet", Mesh(np.array(vertices), np.array(faces)), pose((0.5, 0, 0.2)), SMALL_PAD)


def planned(part, **polish):
    return plan_part(part, SMALL_PAD.changed({f"polish.{name}": value for name, value in polish.items()}))


def path_of(plan):
    return np.concatenate([stroke.points for stroke in plan.toolpath.strokes]) - [0.5, 0, 0.2]


@pytest.fixture(scope="module")
def plate():
    return extruded([(0, 0), (0.14, 0)])


@pytest.fixture(scope="module")
def roof():
    return extruded([(-0.09, -0.04), (0, 0), (0.06, -0.04)])


@pytest.mark.parametrize(
    ("shape", "regions", "most_missed", "most_overlap"), [(parts.wok, 1, 2, 3.7), (parts.seat_back, 5, 3, 10)]
)
def test_noisy_scans_are_covered_on_their_true_surface(shape, regions, most_missed, most_overlap):
    plan = plan_part(place_scan(Scan("part", parts.scan(shape, 40_000, seed=7), "m"), SETTINGS), SETTINGS)
    strokes, figures = [(s.points, s.directions) for s in plan.toolpath.strokes], plan.findings.figures
    missed, overlap = parts.score(shape, strokes, 0.06, 0.002, 0.01, step=0.004)
    assert figures["regions"] == regions
    assert missed <= most_missed and overlap <= most_overlap
    assert (figures["missed_pct"], figures["overlap_pct"]) == pytest.approx((missed, overlap), abs=1.2)
    fitted = np.concatenate([surface.mesh.centroids for surface in plan.findings.surfaces])
    assert np.sqrt(np.mean(parts.distances_to_truth(shape, fitted) ** 2)) < 0.00045
    assert figures["fit_rms_m"] == pytest.approx(0.001, rel=0.1)


@pytest.mark.parametrize("overlap", [0.0, 0.25])
def test_ribbons_on_a_plane_are_a_pad_apart_less_the_overlap(plate, overlap):
    plan = planned(plate, overlap=overlap, sampling=0.02)
    strokes = plan.toolpath.strokes
    gaps = np.abs(np.diff([stroke.points[:, 1].mean() for stroke in strokes]))
    assert np.median(gaps) == pytest.approx(0.04 * (1 - overlap), rel=0.005)
    assert np.diff([np.sign(s.points[-1, 0] - s.points[0, 0]) for s in strokes]).all()
    assert np.abs(np.diff(strokes[1].points[:, 0])) == pytest.approx(0.019, abs=0.0015)
    assert plan.findings.figures["covered_pct"] > 98
    assert plan.findings.figures["overlap_pct"] == pytest.approx(100 * overlap, abs=4)


def test_ribbons_on_a_cylinder_close_up_to_the_chord():
    turns = np.linspace(-0.9, 0.9, 60)
    plan = planned(extruded(0.05 * np.column_stack([np.sin(turns), np.cos(turns)])), overlap=0.0)
    angles = [np.arcsin(stroke.directions[:, 1].mean()) for stroke in plan.toolpath.strokes]
    assert np.abs(np.diff(angles)) == pytest.approx(2 * np.arccos(0.048 / 0.05), rel=0.02)


@pytest.mark.parametrize(
    ("direction", "inner"), [("H", (0.03, 0.05, 0.16, 0.12)), ("V", (0.02, 0.03, 0.15, 0.1))]
)
def test_each_margin_holds_its_own_edge(plate, direction, inner):
    margins = {"margin_left": 0.03, "margin_right": 0.04, "margin_start": 0.05, "margin_end": 0.02}
    plan = planned(plate, direction=direction, overlap=0.5, **margins)
    path, along = path_of(plan)[:, :2], "HV".index(direction)
    assert (path > np.array(inner[:2]) - 0.001).all() and (path < np.array(inner[2:]) + 0.001).all()
    assert all(np.ptp(stroke.points, axis=0).argmax() == along for stroke in plan.toolpath.strokes)
    share = (inner[2] - inner[0]) * (inner[3] - inner[1]) / (0.2 * 0.14)
    assert plan.findings.figures["inside_margins_pct"] == pytest.approx(100 * share, abs=1)


def test_turns_in_contact_make_one_zigzag(plate):
    (stroke,) = planned(plate, turns="contact").toolpath.strokes
    assert stroke.contact and np.linalg.norm(np.diff(stroke.points, axis=0), axis=1).max() <= 0.00501


def test_regions_have_their_own_controls_and_can_be_switched_off(roof):
    for stroke in planned(roof, regions=("2: direction = V",)).toolpath.strokes:
        assert (np.ptp(stroke.points[:, 0]) > 0.1) == (stroke.points[0, 1] < 0)
    plan = planned(roof, regions=("1: off",))
    assert path_of(plan)[:, 1].min() > 0 and plan.findings.figures["covered_pct"] > 97


def test_the_pad_keeps_off_a_wall_and_off_protected_faces(plate):
    plan = planned(extruded([(0, 0), (0.1, 0), (0.1, 0.1)]))
    floor = path_of(plan)[path_of(plan)[:, 2] < 0.001]
    assert len(floor) and floor[:, 1].max() <= 0.08

    spot = np.linalg.norm(plate.mesh.centroids - [0.6, 0.07, 0.2], axis=1) < 0.01
    plan = planned(replace(plate, roles=np.where(spot, FaceRole.PROTECT, FaceRole.WORK)))
    assert np.linalg.norm(path_of(plan) - [0.1, 0.07, 0], axis=1).min() > 0.029
    assert plan.findings.figures["covered_pct"] > 90


def test_a_tube_is_cut_into_pieces_with_no_margin_between_them():
    tube = trimesh.creation.cylinder(0.05, 0.1, sections=64)
    wall = Mesh(tube.vertices, tube.faces[np.abs(tube.face_normals[:, 2]) < 0.5])
    figures = planned(part_from_shape("tube", wall, np.eye(4), SMALL_PAD)).findings.figures
    assert figures["regions"] in (3, 4)
    assert figures["inside_margins_pct"] == pytest.approx(80, abs=2)
    assert figures["covered_pct"] > 95 and figures["overlap_pct"] < 15


def test_the_assessment_follows_the_trace_and_not_the_plan(plate):
    toolpath = planned(plate).toolpath
    trace = trace_strokes(toolpath.strokes[:1] * 2)
    findings = STRATEGY.assess(plate, SMALL_PAD, toolpath, trace, reach_nowhere)
    assert findings.figures["covered_pct"] == findings.figures["overlap_pct"] == pytest.approx(33, abs=3)
    assert [problem.reason for problem in findings.problems] == ["out of reach"]


def test_the_order_is_the_shortest_of_all():
    def length(ends, order):
        return sum(
            np.linalg.norm(ends[a, 1 - back] - ends[b, int(turn)]) for (a, back), (b, turn) in pairwise(order)
        )

    rng = np.random.default_rng(0)
    for ends in rng.uniform(size=(8, 4, 2, 3)):
        orders = (
            list(zip(o, s, strict=True)) for o in permutations(range(4)) for s in product((0, 1), repeat=4)
        )
        assert length(ends, shortest_order(ends, rng)) == pytest.approx(min(length(ends, o) for o in orders))


@pytest.mark.parametrize(
    ("polish", "cause"),
    [
        ({"regions": ("1: off",)}, "switched off"),
        ({"margin_left": 0.3}, "wider than its margins"),
    ],
)
def test_no_plan_says_why(plate, polish, cause):
    with pytest.raises(DepowderError, match=cause):
        planned(plate, **polish)


def test_the_arm_polishes_at_a_steady_feed_with_gates_of_the_set_height(roof):
    settings = SMALL_PAD.changed({"robot": True, "polish.gate_height": 0.05})
    plan = plan_from_json(plan_to_json(plan_part(roof, settings)), "plan")
    moves = plan.trajectory
    assert plan.cell.arm.name == "ur10e" and verify_plan(plan) >= settings.cell.clearance
    assert plan.findings.figures["covered_pct"] > 97
    tips = tool_poses(plan.cell, moves.joints)[0]
    feeds = (np.linalg.norm(np.diff(tips, axis=0), axis=1) / np.diff(moves.time))[moves.valve[:-1]]
    assert np.quantile(feeds, [0.2, 1]) == pytest.approx(settings.polish.feed, rel=0.05)
    first = plan.toolpath.strokes[0]
    assert tips[moves.contact.argmax()] == pytest.approx(
        first.points[0] + 0.05 * first.directions[0], abs=0.001
    )


def test_the_real_carton_splits_into_its_faces_and_is_verified(real_parts):
    small = {f"polish.margin_{edge}": 0.005 for edge in ("start", "end", "left", "right")}
    settings = Settings.of({"strategy": "polish", "polish.pad_radius": 0.015, **small})
    plan = plan_part(load_part(real_parts("scans/milk.pcd"), settings), settings)
    *walls, roof, _ = (unit(s.mesh.areas @ s.mesh.normals) for s in plan.findings.surfaces)
    assert len(walls) == 2 and abs(walls[0] @ walls[1]) < 0.3
    assert 25 < np.degrees(np.arccos((walls @ roof).max())) < 70
    assert plan.findings.figures["covered_pct"] > 95 and verify_plan(plan) >= settings.cell.clearance


def test_a_sheet_too_small_for_the_margins_is_told_what_would_fit():
    x, y = np.mgrid[0:11.5:22j, 0:11.5:22j]
    corners = np.arange(22 * 22).reshape(22, 22)[:-1, :-1].reshape(-1, 1)
    sheet = Mesh(np.stack([x, y, x / 5.75], axis=-1), corners + np.array([0, 22, 23, 0, 23, 1]))
    settings = Settings.of({"strategy": "polish", "robot": False})
    part = place_model(Model("sheet", sheet), settings)
    with pytest.raises(DepowderError, match=r"sheet is 11.5 × 11.5 × 2 mm.*--units in") as refusal:
        plan_part(part, settings)
    margin = float(re.search(r"margin settings at (\S+) mm\. ", str(refusal.value))[1]) / 1e3
    fitting = {f"polish.margin_{side}": margin for side in ("start", "end", "left", "right")}
    assert plan_part(part, settings.changed(fitting)).toolpath.strokes
