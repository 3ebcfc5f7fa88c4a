"""The clamp zone of a Universal Robots arm.

An e-Series controller makes protective stop C403A0 when a ball at the flange comes within `CLAMP_GAP` of a
cylinder round the forearm's tube, where a hand could be caught. It can't be turned off.
"""

from dataclasses import dataclass

import numpy as np

from ..model.cell import Arm
from ..runtime.arrays import Floats
from .kinematics import link_frames

CLAMP_GAP = 0.028
FOREARM = 3  # the link frame

# UR has published the UR5e's radii, which are those of its tube and wrist. The others are inferred in
# the same way, from the vendor's meshes. An arm is known by its first two lengths, whatever it is called.
_MODELS = np.array(
    [  # upper arm, forearm, the tube's offset from the base's axis, its radius, the flange's radius
        [0.24355, 0.2132, 0.027, 0.027, 0.0315],  # UR3e
        [0.425, 0.3922, 0.007, 0.0375, 0.0375],  # UR5e
        [0.6127, 0.57155, 0.0393, 0.043, 0.045],  # UR10e
        [0.4784, 0.36, 0.04, 0.043, 0.045],  # UR16e
        [0.862, 0.7287, 0.043, 0.057, 0.05],  # UR20
        [0.637, 0.5037, 0.043, 0.0575, 0.05],  # UR30
    ]
)
_UR_JOINTS = 6
_LENGTH_TOLERANCE, _PARALLEL = 0.003, 0.999  # a calibration changes an arm by less


@dataclass(frozen=True, eq=False)
class ClampZone:
    tube: Floats  # (2, 3) the ends of the cylinder's axis, in the forearm's frame
    tube_radius: float
    flange_radius: float


def clamp_zone(arm: Arm) -> ClampZone | None:
    """None for an arm that is no UR. It goes by the joints' axes, so any choice of link frames will do."""
    if arm.joint_count != _UR_JOINTS:
        return None
    frames = link_frames(arm, np.zeros(_UR_JOINTS))[0]
    frames = np.linalg.solve(frames[FOREARM], frames)
    base, shoulder, wrist_1, wrist_2 = frames[[1, 2, 4, 5], :3, 3]
    lengths = np.hypot(*shoulder[:2]), np.hypot(*wrist_1[:2])
    known = _MODELS[np.abs(_MODELS[:, :2] - lengths).max(axis=1) < _LENGTH_TOLERANCE]
    if len(known) == 0 or np.abs(frames[[2, 4], 2, 2]).min() < _PARALLEL:
        return None
    offset, tube_radius, flange_radius = known[0, 2:]
    side = base[2] + np.copysign(offset, wrist_2[2] - base[2])
    return ClampZone(np.array([[0, 0, side], [*wrist_1[:2], side]]), tube_radius, flange_radius)


def clamp_gaps(arm: Arm, joints: Floats) -> Floats:
    """(n,) the gap that the controller watches, in each configuration; infinite if it watches none."""
    frames = link_frames(arm, joints)
    if (zone := clamp_zone(arm)) is None:
        return np.full(len(frames), np.inf)
    flange = np.linalg.solve(frames[:, FOREARM], frames[:, -1] @ arm.flange[:, 3:])[:, :3, 0] - zone.tube[0]
    length = np.linalg.norm(axis := zone.tube[1] - zone.tube[0])
    along = flange @ axis / length
    beside = np.linalg.norm(np.cross(flange, axis / length), axis=1) - zone.tube_radius
    return np.hypot(np.maximum(beside, 0), along - np.clip(along, 0, length)) - zone.flange_radius
