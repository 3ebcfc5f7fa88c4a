"""Follow strokes at their feed, with a lead into and out of each run and transits between the runs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..geometry.tour import closed_tour
from ..model.findings import Findings
from ..model.toolpath import ToolPath
from ..robot.kinematics import tip_frames
from ..runtime.arrays import Bools, Floats
from ..runtime.errors import PlanningError
from ..runtime.progress import Progress
from .legs import Leg, round_corners
from .runs import Marks, mark_strokes, pose_marks
from .tracing import tool_poses
from .transits import Transits
from .workspace import Workspace

_STRAY, _STRAY_SHARE = 0.0015, 0.1  # how far the aim may leave a stroke: this, and a share of the standoff
_TOUCH_DOWN = 0.03  # m/s on the way to and from a contact
_FEWEST_MARKS = 3  # a shorter scrap of a stroke is not worth the trip


@dataclass(frozen=True, eq=False)
class _Run:
    marks: Marks
    forward: list[Leg]
    backward: bool = False

    @property
    def legs(self) -> list[Leg]:
        return [leg.reversed() for leg in self.forward[::-1]] if self.backward else self.forward

    @property
    def ends(self) -> Floats:
        legs = self.legs
        return np.array([legs[0].controls[0], legs[-1].controls[-1]])


def plan_strokes(workspace: Workspace, toolpath: ToolPath, progress: Progress) -> tuple[list[Leg], Findings]:
    """The legs from home and back, and how much of the strokes they follow."""
    progress("Choosing postures", 0.0)
    marks = mark_strokes(toolpath.strokes)
    if np.isfinite(marks.across).any():
        workspace = workspace.with_set_roll()
    posed = pose_marks(workspace, toolpath, marks)
    lost = np.isnan(posed.joints[:, 0]) | (marks.joined & ~posed.joined)
    if toolpath.complete and lost.any():
        raise _cannot_follow(workspace, marks[lost])
    progress("Following strokes", 0.0)
    edges = np.r_[np.flatnonzero(~posed.joined), len(posed)]
    stretches = [posed[start:end] for start, end in pairwise(edges) if np.isfinite(posed.joints[start, 0])]
    runs = [run for stretch in stretches for run in _runs_of(workspace, toolpath, stretch)]
    if not toolpath.ordered and len(runs) > 1:
        runs = _ordered(runs, workspace.cell.home, np.random.default_rng(workspace.settings.seed))
    progress("Finding transits", 0.0)
    legs, seconds = _linked(workspace, toolpath, runs)
    followed = seconds / max(marks.steps[marks.joined].sum(), 1e-12)
    return legs, Findings({} if toolpath.complete else {"strokes_followed_pct": 100 * followed})


def _runs_of(workspace: Workspace, toolpath: ToolPath, marks: Marks) -> Iterator[_Run]:
    """The stretch as one run; or in pieces, without the marks at which it fails."""
    pending = [marks]
    while pending:
        marks = pending.pop()
        if len(marks) < _FEWEST_MARKS and not (toolpath.complete or marks.pauses.any()):
            continue
        legs, faults = _follow(workspace, toolpath, marks)
        if not faults.any():
            leads = [_lead(workspace, toolpath, marks[end : end + 1]) for end in (0, len(marks) - 1)]
            if leads[0] is not None and leads[1] is not None:
                way_in = [leg.reversed() for leg in leads[0]]
                yield _Run(marks, [*way_in, *legs, *leads[1]])
                continue
            faults[[0, -1]] = leads[0] is None, leads[1] is None
            faults[0] |= len(marks) == 1
        if toolpath.complete:
            raise _cannot_follow(workspace, marks[faults])
        cuts = np.r_[-1, np.flatnonzero(faults), len(marks)]
        pending += [marks[before + 1 : after] for before, after in pairwise(cuts) if after > before + 1][::-1]


def _follow(workspace: Workspace, toolpath: ToolPath, marks: Marks) -> tuple[list[Leg], Bools]:
    """Legs along the marks, which rest at each pause; and the marks at which they collide or stray."""
    contact, legs, faults = marks.contact[0], [], np.zeros(len(marks), bool)
    collisions = workspace.collisions.in_contact() if contact else workspace.collisions
    rests = np.unique(np.r_[0, np.flatnonzero(marks.pauses > 0), len(marks) - 1])
    for first, last in zip(rests, [*rests[1:], None], strict=True):
        if marks.pauses[first] > 0:
            legs.append(Leg.of(marks.joints[first], 1.0, marks.pauses[first], marks.output[first], contact))
        if last is None:
            break
        rows = slice(first, last + 1)
        steps, output = marks.steps[first + 1 : last + 1], marks.output[np.r_[first:last, last - 1]]
        spans = (np.r_[steps[0], steps] + np.r_[steps, steps[-1]]) / 2
        leg = Leg.of(marks.joints[rows], spans, spans, output, contact)
        # Near a singularity the joints swing far between two marks, and the tool leaves the stroke.
        tips, directions = tool_poses(
            workspace.cell, leg.at(np.arange(len(output)), np.full(len(output), 0.5))
        )
        strays = np.linalg.norm(tips - toolpath.standoff * directions - marks.points[rows], axis=1)
        faults[rows] |= leg.blocked(collisions) | (strays > _STRAY + _STRAY_SHARE * toolpath.standoff)
        legs.append(leg)
    return legs or [Leg.of(marks.joints[0], contact=contact)], faults


def _lead(workspace: Workspace, toolpath: ToolPath, mark: Marks) -> list[Leg] | None:
    """The straight way out from a run's end. A jet can do without it; None if a tool that needs it can't."""
    contact = bool(mark.contact[0])
    optional = not contact and toolpath.standoff > 0
    if toolpath.lead == 0 or optional:
        return [] if not contact or workspace.collisions.free(mark.joints).all() else None
    heights = np.linspace(0, toolpath.lead, int(toolpath.lead / 0.005) + 2)
    goals = np.repeat(tip_frames(workspace.cell, mark.joints), len(heights), axis=0)
    goals[:, :3, 3] -= heights[:, None] * goals[:, :3, 2]
    joints = workspace.postures.near(goals, np.repeat(mark.joints, len(heights), axis=0))
    if not np.abs(np.diff(joints, axis=0)).max() < 0.3:
        return None
    leg = Leg.of(joints, 0.1, contact * heights[1] / _TOUCH_DOWN, contact=contact)
    collisions = workspace.collisions.in_contact() if contact else workspace.collisions
    return [leg] if workspace.collisions.free(joints[-1]) and not leg.blocked(collisions).any() else None


def _ordered(runs: list[_Run], home: Floats, rng: np.random.Generator) -> list[_Run]:
    """By a tour through the runs' ends, in which the two ends of a run are too close to part."""
    ends = np.vstack([home, *(run.ends for run in runs)])
    costs = np.sqrt(np.abs(ends[:, None] - ends).max(axis=2)) + 100
    firsts = np.arange(1, len(ends), 2)
    costs[firsts, firsts + 1] = costs[firsts + 1, firsts] = 0
    np.fill_diagonal(costs, 0)
    tour = closed_tour(costs, rng)
    entered: dict[int, int] = {}
    for end in np.roll(tour, -int(tour.argmin()))[1:] - 1:
        entered.setdefault(end // 2, end % 2)
    return [replace(runs[run], backward=bool(backward)) for run, backward in entered.items()]


def _linked(workspace: Workspace, toolpath: ToolPath, runs: list[_Run]) -> tuple[list[Leg], float]:
    """The runs with transits between, and their seconds at the feed. An end with no way to it is cut back."""
    transits, home, pending = Transits(workspace), workspace.cell.home, runs[::-1]
    kept: list[tuple[Floats, _Run]] = []
    while kept or pending:
        here = kept[-1][1].ends[1] if kept else home
        path = transits.between_or_by_home(
            here, pending[-1].ends[0] if pending else workspace.postures.home_near(here)
        )
        if path is None and toolpath.complete:
            raise PlanningError("The arm has no free way between two of its moves. Give it more room.")
        if path is None:
            trapped = transits.between(here, home) is None
            run = kept.pop()[1] if trapped else pending.pop()
            cut = 5 + len(run.marks) // 8
            rest = run.marks[:-cut] if trapped != run.backward else run.marks[cut:]
            shorter = [replace(piece, backward=run.backward) for piece in _runs_of(workspace, toolpath, rest)]
            pending += shorter if run.backward else shorter[::-1]
        elif pending:
            kept.append((path, pending.pop()))
        else:
            legs = [leg for way, run in kept for leg in (round_corners(way, workspace.collisions), *run.legs)]
            seconds = sum(run.marks.steps[1:].sum() for _, run in kept)
            return [*legs, round_corners(path, workspace.collisions)], seconds
    return [], 0.0


def _cannot_follow(workspace: Workspace, marks: Marks) -> PlanningError:
    reason = (
        workspace.reach(marks.points[:1], marks.directions[:1])[0] or "it has no free, steady way through"
    )
    x, y, z = marks.points[0] * 1e3
    return PlanningError(
        f"The arm can't follow the path at ({x:.0f}, {y:.0f}, {z:.0f}) mm: {reason}. "
        "Move the work or the obstacles, or choose another arm."
    )
