"""The one flow: a part, a strategy's tool path, the arm's motion, and a verified plan."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from .blasting.flow import plan_flow
from .coverage.strategy import find_strategy
from .design.check import design_warnings
from .holding.cells import build_cell
from .holding.grip import Grip
from .holding.post import holds
from .holding.set_ups import LEAST_GAIN, after, blast_of, cleaned_faces, what_is_left, with_totals
from .inputs.parts import Model, read_model
from .inputs.preparation import place_model, read_part
from .model.cell import Cell
from .model.findings import Findings
from .model.part import Part
from .model.plan import Plan, SetUp
from .model.toolpath import ToolPath, Viewpoint, reach_anywhere
from .model.trajectory import Trajectory
from .motion.program import Mover, plan_program, plan_transit, reach_as_found
from .motion.verification import unplanned_risks, verify, verify_work
from .motion.workspace import Workspace
from .robot.clamp import CLAMP_GAP, clamp_gaps
from .runtime.arrays import Bools, Floats
from .runtime.errors import InputError, PlanningError, VerificationError
from .runtime.progress import Progress, silent
from .settings import Settings

_MOST_SWEPT = 2500  # spots; ordering their rays takes memory as the square of this


def load_part(path: Path | str, settings: Settings) -> Part:
    """Read, repair and place a part's file, as the chosen strategy needs it."""
    return (find_strategy(settings.strategy).load_part or read_part)(Path(path), settings)


def plan_source(source: Path | Model, settings: Settings, progress: Progress = silent) -> list[Plan]:
    """As `load_part` and `plan_set_ups`, but a large mesh that leaves the arm no room is refused at once."""

    def require_room(part: Part) -> None:
        cell = _cell_for(part, settings)
        if _stands_as_given(cell, settings) and settings.placement.mode == "fixed":
            _workspace(cell, part, settings)

    if isinstance(source, Path) and _is_scan(source, settings):
        part = load_part(source, settings)
    else:
        model = read_model(source) if isinstance(source, Path) else source
        part = place_model(model, settings, vet=require_room if settings.robot else None)
    return plan_set_ups(part, settings, progress=progress)


def plan_part(part: Part, settings: Settings, cell: Cell | None = None, progress: Progress = silent) -> Plan:
    """A verified plan, in `cell` or else in the cell that the settings describe. It is the first set-up's."""
    return plan_set_ups(part, settings, cell, progress)[0]


def plan_set_ups(
    part: Part, settings: Settings, cell: Cell | None = None, progress: Progress = silent
) -> list[Plan]:
    """A verified plan for each time that the part is mounted, up to `holder.set_ups`."""
    strategy = find_strategy(settings.strategy)
    if not settings.robot:
        toolpath, coverage = strategy.cover(part, settings, reach_anywhere, progress)
        return [Plan(settings, part, toolpath, coverage + design_warnings(part))]
    progress("Setting up the cell", 0.0)
    cell = cell or _cell_for(part, settings)
    if not _stands_as_given(cell, settings):
        if settings.placement.mode == "auto" or cell.tool.pad:
            raise InputError(
                "Placing the part, and polishing, need a plain post and one set-up, with the tool on the "
                "arm. Drop --place auto, --holder, --set-ups or the preset."
            )
        return _gripped(part, cell, settings, progress)
    placement = Findings()
    if settings.placement.mode == "auto":
        from .holding.placement import place_part

        part, cell, placement = place_part(part, cell, settings, progress)
    return [_covered(part, cell, settings, placement + _holding_findings(cell, part), None, progress)]


def _is_scan(path: Path, settings: Settings) -> bool:
    if find_strategy(settings.strategy).load_part is None:
        return False
    from .inputs.scans import holds_scan

    return holds_scan(path)


def _cell_for(part: Part, settings: Settings) -> Cell:
    build_tool = find_strategy(settings.strategy).build_tool
    return build_cell(part, settings, build_tool(settings) if build_tool else None)


def _stands_as_given(cell: Cell, settings: Settings) -> bool:
    """Otherwise the planner chooses how the part is held."""
    holder = settings.holder
    if cell.part_frame:
        return holder.set_ups == 1 and cell.holder is not None
    return holder.set_ups == 1 and not holder.pick and (cell.holder is not None or holder.kind == "post")


def _gripped(part: Part, cell: Cell, settings: Settings, progress: Progress) -> list[Plan]:
    """Add set-ups while they gain enough. A further stem is in earlier ones' way, so they are redone."""
    from .holding.mounting import choose_grip, mount
    from .holding.stem import with_other_stems

    def extended(grips: list[Grip], plans: list[Plan]) -> tuple[list[Grip], list[Plan]]:
        progress("Choosing the grip", 0.0)
        done = cleaned_faces(plans[-1]) if plans else None
        wanted = with_other_stems([*grips, choose_grip(part, cell, settings, done, grips)])
        kept = list(plans) if all(old is new for old, new in zip(grips, wanted, strict=False)) else []
        for grip in wanted[len(kept) :]:
            held, holding = mount(after(part, kept), cell, grip, settings)
            done = cleaned_faces(kept[-1]) if kept else None
            plan = _covered(held, holding, settings, Findings(notes=grip.notes), done, progress)
            kept.append(replace(plan, set_up=SetUp(len(kept) + 1, grip.instruction)))
        return wanted, kept

    grips, plans = extended([], [])
    notes: list[str] = []
    while len(plans) < settings.holder.set_ups and not notes:
        cleaned = plans[-1].findings.figures["cleaned_pct"]
        try:
            more = extended(grips, plans) if cleaned <= 100 - LEAST_GAIN else (grips, plans)
        except (InputError, PlanningError) as error:
            notes.append(f"Set-up {len(plans) + 1} is left out. {error}")
            continue
        if more[1][-1].findings.figures["cleaned_pct"] < cleaned + LEAST_GAIN:
            notes.append(f"Set-up {len(plans) + 1} is left out: it would clean under {LEAST_GAIN} % more.")
        else:
            grips, plans = more
    progress("Making the pieces to print", 0.0)
    plans = [replace(plan, prints=grip.prints()) for plan, grip in zip(plans, grips, strict=True)]
    return with_totals(plans, tuple(notes))


def _covered(
    part: Part, cell: Cell, settings: Settings, findings: Findings, done: Bools | None, progress: Progress
) -> Plan:
    workspace, strategy = _workspace(cell, part, settings), find_strategy(settings.strategy)
    toolpath, coverage = strategy.cover(
        what_is_left(workspace.part, done), settings, workspace.reach, progress
    )
    plan = Plan(settings, part, toolpath, coverage + design_warnings(part) + findings)
    return _assessed(_with_motion(plan, workspace, progress, _mover(plan)), toolpath, workspace, progress)


def plan_motion(plan: Plan, cell: Cell, progress: Progress = silent) -> Plan:
    """Add a verified trajectory to a tool path that no strategy made."""
    return _with_motion(plan, _workspace(cell, plan.part, plan.settings, plan.toolpath.standoff), progress)


def replan_motion(plan: Plan, viewpoints: Sequence[Viewpoint], progress: Progress = silent) -> Plan:
    """The same plan, with the motion planned again for edited viewpoints."""
    if plan.cell is None or plan.toolpath.strokes:
        raise InputError("Only a plan of viewpoints with a robot has motion to plan again. Plan it afresh.")
    if plan.set_up and plan.findings.figures.get("set_ups", 1) > 1:
        raise InputError("One of several set-ups can't be planned again alone. Plan the part afresh.")
    workspace = _workspace(plan.cell, plan.part, plan.settings)
    edited = replace(plan, toolpath=replace(plan.toolpath, viewpoints=tuple(viewpoints)))
    return _assessed(
        _with_motion(edited, workspace, progress, _mover(plan)), edited.toolpath, workspace, progress
    )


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
    # An old plan knows nothing of the controller's rules, but a new move keeps them where its ends do.
    cell, given = plan.cell, plan.settings.cell
    if cell.arm.clamp_margin is None:
        clear = clamp_gaps(cell.arm, np.array([start, goal])).min() > CLAMP_GAP + 2 * given.clamp_margin
        rules = replace(
            cell.arm, max_linear_speed=given.linear_speed, clamp_margin=given.clamp_margin if clear else None
        )
        cell = replace(cell, arm=rules)
    trajectory = plan_transit(Workspace(cell, plan.part, plan.settings), start, goal)
    verify(trajectory, cell, plan.part, plan.settings.cell.clearance)
    return trajectory


def _holding_findings(cell: Cell, part: Part) -> Findings:
    if cell.holder is None or holds(cell.holder, part, bool(cell.tool.pad)):
        return Findings()
    cure = "Turn the part over, widen the post (cell.holder_width), or add your fixture as an obstacle."
    return Findings(warnings=(f"The holder holds nothing: it does not touch the part. {cure}",))


def _workspace(cell: Cell, part: Part, settings: Settings, standoff: float | None = None) -> Workspace:
    workspace = Workspace(cell, part, settings, standoff)
    workspace.require_room_at_home()
    return workspace


def _mover(plan: Plan) -> Mover | None:
    """A jet's path is only a first guess, unless it is to be followed exactly or is too long to order."""
    settings, toolpath = plan.settings, plan.toolpath
    if toolpath.strokes and (
        settings.sweep.exact or plan.part.work_area > _MOST_SWEPT * settings.jet.spot_area
    ):
        return None
    return plan_flow if settings.motion.mode == "flow" and toolpath.standoff else None


def _with_motion(plan: Plan, workspace: Workspace, progress: Progress, mover: Mover | None = None) -> Plan:
    toolpath, trajectory, findings = plan_program(workspace, plan.toolpath, progress, mover)
    plan = replace(plan, toolpath=toolpath, cell=workspace.cell, trajectory=trajectory)
    progress("Verifying", 0.0)
    figures = {"cycle_time_s": trajectory.duration, "least_clearance_m": verify_plan(plan)}
    return replace(plan, outcome=Findings(figures, notes=workspace.cell.arm.notes) + findings)


def _assessed(plan: Plan, wanted: ToolPath, workspace: Workspace, progress: Progress) -> Plan:
    """`wanted` is the tool path as it was before motion was planned."""
    assert plan.trajectory is not None and plan.outcome is not None
    progress("Simulating the tool", 0.0)
    settings, toolpath = plan.settings, plan.toolpath
    trace = blast_of(plan).trace
    reach = reach_as_found(workspace, wanted, toolpath)
    result = find_strategy(settings.strategy).assess(workspace.part, settings, toolpath, trace, reach)
    return replace(plan, outcome=result + plan.outcome)
