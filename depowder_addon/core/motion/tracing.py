"""Where the tool is, and where it points, along a trajectory."""

import numpy as np

from ..model.cell import Cell
from ..model.trajectory import ToolTrace, Trajectory
from ..robot.chain import chain_of, tool_rays
from ..runtime.arrays import Floats, Ints
from .legs import Leg, subdivide


def tool_poses(cell: Cell, joints: Floats) -> tuple[Floats, Floats]:
    """(n, 3) tips, and (n, 3) directions from the work toward the tool, in the part's coordinates."""
    return tool_rays(chain_of(cell), np.require(np.atleast_2d(joints), np.float64, ["C", "W"]), 0.0)


def trace_tool(trajectory: Trajectory, cell: Cell, standoff: float, spacing: float) -> tuple[ToolTrace, Ints]:
    """Pieces of the open-valve time, in each of which the aim moves at most `spacing`; and their rows."""
    joints, rows = trajectory.joints, np.flatnonzero(trajectory.valve[:-1])
    tips, directions = tool_poses(cell, joints)
    travel = np.linalg.norm(np.diff(tips - standoff * directions, axis=0), axis=1)
    cells, starts, widths = subdivide(travel[rows] / spacing)
    rows = rows[cells]
    middles = joints[rows] + (starts + widths / 2)[:, None] * (joints[rows + 1] - joints[rows])
    return ToolTrace(*tool_poses(cell, middles), np.diff(trajectory.time)[rows] * widths), rows


def jets_along(
    leg: Leg, cell: Cell, standoff: float, spacing: float, most: int
) -> tuple[Ints, Floats, Floats]:
    """Places on a leg, about `spacing` of the aim's way apart: each one's piece, share and width."""
    halves = np.arange(2 * len(leg.spans))
    tips, directions = tool_poses(cell, np.vstack([leg.at(halves // 2, halves % 2 / 2), leg.controls[-1]]))
    travel = np.linalg.norm(np.diff(tips - standoff * directions, axis=0), axis=1).reshape(-1, 2).sum(axis=1)
    pieces, starts, widths = subdivide(np.minimum(travel / spacing, most))
    return pieces, starts + widths / 2, widths
