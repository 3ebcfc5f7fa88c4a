from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depowder_addon.core.coverage.strategy import find_strategy
from depowder_addon.core.coverage.viewpoints.ordering import tour_costs
from depowder_addon.core.inputs.preparation import read_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.model.toolpath import Cause, Refusal, reach_anywhere
from depowder_addon.core.runtime.progress import silent
from depowder_addon.core.settings import Settings
from tests.made_cells import reach_nowhere

PAPER = {"viewpoints.optimise": False, "robot": False}
NO_ROBOT = {"robot": False}
TABLE = "the nozzle would hit the table"
each_mode = pytest.mark.parametrize("values", [PAPER, NO_ROBOT, {}], ids=["paper", "no robot", "robot"])


def cover(part, values, reach=reach_anywhere):
    toolpath, findings = find_strategy("viewpoints").cover(part, Settings.of(values), reach, silent)
    return toolpath.viewpoints, findings


def from_above(points, directions):
    return [None if up >= 0 else Refusal(Cause.COLLISION, "nozzle", "table") for up in directions[:, 2]]


def rays(viewpoints):
    return np.array([(view.point, view.direction) for view in viewpoints if view.usable]).transpose(1, 0, 2)


def hits_on_ball(viewpoints):
    """The jet model written afresh for a true sphere, which casts no shadows on itself."""
    normals = np.random.default_rng(0).normal(size=(40_000, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    aims, directions = rays(viewpoints)
    rises = 0.02 * normals @ directions.T - (aims * directions).sum(axis=1)
    inside = cdist(0.02 * normals, aims) ** 2 - rises**2 <= 50e-6
    return (inside & (np.abs(rises) <= 0.02) & (normals @ directions.T >= 0.5)).sum(axis=1)


@each_mode
def test_figures_agree_with_an_independent_count(parts, values):
    viewpoints, findings = cover(parts["ball"], values)
    hits = hits_on_ball(viewpoints)
    assert findings.figures["covered_pct"] == pytest.approx(100 * np.mean(hits > 0), abs=0.8)
    assert findings.figures["overlap_pct"] == pytest.approx(100 * np.mean(hits > 1), abs=0.8)


@pytest.mark.parametrize("name", ["ball", "block", "tube"])
def test_optimising_strikes_more_with_the_same_count_and_little_overlap(parts, name):
    before, after = (cover(parts[name], values)[1].figures for values in (PAPER, NO_ROBOT))
    assert after["viewpoints"] == before["viewpoints"]
    assert after["covered_pct"] > before["covered_pct"] + 4
    assert after["overlap_pct"] <= 13


def test_with_an_arm_nearly_all_that_it_can_strike_is_struck(parts):
    viewpoints, findings = cover(parts["ball"], {}, from_above)
    assert rays(viewpoints)[1][:, 2].min() >= 0
    # Level jets strike down to 60° below the equator.
    ceiling = (1 + np.sin(np.pi / 3)) / 2
    assert 0.96 * ceiling < np.mean(hits_on_ball(viewpoints) > 0) < ceiling + 0.005
    assert {view.reason for view in viewpoints if view.status != "direct"} == {TABLE}
    assert findings.figures["unreachable"] == sum(not view.usable for view in viewpoints) > 0


def test_a_higher_least_gain_buys_fewer_viewpoints(parts):
    keen, idle = (cover(parts["tube"], {"viewpoints.min_gain": gain})[1].figures for gain in (0.03, 0.5))
    assert idle["viewpoints"] < 0.8 * keen["viewpoints"]
    assert idle["covered_pct"] < keen["covered_pct"]


@each_mode
def test_both_limits_on_the_direction_hold(parts, values):
    limits = {"viewpoints.max_tilt": 0.4, "viewpoints.max_from_vertical": 1.7}
    usable = [view for view in cover(parts["ball"], values | limits)[0] if view.usable]
    assert max(np.arccos(view.direction[2]) for view in usable) <= 1.7 + 1e-9
    # The normal is a mean over sampled points.
    assert min(view.direction @ view.normal for view in usable) >= np.cos(0.45)


@each_mode
def test_a_part_out_of_reach_has_only_unreachable_viewpoints(parts, values):
    viewpoints, findings = cover(parts["block"], values, reach_nowhere)
    assert [(view.status, view.reason) for view in viewpoints] == [("unreachable", "out of reach")] * 33
    assert findings.figures["covered_pct"] == 0


@each_mode
def test_only_work_faces_are_aimed_at(parts, values):
    block = parts["block"]
    top = replace(block, roles=np.where(block.mesh.normals[:, 2] > 0.9, FaceRole.WORK, FaceRole.SKIP))
    assert all(view.normal[2] == pytest.approx(1) for view in cover(top, values)[0])


@each_mode
def test_a_part_smaller_than_the_spot_is_struck(parts, values):
    assert cover(parts["crumb"], values)[1].figures["covered_pct"] > 15


def test_several_bodies_get_one_tour_and_a_path_through_every_viewpoint(parts):
    viewpoints, findings = cover(parts["bodies"], PAPER)
    (path,) = findings.curves
    assert (path.name, len(path.lines)) == ("Coverage path", 3)
    gaps = cdist([view.point for view in viewpoints], np.concatenate(path.lines))
    assert gaps.min(axis=1).max() < 1e-9
    assert (np.diff(gaps.argmin(axis=1)) > 0).all()


def test_tour_costs_follow_the_neighbours_and_lift_between_bodies():
    points = np.array([[0.0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 0, 2]])
    costs = tour_costs(points, np.array([[0, 1], [1, 2], [2, 3]]), lambda a, b: [1, 1.5, np.inf][a], 0.25)
    assert costs[0] == pytest.approx([0, 1, 2.5, 2.25])
    assert np.allclose(costs, costs.T)


@pytest.mark.parametrize("values", [NO_ROBOT, {}])
def test_the_plan_depends_on_the_seed_and_not_on_the_threads(parts, values, monkeypatch):
    def planned(threads, seed):
        monkeypatch.setenv("DEPOWDER_THREADS", threads)
        return rays(cover(parts["bodies"], values | {"seed": seed}, from_above)[0])

    first = planned("1", 0)
    assert np.array_equal(first, planned("4", 0))
    assert not np.array_equal(first, planned("1", 1))


def test_a_cad_part_with_pockets_is_mostly_struck_at_the_papers_count(real_parts):
    figures = cover(read_part(real_parts("bench/bracket.ply"), Settings()), NO_ROBOT)[1].figures
    assert figures["viewpoints"] == 221
    assert figures["covered_pct"] >= 87 and figures["overlap_pct"] <= 13
