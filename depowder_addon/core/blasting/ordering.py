"""Order the viewpoints by time in joint space, and drop the detours that don't pay."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from ..geometry.tour import closed_tour
from ..model.cell import Arm
from ..motion.layers import choose_postures
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from .family import Family

_ROUNDS, _KICKS = 2, 4
_DETOUR = 2.5  # radians: a blocked move costs as much more as a move this long
_LONGEST_DROP, _LEAST_SAVING = 12, 0.3  # viewpoints, seconds


def usual_seconds(workspace: Workspace, joints: Floats, spots: float) -> float:
    """About how long a finished motion through these postures takes for each of their `spots`."""
    stations = np.vstack([joints, workspace.cell.home, workspace.cell.home])
    nearest = np.partition(_distances(workspace, joints, stations), 2, axis=1)[:, :3].sum(axis=1) / 2
    # Shaping leaves about 0.4 of a tour's moves, and a spot gets about 1.5 exposures.
    moving = 0.4 * float(_seconds(workspace.cell.arm, nearest).sum())
    return moving / max(spots, 0.1) + 1.5 * workspace.settings.jet.exposure


def order_viewpoints(
    workspace: Workspace, family: Family, struck: csr_array, rng: np.random.Generator
) -> Ints:
    """Those that are worth their time. `struck` holds the seconds that each point of each one is worth."""
    arm, home, joints = workspace.cell.arm, workspace.cell.home, family.joints.copy()
    order, blocked = np.arange(len(joints)), np.zeros((0, 2), np.int64)
    for _ in range(_ROUNDS):
        stations = np.vstack([joints, home])
        costs = _seconds(arm, _distances(workspace, stations, stations))
        costs[blocked[:, 0], blocked[:, 1]] += _seconds(arm, np.array(_DETOUR))
        nodes = np.r_[order, len(joints)]
        tour = nodes[
            closed_tour(np.maximum(costs, costs.T)[np.ix_(nodes, nodes)], rng, kicks_per_stop=_KICKS)
        ]
        order = np.roll(tour, -1 - int(tour.argmax()))[:-1]
        options, penalties = family.options[order], family.penalties[order]
        joints[order], _ = choose_postures(workspace.postures, options, home, penalties=penalties)
        steps = np.column_stack([order[:-1], order[1:]])
        hit = ~workspace.collisions.seem_free(joints[steps[:, 0]], joints[steps[:, 1]])
        blocked = np.vstack([blocked, steps[hit]])
        order = order[
            _worthwhile(
                arm,
                np.vstack([home, joints[order], workspace.postures.home_near(joints[order[-1]])]),
                struck[order],
            )
        ]
    return order


def _distances(workspace: Workspace, first: Floats, second: Floats) -> Floats:
    """(n, m) in joint space, with an endless joint going the short way."""
    endless = workspace.postures.endless
    squares = cdist(first[:, ~endless], second[:, ~endless], "sqeuclidean")
    for joint in np.flatnonzero(endless):
        squares += ((first[:, joint, None] - second[:, joint] + np.pi) % (2 * np.pi) - np.pi) ** 2
    return np.sqrt(squares)


def _seconds(arm: Arm, distances: Floats) -> Floats:
    """About how long a move of this length in joint space takes in a flowing motion."""
    return np.sqrt(distances / arm.max_acceleration.min()) + distances / arm.max_speed.min()


def _worthwhile(arm: Arm, stations: Floats, struck: csr_array) -> Ints:
    """The viewpoints that are left when each stretch that gains too little for its time is dropped."""
    kept = np.ones(len(stations) - 2, bool)
    elapsed = np.r_[0, np.cumsum(_seconds(arm, np.linalg.norm(np.diff(stations, axis=0), axis=1)))]
    hits = np.bincount(struck.indices, minlength=struck.shape[1])
    alone = np.r_[0, np.cumsum(struck @ (hits == 1))]
    offers = []
    for length in range(1, min(_LONGEST_DROP + 1, len(kept))):
        bypass = _seconds(arm, np.linalg.norm(stations[length + 1 :] - stations[: -length - 1], axis=1))
        saving = elapsed[length + 1 :] - elapsed[: -length - 1] - bypass
        profit = saving - (alone[length:] - alone[:-length])
        firsts = np.flatnonzero((profit > 0) & (saving > _LEAST_SAVING))
        offers += [(profit[first], saving[first], first, first + length) for first in firsts]
    for _, saving, first, end in sorted(offers, reverse=True):
        entries = slice(struck.indptr[first], struck.indptr[end])
        points, firsts, counts = np.unique(struck.indices[entries], return_index=True, return_counts=True)
        loss = struck.data[entries][firsts[hits[points] == counts]].sum()
        if kept[max(first - 1, 0) : end + 1].all() and saving > loss:
            kept[first:end] = False
            hits[points] -= counts
    return np.flatnonzero(kept)
