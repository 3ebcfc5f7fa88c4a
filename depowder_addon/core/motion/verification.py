"""The last word on a trajectory: it is checked as rows of numbers, whatever made them."""

import numpy as np

from ..model.cell import Arm, Cell
from ..model.part import Part
from ..model.trajectory import LONGEST_STEP, Trajectory
from ..robot.clamp import CLAMP_GAP, clamp_gaps
from ..robot.kinematics import watched_points
from ..robot.pairs import Rule
from ..robot.postures import hose_joints
from ..runtime.arrays import Floats
from ..runtime.errors import VerificationError
from ..settings import Settings
from ..settings.cell import CellSettings
from ..tools.protection import Protection
from .clearance import Breach, prove_clearance
from .valve import commands_that_strike

_ROUNDING = 1 + 1e-6


def verify(trajectory: Trajectory, cell: Cell, part: Part, clearance: float) -> float:
    """The least gap along a motion that is proven to keep the clearance; else a `VerificationError`."""
    _refuse(
        _shape_fault(trajectory, cell.arm)
        or _limit_fault(trajectory, cell.arm)
        or _speed_fault(trajectory, cell)
    )
    proof = prove_clearance(trajectory.joints, trajectory.contact, cell, part, clearance)
    if isinstance(proof, Breach):
        raise _unsafe(f"at {trajectory.time[proof.row]:.2f} s {describe(proof)}")
    return proof


def verify_work(trajectory: Trajectory, cell: Cell, part: Part, settings: Settings, standoff: float) -> None:
    """What a whole program must keep besides: the hose's wind-up, and the jet off protected faces."""
    wound = hose_joints(cell) & (
        np.abs(trajectory.joints - cell.home) > settings.motion.max_wind_up * _ROUNDING
    )
    if wound.any():
        row, joint = np.argwhere(wound)[0]
        raise _unsafe(
            f"at {trajectory.time[row]:.2f} s joint {joint + 1} winds the hose beyond motion.max_wind_up"
        )
    # The planner guards against a jet that is wider still, so rounding can't fail its plans.
    if standoff > 0 and (protection := Protection(cell.holding(part), settings.jet, guard=1.0)):
        for row in commands_that_strike(trajectory, cell, protection, standoff)[:1]:
            raise _unsafe(
                f"at {trajectory.time[row]:.2f} s the open valve lets the jet strike a protected face"
            )


def unplanned_risks(trajectory: Trajectory, cell: Cell) -> list[str]:
    """Warnings for a plan that was made without the rules of a real arm, and breaks them."""
    warnings, time = [], trajectory.time
    if (clamped := clamp_gaps(cell.arm, trajectory.joints) < CLAMP_GAP).any():
        warnings.append(
            f"At {time[clamped.argmax()]:.2f} s the flange enters the forearm's clamp zone, where a real arm "
            "makes protective stop C403A0. Plan the part again: new plans keep out of it."
        )
    speeds = _linear_speeds(trajectory, cell)
    if np.isinf(cell.arm.max_linear_speed) and speeds.max() > CellSettings.linear_speed:
        warnings.append(
            f"At {time[speeds.argmax()]:.2f} s the arm moves at {speeds.max():.1f} m/s, and its safety "
            "limits may slow it. Plan the part again: new plans keep to cell.linear_speed."
        )
    return warnings


def _unsafe(fault: str) -> VerificationError:
    return VerificationError(f"The trajectory is not safe: {fault}. Plan again.")


def _refuse(fault: str) -> None:
    if fault:
        raise _unsafe(fault)


def describe(breach: Breach) -> str:
    mover, other = breach.pair.mover.name, breach.pair.other.name
    if breach.pair.rule is Rule.CLAMP:
        return "the flange enters the forearm's clamp zone"
    if breach.gap < 5e-5:
        return f"the {mover} touches the {other}"
    return (
        f"the {mover} comes closer to the {other} than the clearance of {breach.pair.clearance * 1e3:.3g} mm"
    )


def _shape_fault(trajectory: Trajectory, arm: Arm) -> str:
    time, joints = trajectory.time, trajectory.joints
    rows = len(time)
    if (
        rows < 2
        or joints.shape != (rows, arm.joint_count)
        or {trajectory.valve.shape, trajectory.contact.shape} != {(rows,)}
    ):
        return "it must have at least two rows, each with a time, all joints and the valve's state"
    if not (np.isfinite(time).all() and np.isfinite(joints).all()):
        return "it holds a number that is not finite"
    if time[0] != 0 or (np.diff(time) <= 0).any():
        return "its time must start at 0 and rise"
    if trajectory.valve[-1]:
        return "it ends with the valve open"
    if trajectory.contact[-1]:
        return "it ends with the pad on the part"
    sparse = (np.diff(time) > LONGEST_STEP * _ROUNDING) & np.diff(joints, axis=0).any(axis=1)
    if sparse.any():
        return f"at {time[sparse.argmax()]:.2f} s the arm moves between rows over {LONGEST_STEP} s apart"
    return ""


def _limit_fault(trajectory: Trajectory, arm: Arm) -> str:
    time, joints = trajectory.time, trajectory.joints
    steps = np.diff(time)
    # The rest before and after counts, so a trajectory that starts or ends on the move fails too.
    speeds = np.pad(np.diff(joints, axis=0) / steps[:, None], ((1, 1), (0, 0)))
    spans = np.pad(np.minimum(steps, LONGEST_STEP), 1, mode="edge")
    accelerations = np.diff(speeds, axis=0) / ((spans[1:] + spans[:-1]) / 2)[:, None]
    for name, beyond in (
        ("range", (joints < arm.lower) | (joints > arm.upper)),
        ("top speed", ~(np.abs(speeds[1:]) <= arm.max_speed * _ROUNDING)),
        ("top acceleration", ~(np.abs(accelerations) <= arm.max_acceleration * _ROUNDING)),
    ):
        if beyond.any():
            row, joint = np.argwhere(beyond)[0]
            return f"at {time[row]:.2f} s joint {joint + 1} goes beyond its {name}"
    return ""


def _speed_fault(trajectory: Trajectory, cell: Cell) -> str:
    beyond = _linear_speeds(trajectory, cell) > cell.arm.max_linear_speed * _ROUNDING
    when, limit = trajectory.time[beyond.argmax()], cell.arm.max_linear_speed
    return (
        f"at {when:.2f} s the arm goes beyond its top linear speed of {limit:g} m/s" if beyond.any() else ""
    )


def _linear_speeds(trajectory: Trajectory, cell: Cell) -> Floats:
    """(n − 1,) of the fastest watched point, from each row to the next."""
    steps = np.linalg.norm(np.diff(watched_points(cell, trajectory.joints), axis=0), axis=2)
    return steps.max(axis=1) / np.diff(trajectory.time)
