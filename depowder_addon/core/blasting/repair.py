"""Mend a leg wherever shaping has left it too close to something."""

import numpy as np

from ..motion.legs import Leg
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Bools, Floats
from ..runtime.errors import PlanningError
from .barriers import probes_along

_BACKTRACKING, _TAPER = (0.4, 0.6, 1.0), 2  # shares of what is left of the steps; pieces
_NUDGES, _ROUNDS = 6, 30
_NUDGE = 0.002  # the spare gap that a nudge aims at


def freed(workspace: Workspace, transits: Transits, leg: Leg) -> tuple[Leg, bool]:
    """The leg, free all the way, and whether nudges were not enough and it had to be led round."""
    suspect = np.ones(len(leg.spans), bool)
    for attempt in range(_NUDGES + _ROUNDS):
        blocked = leg.blocked(workspace.collisions, suspect)
        if not blocked.any():
            return leg, attempt > _NUDGES
        if attempt < _NUDGES:
            leg, suspect = _nudged(workspace, leg, blocked), _widened(blocked, 2)
        else:
            leg, suspect = _rerouted(workspace, transits, leg, blocked)
    raise PlanningError(
        'No free flowing motion was found. Give the part more room, or set motion.mode to "stops".'
    )


def moved(workspace: Workspace, leg: Leg, shift: Floats) -> Floats:
    """The leg's controls shifted, within the joints' range and with its ends left at home."""
    controls = np.clip(leg.controls + shift, workspace.postures.lower + 1e-6, workspace.postures.upper - 1e-6)
    controls[[0, -1]] = leg.controls[[0, -1]]
    return controls


def held_back(workspace: Workspace, before: Leg, after: Leg) -> Leg:
    """Backtrack where steps have run the leg into something, for in there no barrier shows the way out."""
    struck = _striking(workspace, after, np.ones(len(after.spans), bool))
    struck &= ~_striking(workspace, before, struck)
    taper = np.bartlett(2 * _TAPER + 3)
    for share in _BACKTRACKING:
        if not struck.any():
            break
        back = share * np.minimum(np.convolve(_widened(struck, 1), taper)[_TAPER + 1 : -_TAPER - 1], 1)
        controls = after.controls + back[:, None] * (before.controls - after.controls)
        after = Leg.of(controls, after.spans + back * (before.spans - after.spans))
        struck = _striking(workspace, after, struck)
    return after


def _striking(workspace: Workspace, leg: Leg, among: Bools) -> Bools:
    """Those of these pieces in which a probe has none of the clearance left."""
    pieces, shares = probes_along(leg)
    pieces, shares = pieces[among[pieces]], shares[among[pieces]]
    free = workspace.collisions.free(leg.at(pieces, shares), -workspace.settings.cell.clearance)
    return np.bincount(pieces, ~free, len(leg.spans)) > 0


def _widened(pieces: Bools, by: int) -> Bools:
    return np.convolve(pieces, np.ones(2 * by + 1))[by:-by] > 0


def _nudged(workspace: Workspace, leg: Leg, blocked: Bools) -> Leg:
    """Move the three controls of each blocked piece away from what it comes nearest to."""
    pieces = np.repeat(np.flatnonzero(blocked), 9)
    rows, spare, slopes = workspace.collisions.near_misses(
        leg.at(pieces, np.arange(len(pieces)) % 9 / 8), _NUDGE
    )
    slopes = slopes * workspace.postures.turning
    pushes = slopes * ((_NUDGE - spare) / ((slopes**2).sum(axis=1) + 1e-4))[:, None]
    shift = np.zeros_like(leg.controls)
    for row in np.argsort(-spare, kind="stable"):  # the worst has the last word
        shift[max(pieces[rows[row]] - 1, 0) : pieces[rows[row]] + 2] = pushes[row]
    return Leg.of(moved(workspace, leg, shift), leg.spans)


def _rerouted(workspace: Workspace, transits: Transits, leg: Leg, blocked: Bools) -> tuple[Leg, Bools]:
    """Near blocked pieces, drop the controls that are not free, and stop at each corner of a free way."""
    near = _widened(blocked, 1)
    kept = ~near | workspace.collisions.free(leg.controls)
    kept[[0, -1]] = True
    controls, spans, changed, last = [leg.controls[0]], [leg.spans[0]], [near[0]], 0
    for piece in np.flatnonzero(kept)[1:]:
        here, goal, way = leg.controls[last], leg.controls[piece], None
        if piece > last + 1 or blocked[last] or blocked[piece]:
            ends = np.array([here, goal])
            way = transits.along(ends[:1], ends[1:])[0] if workspace.collisions.free(ends).all() else ends
            if way is None and piece < len(kept) - 1:
                continue
        corners = [] if way is None else list(np.repeat(way, 2, axis=0)[1:-1])
        controls += [*corners, goal]
        spans += [0.1] * len(corners) + [leg.spans[piece]]
        changed += [True] * len(corners) + [near[piece]]
        last = piece
    return Leg.of(np.array(controls), spans), _widened(np.array(changed), 2)
