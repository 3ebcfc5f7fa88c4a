"""What the arm can stand at but can't get to."""

from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.holding.survey import Survey
from depowder_addon.core.model.toolpath import Cause, Refusal, accepted
from depowder_addon.core.motion import stops
from depowder_addon.core.motion.program import reach_as_found
from depowder_addon.core.motion.transits import Transits
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.settings import Settings
from tests.made_cells import block, workspace_of


def dig_moat(monkeypatch, cell):
    """No way leads to where the jet blows along +x, at the side that faces the arm."""

    def beyond(joints):
        return tip_frames(cell, joints)[0, 0, 2] > 0.3

    between, along = Transits.between, Transits.along

    def parted(transits, starts, goals):
        ways = zip(starts, goals, along(transits, starts, goals), strict=True)
        return [way if beyond(start) == beyond(goal) else None for start, goal, way in ways]

    monkeypatch.setattr(
        Transits, "between", lambda t, a, b: between(t, a, b) if beyond(a) == beyond(b) else None
    )
    monkeypatch.setattr(Transits, "along", parted)
    monkeypatch.setattr(stops, "_NEAR", 0.0)  # short moves would cross it, as it is no real obstacle


def test_a_side_that_is_cut_off_is_said_to_be(small_part_file, monkeypatch):
    settings = Settings.of({"part.scale": 2.0})
    part = load_part(small_part_file, settings)
    dig_moat(monkeypatch, workspace_of(block()).cell)
    plan = plan_part(part, settings)

    lost = [view for view in plan.toolpath.viewpoints if "no free way" in view.reason]
    assert lost and all(view.direction[0] < -0.3 and not view.usable for view in lost)

    workspace = Workspace(plan.cell, part, settings)
    wanted = replace(
        plan.toolpath, viewpoints=[replace(v, status="direct") for v in plan.toolpath.viewpoints]
    )
    (low, high), directions = part.mesh.bounds, np.array([[-1.0, 0, 0], [0, 0, 1]])
    points = np.array([[low[0], 0.2, (low[2] + high[2]) / 2], [0.24, 0.2, high[2]]])
    assert workspace.reach(points, directions) == [None, None]
    assert reach_as_found(workspace, wanted, plan.toolpath)(points, directions) == [
        Refusal(Cause.NO_WAY),
        None,
    ]


def test_a_survey_finds_the_share_that_is_cut_off(monkeypatch):
    workspace = workspace_of(block())
    settings, rng = workspace.settings, np.random.default_rng(0)
    survey = Survey(workspace.part, settings.jet, workspace.standoff, (200, 1), rng)
    assert survey.linked_share(workspace, np.eye(4)) == 1
    dig_moat(monkeypatch, workspace.cell)
    free = accepted(workspace.reach(survey.points, survey.directions))
    expected = np.mean(survey.directions[free, 0] > -0.3)
    assert expected < 0.85 and survey.linked_share(workspace, np.eye(4)) == pytest.approx(expected, abs=0.1)
