"""Whether a plan's motion would hit something that it was not told of.

This is conservative advancement with FCL's distances. It needs no compiled code, so Blender can ask it.
"""

from itertools import product
from typing import Any

import numpy as np

from ...geometry.exact import exact_distance, exact_shape
from ...geometry.mesh import Mesh
from ...model.plan import Plan
from ...robot.kinematics import link_frames
from ...runtime.arrays import Floats
from .bodies import moving_bodies

_LEAST_CLEARANCE = 0.001
_ARC = 1.05  # between two rows, a point's path is at most this much longer than its chord


class SweptSpace:
    """All that the arm and what it carries pass through, with the cell's clearance round it."""

    def __init__(self, plan: Plan) -> None:
        assert plan.cell is not None and plan.trajectory is not None
        self._arm, self._joints = plan.cell.arm, plan.trajectory.joints
        self._clearance = max(plan.settings.cell.clearance, _LEAST_CLEARANCE)
        frames = link_frames(self._arm, self._joints)
        self._movers = [_Mover(mesh, frame, frames[:, frame]) for frame, mesh in moving_bodies(plan)]

    def is_near(self, bounds: Floats) -> bool:
        """Quick: False if nothing inside this (2, 3) box can be hit."""
        return any(mover.steps_near(bounds, self._clearance).any() for mover in self._movers)

    def meets(self, mesh: Mesh) -> bool:
        if not len(mesh.faces) or not self.is_near(mesh.bounds):
            return False
        shape = exact_shape(mesh)
        return any(self._advance(mover, mesh.bounds, shape) for mover in reversed(self._movers))

    def _advance(self, mover: "_Mover", bounds: Floats, shape: Any) -> bool:
        """From each pose, skip as far along the motion as the body can't have closed the gap."""
        safe_until = 0.0  # of its travel
        for row in np.flatnonzero(mover.steps_near(bounds, self._clearance)):
            start, end = mover.travel[row : row + 2]
            while (here := max(safe_until, start)) <= end:
                share = (here - start) / max(end - start, 1e-12)
                joints = (1 - share) * self._joints[row] + share * self._joints[row + 1]
                gap = exact_distance(mover.shape, link_frames(self._arm, joints)[0, mover.frame], shape)
                if gap < self._clearance:
                    return True
                safe_until = here + gap - self._clearance / 2
        return False


class _Mover:
    def __init__(self, mesh: Mesh, frame: int, poses: Floats) -> None:
        self.frame, self.shape = frame, exact_shape(mesh)
        corners = np.array(list(product(*mesh.bounds.T)))
        paths = corners @ poses[:, :3, :3].swapaxes(1, 2) + poses[:, None, :3, 3]
        # No point of a box moves farther than all of its corners.
        steps = _ARC * np.linalg.norm(np.diff(paths, axis=0), axis=2).max(axis=1)
        self.travel = np.r_[0, steps.cumsum()]
        self._lower, self._upper = (
            paths[1:].min(axis=1) - steps[:, None],
            paths[1:].max(axis=1) + steps[:, None],
        )

    def steps_near(self, bounds: Floats, margin: float) -> np.ndarray:
        return ((self._lower - margin < bounds[1]) & (self._upper + margin > bounds[0])).all(axis=1)
