"""The one flow: a part, a strategy's tool path, the arm's motion, and a verified plan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .blasting.flow import plan_flow
from .coverage.strategy import find_strategy
from .design.check import design_warnings
from .holding.cells import build_cell
from .holding.post import holds
from .inputs.preparation import read_part
from .model.cell import Cell
from .model.findings import Findings
from .model.part import Part
from .model.plan import Plan
from .model.toolpath import Viewpoint, reach_anywhere
from .model.trajectory import Trajectory
from .motion.program import plan_program, plan_transit
from .motion.tracing import trace_tool
from .motion.valve import flowing
from .motion.verification import unplanned_risks, verify, verify_work
from .motion.workspace import Workspace
from .runtime.arrays import Floats
from .runtime.errors import InputError, VerificationError
from .runtime.progress import Progress, silent
from .settings import Settings


def load_part(path: Path | str, settings: Settings) -> Part:
    """Read, repair and place a part's file, as the chosen strategy needs it."""
    return (find_strategy(settings.strategy).load_part or read_part)(Path(path), settings)


def plan_part(part: Part, settings: Settings, cell: Cell | None = None, progress: Progress = silent) -> Plan:
    """A verified plan, in `cell` or else in the cell that the settings describe."""
    strategy, design = find_strategy(settings.strategy), design_warnings(part)
    if not settings.robot:
        toolpath, coverage = strategy.cover(part, settings, reach_anywhere, progress)
        return Plan(settings, part, toolpath, coverage + design)
    progress("Setting up the cell", 0.0)
    cell = cell or build_cell(part, settings, strategy.build_tool(settings) if strategy.build_tool else None)
    placement = Findings()
    if settings.placement.mode == "auto":
        from .holding.placement import place_part

        part, cell, placement = place_part(part, cell, settings, progress)
    workspace = _workspace(cell, part, settings)
    toolpath, coverage = strategy.cover(workspace.part, settings, workspace.reach, progress)
    plan = Plan(settings, part, toolpath, coverage + design + placement + _holding_findings(cell, part))
    return _assessed(_with_motion(plan, workspace, progress), workspace, progress)


def plan_motion(plan: Plan, cell: Cell, progress: Progress = silent) -> Plan:
    """Add a verified trajectory to a tool path that no strategy made."""
    return _with_motion(plan, _workspace(cell, plan.part, plan.settings, plan.toolpath.standoff), progress)


def replan_motion(plan: Plan, viewpoints: Sequence[Viewpoint], progress: Progress = silent) -> Plan:
    """The same plan, with the motion planned again for edited viewpoints."""
    if plan.cell is None or plan.toolpath.strokes:
        raise InputError("Only a plan of viewpoints with a robot has motion to plan again. Plan it afresh.")
    workspace = _workspace(plan.cell, plan.part, plan.settings)
    edited = replace(plan, toolpath=replace(plan.toolpath, viewpoints=tuple(viewpoints)))
    return _assessed(_with_motion(edited, workspace, progress), workspace, progress)


def verify_plan(plan: Plan) -> float:
    """Check the trajectory again, and return its least clearance; a `VerificationError` if it fails."""
    if plan.cell is None or plan.trajectory is None:
        raise VerificationError("The plan has no robot motion. Plan again with the robot.")
    least = verify(plan.trajectory, plan.cell, plan.part, plan.settings.cell.clearance)
    verify_work(plan.trajectory, plan.cell, plan.part, plan.settings, plan.toolpath.standoff)
    return least


def plan_warnings(plan: Plan) -> list[str]:
    """What to tell the user before a verified plan goes to a robot."""
    return unplanned_risks(plan.trajectory, plan.cell) if plan.cell and plan.trajectory else []


def plan_approach(plan: Plan, start: Floats, goal: Floats) -> Trajectory:
    """A verified move between two postures in the plan's cell, with the valve shut."""
    if plan.cell is None:
        raise VerificationError("The plan has no robot motion. Plan again with the robot.")
    trajectory = plan_transit(Workspace(plan.cell, plan.part, plan.settings), start, goal)
    verify(trajectory, plan.cell, plan.part, plan.settings.cell.clearance)
    return trajectory


def _holding_findings(cell: Cell, part: Part) -> Findings:
    if cell.holder is None or holds(cell.holder, part):
        return Findings()
    cure = "Turn the part over, widen the post (cell.holder_width), or add your fixture as an obstacle."
    return Findings(warnings=(f"The holder holds nothing: it does not touch the part. {cure}",))


def _workspace(cell: Cell, part: Part, settings: Settings, standoff: float | None = None) -> Workspace:
    workspace = Workspace(cell, part, settings, standoff)
    workspace.require_room_at_home()
    return workspace


def _with_motion(plan: Plan, workspace: Workspace, progress: Progress) -> Plan:
    flows = workspace.settings.motion.mode == "flow" and not plan.toolpath.strokes
    toolpath, trajectory, findings = plan_program(
        workspace, plan.toolpath, progress, plan_flow if flows else None
    )
    plan = replace(plan, toolpath=toolpath, cell=workspace.cell, trajectory=trajectory)
    progress("Verifying", 0.0)
    figures = {"cycle_time_s": trajectory.duration, "least_clearance_m": verify_plan(plan)}
    return replace(plan, outcome=Findings(figures, notes=workspace.cell.arm.notes) + findings)


def _assessed(plan: Plan, workspace: Workspace, progress: Progress) -> Plan:
    assert plan.trajectory is not None and plan.outcome is not None
    progress("Simulating the tool", 0.0)
    settings, toolpath = plan.settings, plan.toolpath
    run = flowing(plan.trajectory, settings.jet.valve_delay * (workspace.protection is not None))
    trace, _ = trace_tool(run, workspace.cell, toolpath.standoff, settings.jet.spot_radius / 5)
    result = find_strategy(settings.strategy).assess(
        workspace.part, settings, toolpath, trace, workspace.reach
    )
    return replace(plan, outcome=result + plan.outcome)
