"""Turn strokes into runs: stretches of postures that the arm can follow without a break."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..geometry.frames import cone_directions, frames_along, turn_onto, unit, within_cone
from ..model.toolpath import Stroke, ToolPath
from ..robot.kinematics import tip_frames
from ..robot.proximity import FREE
from ..runtime.arrays import Bools, Floats, Ints
from .layers import LONGEST_JOIN, choose_postures
from .legs import subdivide
from .workspace import Workspace

_STEP, _TURN = 0.003, 0.1  # the most that the aim moves and the tool turns from one mark to the next
_TILTS = 10
_TILT_COST = 0.03  # seconds for each mark at the widest tilt
_SMOOTHINGS = 12
_SHORTEST = 0.001  # seconds from one mark to the next


@dataclass(frozen=True, eq=False)
class Marks:
    """Strokes cut into short steps. Each field has a row for each mark."""

    points: Floats
    directions: Floats
    across: Floats  # NaN for any roll
    steps: Floats  # seconds from the mark before, at the stroke's feed
    output: Bools
    pauses: Floats
    contact: Bools
    joined: Bools  # to the mark before
    joints: Floats  # empty until they are posed, and then NaN where no posture was found

    def __getitem__(self, rows: Ints | Bools | slice) -> "Marks":
        return Marks(*(getattr(self, item.name)[rows] for item in fields(self)))

    def __len__(self) -> int:
        return len(self.points)


def mark_strokes(strokes: tuple[Stroke, ...]) -> Marks:
    marked = [_marks_of(stroke) for stroke in strokes if len(stroke.points)]
    return Marks(*(np.concatenate([getattr(marks, item.name) for marks in marked]) for item in fields(Marks)))


def _marks_of(stroke: Stroke) -> Marks:
    count = len(stroke.points)
    output = np.ones(count, bool) if stroke.output is None else np.asarray(stroke.output, bool)
    pauses = np.zeros(count) if stroke.pauses is None else stroke.pauses
    across = np.zeros((count, 3)) if stroke.across is None else np.array(stroke.across, float)
    across[1:] *= np.cumprod(np.where((across[1:] * across[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    moves, turns, rolls = (
        np.linalg.norm(np.diff(rows, axis=0), axis=1) for rows in (stroke.points, stroke.directions, across)
    )
    progress = np.r_[0, np.cumsum(np.maximum(moves / _STEP, np.maximum(turns, rolls) / _TURN) + 1e-9)]
    # The ends, the pauses and the switches of the output are kept exactly.
    anchors = np.unique(np.r_[0, np.flatnonzero(pauses > 0), np.flatnonzero(np.diff(output)) + 1, count - 1])
    lengths = np.diff(progress[anchors])
    stretches, shares, _ = subdivide(lengths)
    places = np.r_[progress[anchors[stretches]] + shares * lengths[stretches], progress[-1]]
    sources, anchored = anchors[np.r_[stretches, -1]], np.r_[shares == 0, True]

    def sampled(rows: Floats) -> Floats:
        return np.column_stack([np.interp(places, progress, column) for column in rows.T])

    points, size = sampled(stroke.points), len(places)
    return Marks(
        points,
        unit(sampled(stroke.directions)),
        np.full((size, 3), np.nan) if stroke.across is None else sampled(across),
        np.maximum(np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1)] / stroke.feed, _SHORTEST),
        output[sources],
        pauses[sources] * anchored,
        np.full(size, stroke.contact),
        np.arange(size) > 0,
        np.zeros((size, 0)),
    )


def pose_marks(workspace: Workspace, toolpath: ToolPath, marks: Marks) -> Marks:
    """The marks with a calm posture for each that has any, and parted wherever the arm must let go."""
    cone = cone_directions(_TILTS if toolpath.tilt > 0 else 1, toolpath.tilt)
    options = np.concatenate([_options(workspace, toolpath, marks, ray) for ray in cone], axis=1)
    tilts = np.repeat(np.linspace(0, _TILT_COST, len(cone)), options.shape[1] // len(cone))
    reached = np.isfinite(options[..., 0]).any(axis=1)
    joined, joints = marks.joined & reached & np.roll(reached, 1), np.full_like(options[:, 0], np.nan)
    joints[reached], _ = choose_postures(
        workspace.postures,
        options[reached],
        workspace.cell.home,
        joined[reached],
        np.broadcast_to(tilts, (reached.sum(), len(tilts))),
        unbroken=toolpath.complete,
    )
    joined[1:] &= np.abs(np.diff(joints, axis=0)).max(axis=1) <= LONGEST_JOIN
    return _calmed(workspace, toolpath, replace(marks, joints=joints, joined=joined))


def _options(workspace: Workspace, toolpath: ToolPath, marks: Marks, ray: Floats) -> Floats:
    directions = frames_along(marks.directions) @ ray
    tips, postures = marks.points + toolpath.standoff * directions, workspace.postures
    rolled = np.isfinite(marks.across[:, 0])
    groups = [
        (rows, marks.across[rows] if rows is rolled else None) for rows in (rolled, ~rolled) if rows.any()
    ]
    found = [postures.at(tips[rows], directions[rows], across) for rows, across in groups]
    options = np.full(
        (len(marks), max(joints.shape[1] for joints in found), len(workspace.cell.home)), np.nan
    )
    for (rows, _), joints in zip(groups, found, strict=True):
        options[rows, : joints.shape[1]] = joints
    return np.where(_free(workspace, options, marks.contact)[..., None], options, np.nan)


def _free(workspace: Workspace, options: Floats, contact: Bools) -> Bools:
    free = np.zeros(options.shape[:2], bool)
    for rows, collisions in ((~contact, workspace.collisions), (contact, workspace.collisions.in_contact())):
        free[rows] = collisions.hits(options[rows]) == FREE
    return free


def _calmed(workspace: Workspace, toolpath: ToolPath, marks: Marks) -> Marks:
    """Spend the freedom in tilt and roll on smooth joints: average them, then aim at the marks again."""
    joints = marks.joints.copy()
    rows = np.flatnonzero(marks.joined[:-1] & marks.joined[1:] & np.isnan(marks.across[:-1, 0]))
    for _ in range(_SMOOTHINGS if len(rows) else 0):
        smooth = joints.copy()
        for _ in range(3):
            smooth[rows] = (smooth[rows - 1] + 2 * smooth[rows] + smooth[rows + 1]) / 4
        goals = tip_frames(workspace.cell, smooth[rows])
        directions = within_cone(-goals[:, :3, 2], marks.directions[rows], toolpath.tilt)
        goals[:, :3, :3] = turn_onto(-goals[:, :3, 2], directions) @ goals[:, :3, :3]
        goals[:, :3, 3] = marks.points[rows] + toolpath.standoff * directions
        found = workspace.postures.near(goals, smooth[rows])
        found[~(np.abs(found - joints[rows]).max(axis=1) < LONGEST_JOIN / 2)] = np.nan
        kept = _free(workspace, found[:, None], marks.contact[rows])[:, 0]
        joints[rows[kept]] = found[kept]
    return replace(marks, joints=joints)
