"""The posture in which a program starts and ends."""

from dataclasses import replace

import numpy as np

from ..geometry.shapes import box
from ..model.cell import Arm, Cell
from ..model.part import Part
from ..robot.collision import Collisions
from ..robot.kinematics import ELBOW, dexterity, link_frames
from ..runtime.arrays import Bools, Floats
from ..runtime.errors import InputError
from ..settings import PRESETS, Settings
from ..settings.cell import ARMS, CellSettings
from .footing import table_level

_DEFAULTS = {CellSettings().home, *(preset.get("cell.home") for preset in PRESETS.values())}
_STEPS = (90, 15, 15, 90, 45, 360)  # degrees between the angles that are tried, for each joint
_FROM_A_LIMIT = np.radians(5)
_ROOMS = (0.05, 0.01, 0.001)  # kept from the part and the obstacles, where it can be
_TRIED = 2000
_OUT_OF_THE_WAY = 1e3


def with_home(cell: Cell, part: Part, settings: Settings) -> Cell:
    """The default home is a UR's. Where it does not suit an arm from a URDF, that gets one of its own."""
    if settings.cell.arm in ARMS or settings.cell.home not in _DEFAULTS:
        require_within_limits(cell.arm, cell.home)
        return cell
    around = cell
    # A part that is yet to be placed or mounted, or a scan that is yet to get its surface, is not in the way.
    if settings.placement.mode == "auto" or cell.part_frame or not part.mesh.faces.size:
        away = box([_OUT_OF_THE_WAY] * 3, [_OUT_OF_THE_WAY + 1] * 3)
        around, part = replace(cell, holder=None), Part(part.name, np.eye(4), away, np.zeros(12, np.int8))
    clearance = settings.cell.clearance
    # An arm with its Base frame in its shoulder is no UR, and would lie flat in a UR's home.
    possible = table_level(cell.arm) == 0 and not _beyond_limits(cell.arm, cell.home).any()
    if possible and Collisions(around, part, clearance).free(cell.home):
        return cell
    home = _free_home(around, part, clearance)
    note = (
        f"The default home does not suit this arm, so it starts and ends at "
        f"{', '.join(f'{angle:.0f}' for angle in np.degrees(home))} degrees. To choose, set cell.home."
    )
    return replace(cell, home=home, arm=replace(cell.arm, notes=(*cell.arm.notes, note)))


def require_within_limits(arm: Arm, home: Floats) -> None:
    for k in np.flatnonzero(_beyond_limits(arm, home)):
        name = f"joint {k + 1}" + (f" ({arm.joint_names[k]})" if arm.joint_names else "")
        angle, lower, upper = np.degrees([home[k], arm.lower[k], arm.upper[k]])
        raise InputError(
            f"The home posture is beyond the arm's joint limits: {name} is at {angle:.1f}°, and turns from "
            f"{lower:.1f}° to {upper:.1f}°. Change cell.home."
        )


def _beyond_limits(arm: Arm, home: Floats) -> Bools:
    return (home < arm.lower) | (home > arm.upper)


def _free_home(cell: Cell, part: Part, clearance: float) -> Floats:
    """The readiest posture that is free. If none is, the readiest, so that its fault can be told."""
    postures = _ready_postures(cell.arm)[:_TRIED]
    collisions = Collisions(replace(cell, home=postures[0]), part, clearance)
    free = collisions.free(postures)
    for room in _ROOMS:
        if (roomy := np.flatnonzero(free & collisions.among_others().free(postures, room))).size:
            return postures[roomy[0]]
    return postures[free.argmax()]


def _ready_postures(arm: Arm) -> Floats:
    """Round angles, best first: the elbow up, the flange ahead and looking down, and far from singular."""
    angles = []
    for step, lower, upper in zip(_STEPS, arm.lower, arm.upper, strict=True):
        steps = np.radians(np.arange(-(180 // step), 180 // step + 1) * step)
        steps = steps[(steps > lower + _FROM_A_LIMIT) & (steps < upper - _FROM_A_LIMIT)]
        angles.append(steps if len(steps) else [(lower + upper) / 2])
    postures = np.stack(np.meshgrid(*angles, indexing="ij"), axis=-1).reshape(-1, arm.joint_count)
    frames = link_frames(arm, postures)
    shoulder, elbow, wrist = frames[:, 2, :3, 3], frames[:, ELBOW, :3, 3], frames[:, -2, :3, 3]
    flange, outward = frames[:, -1] @ arm.flange, wrist - frames[:, 1, :3, 3]
    size = np.linalg.norm(arm.origins[2:, :3, 3], axis=1).sum()
    nimble = dexterity(arm, postures)
    readiness = (
        4 * (elbow - shoulder)[:, 2] / size
        + outward[:, 0] / np.maximum(np.hypot(*outward[:, :2].T), 1e-9) / 2
        + outward[:, 2] / size
        - flange[:, 2, 2] / 2
        + np.sqrt(nimble / max(nimble.max(), 1e-12))
        - np.abs(postures).sum(axis=1) / 20
    )
    return postures[np.argsort(-readiness.round(9), kind="stable")]
