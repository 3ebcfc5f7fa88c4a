"""What a leg keeps away from, obstacles and singular postures, as cushioned planes in joint space."""

from dataclasses import dataclass

import numpy as np

from ...robot.kinematics import dexterity
from ...runtime.arrays import Floats, Ints
from ..legs import Leg, subdivide
from ..workspace import Workspace
from .model import Model

_PROBE_STEP = 0.12  # radians between the postures that look for obstacles
_SIGHT, _CUSHION, _FIRMNESS = 0.010, 0.003, 0.7  # metres, metres, spots
_SINGULAR_CUSHION, _SINGULAR_FIRMNESS = 0.1, 2.0  # of dexterity, and seconds for each second there


@dataclass(frozen=True, eq=False)
class Walls:
    """Slopes · posture + offsets is how deep each place on the leg lies in a cushion: 0 to 1 at the wall."""

    pieces: Ints
    shares: Floats
    slopes: Floats
    offsets: Floats
    firmness: Floats

    def add_to(self, model: Model) -> None:
        depths = (self.slopes * model.leg.at(self.pieces, self.shares)).sum(axis=1) + self.offsets
        terms = np.empty((len(depths), 7, 6))
        terms[:, 6] = (self.firmness * np.clip(depths, 0, 2))[:, None] * self.slopes
        # A wall slows the steps toward it before they touch its cushion.
        bends = self.firmness / (1 - np.minimum(depths, 0)) ** 4
        terms[:, :6] = bends[:, None, None] * self.slopes[:, :, None] * self.slopes[:, None]
        model.add_postures(self.pieces, self.shares, terms)


def obstacle_walls(workspace: Workspace, leg: Leg, price: float) -> Walls:
    """They are as firm as they must be against the pull of spots that are worth `price` seconds each."""
    pieces, starts, widths = subdivide(np.abs(leg.velocities[1:]).max(axis=1) * leg.spans / _PROBE_STEP)
    shares = starts + widths / 2
    joints = leg.at(pieces, shares)
    rows, spare, slopes = workspace.collisions.near_misses(joints, _SIGHT)
    offsets = 1 - (spare - (slopes * joints[rows]).sum(axis=1)) / _CUSHION
    return Walls(
        pieces[rows], shares[rows], -slopes / _CUSHION, offsets, np.full(len(rows), _FIRMNESS * price)
    )


def singular_walls(workspace: Workspace, leg: Leg) -> Walls:
    arm, pieces, shares = workspace.cell.arm, np.arange(len(leg.spans)), np.full(len(leg.spans), 0.5)
    joints = leg.at(pieces, shares)
    here = dexterity(arm, joints) / _SINGULAR_CUSHION
    near = np.flatnonzero(here < 2)
    beside = dexterity(arm, joints[near, None] + 1e-6 * np.eye(6)).reshape(-1, 6) / _SINGULAR_CUSHION
    slopes = (here[near, None] - beside) / 1e-6
    offsets = 1 - here[near] - (slopes * joints[near]).sum(axis=1)
    return Walls(near, shares[near], slopes, offsets, _SINGULAR_FIRMNESS * leg.spans[near])
