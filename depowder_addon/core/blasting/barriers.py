"""What a leg keeps away from, obstacles and singular configurations, as cushioned planes in joint space.

At the depth d into a cushion, from 0 to 1 at its wall, a place on the leg costs firmness × d² / 2.
"""

from dataclasses import dataclass

import numpy as np

from ..motion.legs import Leg, subdivide
from ..motion.workspace import Workspace
from ..robot.kinematics import dexterity
from ..runtime.arrays import Floats, Ints
from . import weights
from .model import Model

_PROBE_STEP = 0.12  # radians between the configurations that look for obstacles
_SIGHT = 0.010
_DEEPEST = 2.0  # the push grows no further
_NUDGE = 1e-6  # radians, for finite differences


@dataclass(frozen=True, eq=False)
class Barriers:
    """The depth at each place is slopes · configuration + offsets."""

    pieces: Ints
    shares: Floats
    slopes: Floats
    offsets: Floats
    firmness: Floats

    def add_to(self, model: Model) -> None:
        depths = (self.slopes * model.leg.at(self.pieces, self.shares)).sum(axis=1) + self.offsets
        push = np.clip(depths, 0, _DEEPEST)
        # A wall slows the steps toward it before they touch its cushion.
        bends = self.firmness / (1 - np.minimum(depths, 0)) ** 4
        hessians = (bends[:, None] * self.slopes)[:, :, None] * self.slopes[:, None]
        model.cost += float(self.firmness @ (push * (depths - push / 2)))
        model.add_postures(self.pieces, self.shares, (self.firmness * push)[:, None] * self.slopes, hessians)


def barriers_of(workspace: Workspace, leg: Leg, price: float) -> Barriers:
    """They are as firm as they must be against the pull of spots that are worth `price` seconds each."""
    both = _obstacles(workspace, leg, price), _singularities(workspace, leg)
    return Barriers(*map(np.concatenate, zip(*both, strict=True)))


def probes_along(leg: Leg) -> tuple[Ints, Floats]:
    """The pieces and shares at which to look for obstacles."""
    pieces, starts, widths = subdivide(np.abs(leg.velocities[1:]).max(axis=1) * leg.spans / _PROBE_STEP)
    return pieces, starts + widths / 2


def _obstacles(workspace: Workspace, leg: Leg, price: float) -> tuple[np.ndarray, ...]:
    pieces, shares = probes_along(leg)
    joints = leg.at(pieces, shares)
    rows, spare, slopes = workspace.collisions.near_misses(joints, _SIGHT)
    offsets = 1 - (spare - (slopes * joints[rows]).sum(axis=1)) / weights.CUSHION
    return (
        pieces[rows],
        shares[rows],
        -slopes / weights.CUSHION,
        offsets,
        np.full(len(rows), weights.FIRMNESS * price),
    )


def _singularities(workspace: Workspace, leg: Leg) -> tuple[np.ndarray, ...]:
    arm, pieces, shares = workspace.cell.arm, np.arange(len(leg.spans)), np.full(len(leg.spans), 0.5)
    joints = leg.at(pieces, shares)
    here = dexterity(arm, joints) / weights.SINGULAR_CUSHION
    near = np.flatnonzero(here < 2)
    beside = dexterity(arm, joints[near, None] + _NUDGE * np.eye(arm.joint_count)).reshape(
        -1, arm.joint_count
    )
    slopes = (here[near, None] - beside / weights.SINGULAR_CUSHION) / _NUDGE
    offsets = 1 - here[near] - (slopes * joints[near]).sum(axis=1)
    return near, shares[near], slopes, offsets, weights.SINGULAR_FIRMNESS * leg.spans[near]
