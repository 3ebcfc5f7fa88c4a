"""How far the arm may stray from each piece of a curve: no farther than the room that is there."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from ..model.cell import Cell
from ..model.part import Part
from ..model.trajectory import Trajectory
from ..motion.clearance import stray_limits
from ..outputs.urscript.curve import STEP, Curve, trajectory_rows
from ..runtime.arrays import Floats

LAG, LEAD = 12, 3  # steps by which the arm may trail or lead the program's clock
_EVERY = 2  # steps between the postures that are measured


def piece_limits(curve: Curve, trajectory: Trajectory, cell: Cell, part: Part, most: float) -> Floats:
    """(n,) radians, as a norm over the joints. Each holds wherever the arm may be while its piece plays.

    They are measured from the curve itself, so its departure from the trajectory is already spent.
    """
    times = np.arange(0, curve.steps.sum() + _EVERY, _EVERY) * STEP
    contact = maximum_filter1d(trajectory.contact[trajectory_rows(trajectory, times)], 3)
    limits = np.repeat(stray_limits(curve.joints_at(times), contact, cell, part, most), _EVERY)
    limits = minimum_filter1d(limits, LAG + LEAD + 1, origin=(LAG - LEAD - 1) // 2)
    return np.minimum.reduceat(limits, curve.steps.cumsum() - curve.steps)
