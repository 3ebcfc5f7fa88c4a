"""Any tool path to a trajectory from home and back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model.findings import Findings
from ..model.toolpath import Cause, Reach, Refusal, Refusals, ToolPath
from ..model.trajectory import Trajectory
from ..runtime.arrays import Floats, Ints
from ..runtime.errors import PlanningError
from ..runtime.progress import Progress
from .legs import Leg, round_corners
from .stops import plan_stops, rays_of
from .timing import time_legs
from .transits import Transits
from .valve import command_valve
from .workspace import Workspace

_NO_WAY = Refusal(Cause.NO_WAY)
_VOTES = 5  # viewpoints

Mover = Callable[[Workspace, ToolPath, Progress], tuple[list[Leg], Ints]]
"""Makes the legs from home and back for a tool path, and says which of its usable viewpoints they serve."""


def plan_program(
    workspace: Workspace, toolpath: ToolPath, progress: Progress, mover: Mover | None = None
) -> tuple[ToolPath, Trajectory, Findings]:
    """The tool path as it is run, its trajectory (not yet verified), and what was left out.

    Without a `mover`, strokes are followed exactly and the arm stops at each viewpoint.
    """
    cell, findings = workspace.cell, Findings()
    if toolpath.strokes and not mover:
        from .strokes import plan_strokes

        legs, findings = plan_strokes(workspace, toolpath, progress)
    else:
        legs, toolpath = _visit_viewpoints(workspace, toolpath, progress, mover or plan_stops)
    if not legs:
        raise PlanningError(workspace.with_hints(_nothing_reached(workspace, toolpath)))
    progress("Timing the motion", 0.0)
    trajectory = time_legs(legs, cell)
    if workspace.protection is not None:
        trajectory = command_valve(trajectory, cell, workspace.part, workspace.protection, toolpath.standoff)
    return toolpath, trajectory, findings


def plan_transit(workspace: Workspace, start: Floats, goal: Floats) -> Trajectory:
    """From one posture to another with the valve shut, not yet verified."""
    for name, joints in (("start", start), ("goal", goal)):
        if cause := workspace.objection(joints):
            raise PlanningError(
                f"There is no safe approach: at its {name}, {cause}. Move the arm clear by hand."
            )
    path = Transits(workspace).between(start, goal)
    if path is None:
        raise PlanningError("No free way was found from where the arm is. Move it nearer to home by hand.")
    return time_legs([round_corners(path, workspace.collisions)], workspace.cell)


def reach_as_found(workspace: Workspace, wanted: ToolPath, run: ToolPath) -> Reach:
    """The cell's `Reach`, but it refuses a ray among viewpoints that the arm mostly could not get to."""
    pairs = [(old, new) for old, new in zip(wanted.viewpoints, run.viewpoints, strict=True) if old.usable]
    lost = np.array([not new.usable for _, new in pairs])
    if not lost.any():
        return workspace.reach
    from scipy.spatial import cKDTree

    points, directions = rays_of([old for old, _ in pairs])
    lift = workspace.settings.jet.spot_radius  # keeps the sides of a thin wall apart
    places, ranks = cKDTree(points + lift * directions), np.arange(min(_VOTES, len(lost))) + 1

    def reach(points: Floats, directions: Floats) -> Refusals:
        near = places.query(points + lift * directions, ranks)[1]
        answers = zip(workspace.reach(points, directions), lost[near].mean(axis=1) > 0.5, strict=True)
        return [refusal or (_NO_WAY if cut_off else None) for refusal, cut_off in answers]

    return reach


def _visit_viewpoints(
    workspace: Workspace, toolpath: ToolPath, progress: Progress, mover: Mover
) -> tuple[list[Leg], ToolPath]:
    viewpoints = list(toolpath.viewpoints)
    usable = [row for row, viewpoint in enumerate(viewpoints) if viewpoint.usable]
    if not (usable or toolpath.strokes):
        return [], toolpath
    legs, served = mover(workspace, toolpath, progress)
    lost = sorted(set(usable) - {usable[k] for k in served if k < len(usable)})
    for row, reason in zip(lost, workspace.reach(*rays_of([viewpoints[row] for row in lost])), strict=True):
        viewpoints[row] = replace(viewpoints[row], status="unreachable", reason=str(reason or _NO_WAY))
    return legs, replace(toolpath, viewpoints=tuple(viewpoints))


def _nothing_reached(workspace: Workspace, toolpath: ToolPath) -> str:
    if toolpath.viewpoints and not any(viewpoint.enabled for viewpoint in toolpath.viewpoints):
        return "Every viewpoint is disabled, so there is no motion to plan. Enable at least one."
    mesh, faces = workspace.part.mesh, workspace.part.work_faces[:: len(workspace.part.work_faces) // 200 + 1]
    if workspace.cell.table and mesh.bounds[1, 2] <= workspace.cell.table.mesh.bounds[1, 2]:
        return "The part lies below the table's top. Raise it (part.position)."
    reasons = [reason for reason in workspace.reach(mesh.centroids[faces], mesh.normals[faces]) if reason]
    reason = max(sorted(set(reasons), key=str), key=reasons.count, default=_NO_WAY)
    if reason.cause is not Cause.OUT_OF_REACH:
        return (
            f"No spot on the part can be worked on: mostly {reason}. Give the part more room (part.position)."
        )
    distance = float((mesh.bounds.mean(axis=0) ** 2).sum() ** 0.5)
    return (
        f"The part is out of the {workspace.cell.arm.name}'s reach: its centre is {distance:.2f} m from the "
        "arm's base. Move it nearer (part.position), check its units, or choose a longer arm (cell.arm)."
    )
