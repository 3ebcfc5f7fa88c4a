"""A trajectory as a table, for other controllers and for plots."""

import io

import numpy as np
from scipy.spatial.transform import Rotation

from ..model.cell import Cell
from ..model.trajectory import Trajectory
from ..robot.kinematics import tcp_frames

_COLUMNS = (
    "time_s",
    *(f"joint_{k}_rad" for k in range(1, 7)),
    "output",
    "contact",
    *(f"tip_{axis}_m" for axis in "xyz"),
    *(f"tip_r{axis}_rad" for axis in "xyz"),
)


def trajectory_csv(trajectory: Trajectory, cell: Cell) -> str:
    """The pose of the tip, or of a carried part's middle, is in the Base frame, as a UR writes poses."""
    tips = tcp_frames(cell, trajectory.joints)
    turns = Rotation.from_matrix(tips[:, :3, :3]).as_rotvec()
    table = np.column_stack(
        [trajectory.time, trajectory.joints, trajectory.valve, trajectory.contact, tips[:, :3, 3], turns]
    )
    text = io.StringIO()
    formats = ["%.9f"] * 7 + ["%d"] * 2 + ["%.6f"] * 6
    np.savetxt(text, table, formats, ",", header=",".join(_COLUMNS), comments="")
    return text.getvalue()
