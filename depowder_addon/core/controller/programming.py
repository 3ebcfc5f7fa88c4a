"""From a plan to a program. Every way to a robot passes through here, and so is verified."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from ..model.cell import Arm, Cell
from ..model.part import Part
from ..model.plan import Plan
from ..model.sources import require_current
from ..model.trajectory import Trajectory
from ..motion.verification import verify
from ..outputs.ros2_bag import joint_names, row_speeds, write_bag
from ..outputs.trajectory_csv import trajectory_csv
from ..outputs.urscript import LARGEST_PROGRAM, Program
from ..outputs.urscript.curve import STEP, Limits, Tolerance, fit_curve, trajectory_joints
from ..outputs.urscript.handshake import START_TOLERANCE
from ..planner import plan_approach, plan_warnings, verify_plan
from ..robot.kinematics import link_frames, part_mount, watched_points
from ..robot.ur_kinematics import ur_lengths, ur_origins
from ..runtime.arrays import Floats
from ..runtime.atomic import write_atomically
from ..runtime.errors import InputError, VerificationError
from ..settings.cell import ARMS
from ..settings.controller import ControllerSettings
from .protocol import turns_without_end
from .route import Route, route_from
from .straying import piece_limits

DRY_PACE = 0.25
_JOINT_TOLERANCE = 4e-4
_CONTACT_TOLERANCE = 3e-4  # metres
_INSTANT = 1e-6  # seconds, for a speed by finite differences
_LAST_TURN = np.array([0, 0, 0, 0, 0, 2 * np.pi])


@dataclass(frozen=True, eq=False)
class Verified:
    """A plan that has just been verified again, and is not stale."""

    plan: Plan
    cell: Cell
    trajectory: Trajectory
    clearance: float

    @classmethod
    def of(cls, plan: Plan) -> "Verified":
        if plan.cell is None or plan.trajectory is None:
            raise InputError("The plan has no robot motion. Plan again with the robot.")
        require_current(plan.sources)
        return cls(plan, plan.cell, plan.trajectory, verify_plan(plan))


def make_program(
    verified: Verified,
    settings: ControllerSettings,
    joints: Floats | None = None,
    resume_at: float = 0.0,
    dry_run: bool = False,
) -> tuple[Program, Route]:
    """The plan from `resume_at` on, after an approach from `joints` if the arm stands elsewhere."""
    plan, cell, clearance = verified.plan, verified.cell, verified.clearance
    require_universal_robot(cell)
    route = route_from(verified.trajectory, cell, settings, resume_at).filled_in().after_a_rest()
    start = route.trajectory.joints[0]
    if joints is not None:
        route = replace(route, turns=_spare_turns(cell.arm, joints[-1], start[-1], resume_at > 0))
        joints = joints - route.turns * _LAST_TURN
    if joints is not None and np.linalg.norm(joints - start) > START_TOLERANCE / 4:
        approach = plan_approach(plan, joints, start)
        clearance = min(clearance, verify(approach, cell, plan.part, plan.settings.cell.clearance))
        route = route.after(_slowed(approach, 1.0 if dry_run else 0.5)).after_a_rest()
    if dry_run:
        route = route.with_valve_shut()

    reach = _levers(cell, plan.part, route.trajectory.joints)
    shift = max(clearance / 2, _CONTACT_TOLERANCE)
    tolerance = Tolerance(_JOINT_TOLERANCE, reach, shift, _CONTACT_TOLERANCE)
    limits = Limits(cell.arm.max_speed, cell.arm.max_acceleration, partial(_linear_share, cell))
    curve = fit_curve(route.trajectory, route.pressing, tolerance, limits)
    times = np.union1d(route.trajectory.time, np.arange(0, curve.duration, STEP / 4))
    departure = float(
        (np.abs(curve.joints_at(times) - trajectory_joints(route.trajectory, times)) @ reach).max()
    )
    if not departure < clearance:
        raise VerificationError(
            f"The controller's smooth path may depart {departure * 1e3:.2f} mm from the verified one, which "
            f"clears by {clearance * 1e3:.2f} mm. Plan again with a larger cell.clearance."
        )
    strays = piece_limits(curve, route.trajectory, cell, plan.part, settings.tracking_limit)
    curve = replace(curve, start=(curve.start + route.turns * _LAST_TURN).round(6))
    pace, endless = min(DRY_PACE if dry_run else 1.0, limits.top_pace(curve)), turns_without_end(cell.arm)
    return Program(plan.part.name, curve, cell, settings, clearance - departure, strays, pace, endless), route


def export_program(
    plan: Plan, path: Path, kind: str, settings: ControllerSettings, dry_run: bool = False
) -> list[str]:
    """Write "urscript", "csv" or "ros2", and return what the user should know of the file."""
    if kind == "csv" and dry_run:
        raise InputError("A CSV file holds the plan as it is. Only a program or a bag can be a dry run.")
    verified = Verified.of(plan)
    notes = warnings_of(plan)
    if kind == "csv":
        write_atomically(path, trajectory_csv(verified.trajectory, verified.cell))
        return notes
    if kind == "ros2":
        return notes + _export_bag(verified, path, dry_run)
    program, _ = make_program(verified, settings, dry_run=dry_run)
    text = program.for_polyscope()
    write_atomically(path, text)
    notes.append(f"It runs only from its start: {_way_to(program.curve.start)}.")
    if len(text) > LARGEST_PROGRAM:
        notes.append(
            f"At {len(text) // 1000} kB it may be too large for PolyScope. Sending has no such limit."
        )
    return notes


def _export_bag(verified: Verified, path: Path, dry_run: bool) -> list[str]:
    cell, trajectory = verified.cell, verified.trajectory
    if dry_run:
        trajectory = replace(_slowed(trajectory, DRY_PACE), valve=np.zeros_like(trajectory.valve))
    speeds, strays = row_speeds(trajectory)
    departure = (strays @ _levers(cell, verified.plan.part, trajectory.joints)).max(initial=0)
    smooth = departure < verified.clearance / 2
    write_bag(path, trajectory, joint_names(cell.arm), speeds if smooth else None)
    notes = [f"A controller goes to its start by any way, unchecked: {_way_to(trajectory.joints[0])}."]
    if not smooth:
        notes.append(
            "It has no velocities, as a spline through the rows might leave the verified path too far."
        )
    if not cell.arm.joint_names and cell.arm.source not in ARMS:
        notes.append(
            "WARNING: The plan holds no joint names, so a UR's are used. Plan again to get the URDF's."
        )
    if trajectory.contact.any():
        notes.append("WARNING: The bag holds positions only. Nothing limits the pad's force on the part.")
    return notes


def _way_to(joints: Floats) -> str:
    return f"move the joints to {', '.join(f'{angle:.2f}' for angle in np.degrees(joints))} degrees first"


def warnings_of(plan: Plan) -> list[str]:
    return [f"WARNING: {warning}" for warning in plan_warnings(plan)]


def require_universal_robot(cell: Cell) -> None:
    origins = cell.arm.origins
    if np.abs(ur_origins(ur_lengths(origins)) - origins).max() > 0.05:
        raise InputError(
            f"The plan is for {cell.arm.name}, which is not a Universal Robots arm in its controller's Base "
            "frame. Export it as CSV or as a ROS 2 bag instead."
        )


def _spare_turns(arm: Arm, angle: float, goal: float, resuming: bool) -> int:
    """The whole turns of an endless last joint that are left as they are.

    Within a range that the plan was given, a new run turns it all the way back, which unwinds the hose.
    """
    lower, upper = arm.lower[-1], arm.upper[-1]
    if not turns_without_end(arm) or (not resuming and -np.inf < lower <= angle <= upper):
        return 0
    turns = round((angle - goal) / (2 * np.pi))
    left = angle - turns * 2 * np.pi
    return int(turns + (left > upper) - (left < lower))


def _linear_share(cell: Cell, joints: Floats, speeds: Floats) -> Floats:
    """(n,) the share of the arm's top linear speed that its fastest watched point has."""
    if np.isinf(cell.arm.max_linear_speed):
        return np.zeros(len(joints))
    moves = watched_points(cell, joints + speeds * _INSTANT) - watched_points(cell, joints)
    return np.linalg.norm(moves, axis=2).max(axis=1) / _INSTANT / cell.arm.max_linear_speed


def _slowed(trajectory: Trajectory, pace: float) -> Trajectory:
    """Nobody has seen the approach in a preview, so it is taken gently."""
    return Trajectory(trajectory.time / pace, trajectory.joints, trajectory.valve, trajectory.contact)


def _levers(cell: Cell, part: Part, joints: Floats) -> Floats:
    """(6,) the farthest that anything a joint carries gets from its axis, in a sample of these postures."""
    frames = link_frames(cell.arm, joints[:: len(joints) // 1000 + 1])
    carried = [body.mesh.transformed(cell.arm.flange) for body in (cell.tool.body, cell.tool.pad) if body]
    if cell.part_frame:
        held = [part.mesh, *([cell.holder.mesh] if cell.holder else [])]
        carried = [mesh.transformed(part_mount(cell)) for mesh in held]
    levers = np.zeros(cell.arm.joint_count)
    for frame, mesh in [
        *enumerate(link.mesh for link in cell.arm.links),
        *((cell.arm.joint_count, mesh) for mesh in carried),
    ]:
        if frame and mesh.faces.size:
            corners = frames[:, frame] @ np.array(list(product(*mesh.bounds.T, [1]))).T
            local = np.linalg.solve(frames[:, 1 : frame + 1], corners[:, None])
            levers[:frame] = np.maximum(
                levers[:frame], np.hypot(local[:, :, 0], local[:, :, 1]).max(axis=(0, 2))
            )
    return levers
