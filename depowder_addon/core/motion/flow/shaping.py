"""Bend and time the whole motion at once, for the least sum of its time and the worth of what it misses."""

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.progress import Progress
from ..legs import Leg, subdivide
from ..timing import Timing
from ..transits import Transits
from ..workspace import Workspace
from .effort import add_effort
from .model import UNKNOWNS, Model
from .repair import freed, moved
from .shortfall import Shortfall
from .walls import obstacle_walls, singular_walls

_ROUNDS, _LOOKS, _STEPS = 6, 2, 5  # rounds, each of some looks round the leg, each followed by some steps
_MOMENTUM, _DAMPING = 0.6, 5.0
_LONGEST_STEP, _LONGEST_STRETCH = 0.1, 0.2  # of a control in radians, and of a span's logarithm
_PIECE_EXPOSURES, _PIECE_TRAVEL = 1.3, 0.25
_FIXED = 1e9


def shape(
    workspace: Workspace, transits: Transits, paths: list[Floats], shortfall: Shortfall, progress: Progress
) -> Leg:
    """A free leg from home and back, grown from free paths between postures that want the jet."""
    leg = _first_leg(workspace, paths)
    for count in range(_ROUNDS):
        progress("Shaping the motion", count / _ROUNDS)
        leg = _improved(workspace, leg, shortfall, count / (_ROUNDS - 1))
        if count < _ROUNDS - 2:
            leg = _evened(leg, workspace.settings.jet.exposure)
    leg, rerouted = freed(workspace, transits, leg)
    if rerouted:  # a way round has stops in it, which one more round smooths
        leg, _ = freed(workspace, transits, _improved(workspace, leg, shortfall, 1.0))
    return leg


def _improved(workspace: Workspace, leg: Leg, shortfall: Shortfall, stage: float) -> Leg:
    """Some steps downhill. From `stage` 0 to 1 the jet's edges sharpen and the joints' limits stiffen."""
    fixed = np.zeros((len(leg.spans), UNKNOWNS), bool)
    fixed[:, :6], fixed[[0, -1], :6] = ~workspace.postures.turning, True
    step = np.zeros(fixed.shape)
    for _ in range(_LOOKS):
        shortfall.prepare(leg, stage)
        walls = obstacle_walls(workspace, leg, shortfall.price), singular_walls(workspace, leg)
        for _ in range(_STEPS):
            model = Model(leg)
            add_effort(model, workspace.cell.arm, power=4 if stage < 0.7 else 8)
            for term in (shortfall, *walls):
                term.add_to(model)
            step = ~fixed * (_MOMENTUM * step + model.step(_DAMPING * leg.spans[:, None] + _FIXED * fixed))
            step[:, :6] /= np.maximum(np.abs(step[:, :6]).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            step[:, 6] = np.clip(step[:, 6], -_LONGEST_STRETCH, _LONGEST_STRETCH)
            leg = Leg.of(moved(workspace, leg, step[:, :6]), np.maximum(leg.spans * np.exp(step[:, 6]), 0.02))
    return leg


def _first_leg(workspace: Workspace, paths: list[Floats]) -> Leg:
    """Slowly along the paths, lingering where each ends."""
    corners = np.vstack([*(path[:-1] for path in paths), paths[-1][-1]])
    steps = np.diff(corners, axis=0)
    edges, shares, _ = subdivide(np.maximum(np.abs(steps).max(axis=1) / 0.2, 2))
    controls = np.vstack([corners[edges] + shares[:, None] * steps[edges], corners[-1]])
    least = np.zeros(len(controls))
    stations = np.cumsum([len(path) - 1 for path in paths[:-1]])
    least[np.searchsorted(edges, stations)] = 1.5 * workspace.settings.jet.exposure
    spans = Timing(Leg.of(controls, least=least), workspace.cell).durations
    return Leg.of(controls, np.maximum(spans, 0.05))


def _evened(leg: Leg, exposure: float) -> Leg:
    """Nearly the same motion, in pieces that are alike in time, or short where the arm is fast."""
    travel = np.abs(leg.velocities).max(axis=1)[1:] * leg.spans
    sizes = np.maximum(leg.spans / (_PIECE_EXPOSURES * max(exposure, 0.1)), travel / _PIECE_TRAVEL)
    marks = np.r_[0, np.cumsum(sizes)]
    times = np.r_[0, np.cumsum(leg.spans)]
    knots = np.interp(np.linspace(0, marks[-1], max(int(marks[-1]), 8) + 1), marks, times)

    def at(moments: Floats) -> Floats:
        pieces = np.minimum(np.searchsorted(times, moments, side="right"), len(leg.spans)) - 1
        return leg.at(pieces, (moments - times[pieces]) / leg.spans[pieces])

    ends = at(knots)
    controls = 2 * at((knots[:-1] + knots[1:]) / 2) - (ends[:-1] + ends[1:]) / 2
    controls[[0, -1]] = leg.controls[[0, -1]]
    return Leg.of(controls, np.diff(knots))
