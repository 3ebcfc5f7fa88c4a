"""A posture for each viewpoint, such that neighbours have like ones and the arm seldom has to change."""

from dataclasses import dataclass

import numpy as np

from ..motion.workspace import Workspace
from ..robot.kinematics import dexterity
from ..runtime.arrays import Floats, Ints
from ..runtime.compiled import kernel

_SEEDS, _SEED_POSES = 12, 150
_NEAR_SINGULAR, _SINGULAR_COST = 0.1, 0.2


@dataclass(frozen=True, eq=False)
class Family:
    options: Floats  # (n, k, joints) every free posture, padded with NaN
    penalties: Floats  # (n, k) for being nearly singular
    joints: Floats  # (n, joints) the chosen ones


def choose_family(workspace: Workspace, options: Floats, rng: np.random.Generator) -> Family:
    free, penalties = np.isfinite(options[..., 0]), np.zeros(options.shape[:2])
    penalties[free] = _SINGULAR_COST * np.maximum(
        1 - dexterity(workspace.cell.arm, options[free]) / _NEAR_SINGULAR, 0
    )
    return Family(options, penalties, _one_family(workspace, options, penalties, rng))


def _one_family(workspace: Workspace, options: Floats, penalties: Floats, rng: np.random.Generator) -> Floats:
    """A posture for each viewpoint: those of the shortest tree that grows from one of several seeds."""
    few = np.sort(rng.permutation(len(options))[:_SEED_POSES])
    owners, columns = np.nonzero(np.isfinite(options[few, :, 0]))
    sample = options[few[owners], columns], owners, penalties[few[owners], columns]
    choices = np.flatnonzero(owners == np.bincount(owners).argmax())
    seed = min(choices[:: len(choices) // _SEEDS + 1], key=lambda seed: _grow(*sample, seed)[1])

    everyone, slots = np.nonzero(np.isfinite(options[..., 0]))
    start = np.flatnonzero((everyone == few[owners[seed]]) & (slots == columns[seed]))[0]
    joints, _ = _grow(options[everyone, slots], everyone, penalties[everyone, slots], start)
    # Whole turns bring the family as a whole nearest to home, and then each posture within the limits.
    joints -= 2 * np.pi * np.round((np.median(joints, axis=0) - workspace.cell.home) / (2 * np.pi))
    wrapped = workspace.postures.wrapped(joints, joints)
    return np.where(np.isfinite(wrapped), wrapped, joints)


@kernel
def _grow(joints: Floats, owners: Ints, penalties: Floats, seed: int) -> tuple[Floats, float]:
    """Prim's tree through one posture of each owner, each unwrapped beside its parent; and its length."""
    chosen, costs = np.empty((owners[-1] + 1, joints.shape[1])), np.full(len(joints), np.inf)
    parents, total, node = np.full(len(joints), -1), 0.0, seed
    while node >= 0:
        owner, following = owners[node], -1
        for k in range(joints.shape[1]):
            beside = chosen[parents[node], k] if parents[node] >= 0 else joints[node, k]
            chosen[owner, k] = joints[node, k] - 2 * np.pi * np.rint((joints[node, k] - beside) / (2 * np.pi))
        for other in range(len(joints)):
            if owners[other] == owner:
                costs[other] = -1.0
            if costs[other] < 0:
                continue
            square = 0.0
            for k in range(joints.shape[1]):
                step = abs(joints[other, k] - joints[node, k])
                square += min(step, abs(2 * np.pi - step)) ** 2
            if np.sqrt(square) + penalties[other] < costs[other]:
                costs[other], parents[other] = np.sqrt(square) + penalties[other], owner
            if following < 0 or costs[other] < costs[following]:
                following = other
        total += costs[following] if following >= 0 else 0.0
        node = following
    return chosen, total
