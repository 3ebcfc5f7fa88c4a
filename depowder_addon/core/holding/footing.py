"""The level on which an arm stands."""

import numpy as np

from ..model.cell import Arm
from ..robot.kinematics import link_frames


def table_level(arm: Arm) -> float:
    """z = 0; or the arm's foot, if the Base frame is up in its shoulder, as FANUC's and Stäubli's is."""
    frames = link_frames(arm, np.zeros(arm.joint_count))[0]
    lowest = [
        link.mesh.transformed(frame).bounds[0, 2] if link.mesh.faces.size else frame[2, 3]
        for link, frame in zip(arm.links[:2], frames, strict=False)
    ]
    foot, shoulder = lowest
    # An arm whose shoulder is lower than its base hangs from the table.
    return float(foot) if foot < shoulder <= 0 else 0.0
