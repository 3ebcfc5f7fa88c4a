"""The worth of the dose that a leg fails to give, and the harm of the wear that it does.

A point of area A, in spots, with the share f of a full dose costs price · A · (1 − f)² while f < 1; it grows
only linearly once more than STRONGEST_PULL is lacking. With W exposures of wear it costs
price · A · WEAR · (W − onset)² beyond the onset. A protected point costs 2 · price · A for each exposure.
"""

import numpy as np

from ..geometry.vectors import along, column, cross, dot, scaled, store, vector
from ..motion.legs import Leg
from ..motion.tracing import jets_along, tool_poses
from ..motion.valve import on_arm
from ..motion.workspace import Workspace
from ..robot.chain import Chain, place_chain, swing, tool_ray, tool_rays
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel, kernel, slices
from ..tools.jet import wearing
from ..tools.neighbours import FLATTER, Neighbours, find_neighbours
from ..tools.soft_jet import DOSE, WEAR, Pulls, add_doses, find_pulls, soften
from . import weights
from .demand import Demand
from .model import Model

_MOST_IN_A_PIECE, _BATCH = 8, 400  # jets


class Shortfall:
    def __init__(self, workspace: Workspace, demand: Demand, price: float, leg: Leg, stage: float) -> None:
        """For steps from this leg, at a `stage` of the search. A spot is worth `price` seconds."""
        settings, jet, self._chain = (
            workspace.settings.jet,
            demand.target.jet,
            workspace.collisions.scene.chain,
        )
        self._demand, self._price = demand, price * weights.at(stage, weights.PRICE)
        full = weights.at(stage, weights.FULL) + weights.EDGE_ALLOWANCE * jet.profile[-1]
        self._exposure, self._full = settings.exposure, full * settings.exposure
        self._onset = weights.WEAR_ONSET * settings.wear_limit or np.inf
        self._soft = soften(
            jet, *(weights.at(stage, blur) for blur in (weights.RIM, weights.DEPTH, weights.GRAZE))
        )
        strides = [weights.at(stage, stride) for stride in (weights.SIDESTEP, weights.APPROACH, weights.TURN)]
        scales = np.array([jet.radius, jet.far, 1.0])
        self._strides = scales * strides
        spacing = weights.at(stage, weights.SPACING) * jet.radius
        self._places = jets_along(leg, workspace.cell, jet.standoff, spacing, _MOST_IN_A_PIECE)

        harms = settings.wear_limit or (demand.worth < 0).any()
        reach = wearing(jet) if harms else jet._replace(min_cosine=jet.min_cosine - FLATTER)
        margin = (np.sqrt(self._soft.rim) - jet.extent + weights.MARGIN) * jet.radius
        aims, directions = tool_rays(self._chain, leg.at(*self._places[:2]), jet.standoff)
        self._batches = slices(len(aims), -(-len(aims) // (2 * -(-len(aims) // (2 * _BATCH)))))
        self._neighbours = in_parallel(
            lambda s: find_neighbours(demand.target, reach, margin, demand.shadows, aims[s], directions[s]),
            self._batches,
        )
        at_work = np.concatenate([np.diff(near.firsts) > 0 for near in self._neighbours])
        self._held = weights.HOLD * at_work[:, None] / scales

    def add_to(self, model: Model) -> None:
        (pieces, shares, widths), standoff = self._places, self._demand.target.jet.standoff
        joints, seconds = model.leg.at(pieces, shares), widths * model.leg.spans[pieces]
        cost, pulls = self._pulls(joints, seconds)
        bends = seconds[:, None] * (pulls.sizes + self._held) / self._strides
        model.cost += cost
        model.add_postures(pieces, shares, *_to_joints(self._chain, joints, standoff, seconds, pulls, bends))
        model.add_spans(pieces, -seconds * pulls.worth, seconds * (pulls.stiffness + np.abs(pulls.worth)))

    def gains(self, leg: Leg, seconds: Floats) -> Floats:
        """What one more second in each piece is worth, if the pieces take these."""
        pieces, shares, widths = self._places
        _, pulls = self._pulls(leg.at(pieces, shares), widths * seconds[pieces])
        return np.bincount(pieces, widths * pulls.worth, len(seconds)).astype(float)

    def leave_out_shut_jets(self, workspace: Workspace, leg: Leg) -> None:
        """Those that would strike the arm or a protected face."""
        pieces, shares, widths = self._places
        joints = leg.at(pieces, shares)
        shut = on_arm(workspace.cell, workspace.part, joints, workspace.standoff)
        if workspace.protection:
            shut |= workspace.protection.struck(*tool_poses(workspace.cell, joints))
        self._places = pieces, shares, widths * ~shut

    def _pulls(self, joints: Floats, seconds: Floats) -> tuple[float, Pulls]:
        aims, directions = np.empty((2, len(joints), 3))
        count, work = len(joints), list(zip(self._batches, self._neighbours, strict=True))
        pulls = Pulls(
            np.empty(count), np.empty((count, 3)), np.empty((count, 3)), np.empty((count, 3)), np.empty(count)
        )

        def give(batch: tuple[slice, Neighbours]) -> Floats:
            (rows, near), totals = batch, np.zeros(self._demand.before.shape, np.float32)
            aims[rows], directions[rows] = tool_rays(
                self._chain, joints[rows], self._demand.target.jet.standoff
            )
            add_doses(self._soft, near, aims[rows], directions[rows], seconds[rows], totals)
            return totals

        def pull(batch: tuple[slice, Neighbours]) -> None:
            (rows, near), own = batch, Pulls(*(values[batch[0]] for values in pulls))
            find_pulls(self._soft, near, aims[rows], directions[rows], prices, own)

        cost, prices = self._prices(sum(in_parallel(give, work), self._demand.before))
        in_parallel(pull, work)
        return cost, pulls

    def _prices(self, totals: Floats) -> tuple[float, Floats]:
        """The cost; and for each point, how it falls with a second of dose and of wear, and its stiffness."""
        worth = self._price * self._demand.worth
        wanted, spared = np.maximum(worth, 0), 2 * np.maximum(-worth, 0) / self._exposure
        filled = totals[:, DOSE] / self._full
        lacking, worn = np.clip(1 - filled, 0, weights.STRONGEST_PULL), totals[:, WEAR] / self._exposure
        excess = np.maximum(worn - self._onset, 0)
        cost = (
            wanted @ (lacking * (2 * (1 - filled) - lacking) + weights.WEAR * excess**2)
            + spared @ totals[:, WEAR]
        )
        prices = np.empty((len(worth), 3), np.float32)
        prices[:, DOSE] = 2 * wanted * lacking / self._full
        prices[:, WEAR] = -2 * weights.WEAR * wanted * excess / self._exposure - spared
        prices[:, -1] = (
            2
            * wanted
            * (np.minimum(filled, 2) / self._full + weights.WEAR * worn * (excess > 0) / self._exposure)
        )
        return float(cost), prices


@kernel
def _to_joints(
    chain: Chain, joints: Floats, standoff: float, seconds: Floats, pulls: Pulls, bends: Floats
) -> tuple[Floats, Floats]:
    """The chain rule through the Jacobians of the aim and the direction.

    `bends` is (n, 3), the curvatures sideways, along the jet and in turning. They are the sums of the pulls'
    sizes over a stride, so the pulls alone never move a jet farther than that, as in a trust region.
    """
    count = joints.shape[1]
    gradients, hessians = np.empty(joints.shape), np.empty((len(joints), count, count))
    frames, shifts, tilts, axial = (
        np.empty((count + 1, 3, 4)),
        np.empty((count, 3)),
        np.empty((count, 3)),
        np.empty(count),
    )
    for row in range(len(joints)):
        place_chain(chain, joints[row], frames)
        aim, direction = tool_ray(chain, frames, standoff)
        sideways, lengthways, turning = vector(bends[row])
        for a in range(count):
            shift = scaled(swing(frames[a + 1], aim), chain.sense)
            tilt = scaled(cross(column(frames[a + 1], 2), direction), chain.sense)
            gain = dot(shift, vector(pulls.by_aim[row])) + dot(tilt, vector(pulls.by_direction[row]))
            gradients[row, a], axial[a] = -seconds[row] * gain, dot(shift, direction)
            store(shifts[a], along(shift, direction, -axial[a]))
            store(tilts[a], tilt)
            for b in range(a + 1):
                bend = sideways * dot(vector(shifts[a]), vector(shifts[b])) + lengthways * axial[a] * axial[b]
                hessians[row, a, b] = hessians[row, b, a] = bend + turning * dot(tilt, vector(tilts[b]))
    return gradients, hessians
