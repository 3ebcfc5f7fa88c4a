"""Force mode along the tool's axis, against a springy surface."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from ...model.cell import Arm, Cell
from ...model.trajectory import Trajectory
from ...robot.kinematics import link_frames, tip_frames
from ...runtime.arrays import Floats

STIFFNESS = 2e4  # N/m, a soft pad
_ADMITTANCE = 2e-3  # m/s for each newton that is missing

Surface = Callable[[Floats], float]
"""How far the tool's tip at this point is above the work."""


def planned_surface(trajectory: Trajectory, cell: Cell) -> Surface:
    """The work where a plan expects it: under the tip wherever the pad is on the part and running."""
    tips = tip_frames(cell, trajectory.joints[trajectory.contact & trajectory.valve])
    if not len(tips):
        return lambda point: np.inf
    tree = KDTree(tips[:, :3, 3])

    def height(point: Floats) -> float:
        nearest = tips[tree.query(point)[1]]
        return float((nearest[:3, 3] - point) @ nearest[:3, 2])

    return height


class Compliance:
    def __init__(self, arm: Arm) -> None:
        self._arm = arm
        self.tcp = np.eye(4)
        self.surface: Surface = lambda point: np.inf
        self.rise = 0.0  # by which the real surface is higher than that
        self.offset = np.zeros(6)  # of the joints from their target
        self.force = 0.0
        self.active = False
        self._height = self._wanted = self._top_speed = 0.0
        self._descent, self._push = np.zeros(6), np.zeros(6)

    def tip(self, joints: Floats) -> Floats:
        return link_frames(self._arm, joints)[0, 6] @ self._arm.flange @ self.tcp

    def press(self, joints: Floats, axis: Floats, force: float, top_speed: float) -> None:
        frames = link_frames(self._arm, joints)[0, 1:]
        point, spins = (frames[5] @ self._arm.flange @ self.tcp)[:3, 3], frames[:, :3, 2]
        jacobian = np.hstack([np.cross(spins, point - frames[:, :3, 3]), spins]).T
        self._descent = axis @ jacobian[:3]
        self._push = np.linalg.lstsq(jacobian, np.r_[axis, 0, 0, 0], rcond=1e-4)[0]
        self._height = self.surface(point) - self.rise
        self._wanted, self._top_speed, self.active = force, top_speed, True

    def follow(self, move: Floats, span: float) -> None:
        """Along the axis, the force decides how the tip moves, whatever the program's own `move`."""
        if not self.active:
            return
        speed = min(max(_ADMITTANCE * (self._wanted - self.force), -self._top_speed), self._top_speed)
        self.offset = self.offset + self._push * (speed * span - self._descent @ move)
        self._height -= speed * span
        self.force = STIFFNESS * max(-self._height, 0.0)

    def release(self) -> Floats:
        """End force mode, and return the offset for the target to take over."""
        offset, self.offset, self.force, self.active = self.offset, np.zeros(6), 0.0, False
        return offset
