"""The verified program that blasts the stripes."""

from dataclasses import replace

import numpy as np

from ..geometry.frames import pose
from ..holding.cells import build_cell
from ..holding.mounting import choose_grip, mount
from ..holding.stem import StemGrip
from ..inputs.preparation import prepare_part
from ..model.cell import Body, Cell
from ..model.findings import Curves, Findings
from ..model.part import Part
from ..model.plan import Plan, SetUp
from ..model.toolpath import Stroke, ToolPath
from ..motion.tracing import trace_tool
from ..motion.valve import flowing
from ..planner import plan_motion
from ..runtime.arrays import Floats
from ..runtime.errors import InputError, PlanningError
from ..runtime.progress import Progress, silent
from ..settings import Settings
from ..settings.holder import HOLDERS
from .coupon import STEADY, Coupon, design_coupon

_RUN_UP, _RUN_UP_TIME = 0.004, 0.15  # a length, and seconds at the stripe's speed, with the valve shut
_SPEED_TOLERANCE = 0.02
_PATH_TOLERANCE = 0.0003
_PIECE = 0.0002  # of the jet's way, at which the timed motion is checked


def plan_stripes(settings: Settings, progress: Progress = silent) -> tuple[Plan, Coupon]:
    """The plan, with the coupon among its prints, and the coupon's layout."""
    if not settings.robot:
        raise InputError("The stripes are blasted by the robot. Set robot = true.")
    coupon = design_coupon(settings)
    settings = settings.changed({"strategy": "viewpoints", "placement.mode": "fixed", "holder.set_ups": 1})
    placed = pose(settings.part.position, (0, 0, settings.part.turn)) @ pose(
        (0, 0, -coupon.mesh.bounds[0, 2])
    )
    part = prepare_part("coupon", coupon.mesh, placed, settings)
    cell = build_cell(part, settings)
    plan = Plan(settings, part, ToolPath(), Findings(), prints=(Body("coupon", coupon.mesh),))
    if cell.holder is None and (cell.part_frame or settings.holder.kind != "post"):
        plan, cell = _gripped(plan, cell, coupon)
    part = plan.part

    toolpath = ToolPath(strokes=_strokes(coupon, part, settings), standoff=settings.jet.standoff)
    plan = plan_motion(replace(plan, toolpath=toolpath, coverage=_findings(coupon, part)), cell, progress)
    error = _require_steady(plan, coupon)
    assert plan.outcome is not None
    return replace(plan, outcome=plan.outcome + Findings({"speed_error_pct": 100 * error})), coupon


def _gripped(plan: Plan, cell: Cell, coupon: Coupon) -> tuple[Plan, Cell]:
    """With the coupon held by the middle of its back, so that its face is free."""
    if plan.settings.holder.kind not in HOLDERS:
        raise InputError("Your own fixture is not made for the coupon. Use --holder stem, jaws or post.")
    place = {"holder.pick": True, "holder.point": tuple(coupon.held_at), "holder.direction": (0, 0, 1)}
    settings = plan.settings.changed(place)
    grip = choose_grip(plan.part, cell, settings, None, ())
    part, cell = mount(plan.part, cell, grip, settings)
    prints = grip.prints() if isinstance(grip, StemGrip) else plan.prints + grip.prints()
    prints = tuple(Body(body.name.replace("part", "coupon"), body.mesh) for body in prints)
    instruction = (
        "Mount the coupon by its back, with its caked face outward and its notch as the picture shows."
    )
    return replace(plan, part=part, set_up=SetUp(1, instruction), prints=prints), cell


def _along(coupon: Coupon, part: Part, stripe: int, offsets: Floats) -> Floats:
    """Points of a stripe's line on the placed coupon, at these distances from its middle."""
    points = coupon.middles[stripe] + np.outer(offsets, (0, 1, 0))
    return points @ part.matrix[:3, :3].T + part.matrix[:3, 3]


def _strokes(coupon: Coupon, part: Part, settings: Settings) -> tuple[Stroke, ...]:
    """A tool path has one standoff, so the jet aims above or below the face to come nearer or farther."""
    normal, strokes = part.matrix[:3, 2], []
    for stripe, (distance, speed) in enumerate(zip(*coupon.stripes, strict=True)):
        half, run_up = coupon.lengths[stripe] / 2, _RUN_UP + _RUN_UP_TIME * speed
        points = _along(coupon, part, stripe, np.array([-half - run_up, -half, half, half + run_up]))
        aims = points + (distance - settings.jet.standoff) * normal
        output = np.array([False, True, False, False])
        strokes.append(Stroke(aims, np.tile(normal, (4, 1)), float(speed), output=output))
    return tuple(strokes)


def _findings(coupon: Coupon, part: Part) -> Findings:
    count = len(coupon.lengths)
    lines = tuple(_along(coupon, part, k, coupon.lengths[k] * np.array([-0.5, 0.5])) for k in range(count))
    note = (
        f"Stripes 1 to {count // 2} are the row that starts at the coupon's notch, and {count // 2 + 1} to "
        f"{count} the other row, from the same end. Run it with the speed slider at 100 %, and measure each "
        f"stripe's width within the middle {STEADY * 1e3:g} mm of its length."
    )
    return Findings({"stripes": count}, curves=(Curves("Stripes", lines),), notes=(note,))


def _require_steady(plan: Plan, coupon: Coupon) -> float:
    """The largest relative error of a stripe's speed, in the timed motion and while the jet really flows."""
    assert plan.cell is not None and plan.trajectory is not None
    run = flowing(plan.trajectory, plan.settings.jet.valve_delay)
    trace, _ = trace_tool(run, plan.cell, plan.toolpath.standoff, _PIECE)
    back, worst = np.linalg.inv(plan.part.matrix), 0.0
    tips, clock = trace.tips @ back[:3, :3].T + back[:3, 3], np.cumsum(trace.durations) - trace.durations / 2
    for stripe, (distance, speed) in enumerate(zip(*coupon.stripes, strict=True)):
        x, y, z = (tips - coupon.middles[stripe] - (0, 0, distance)).T
        length = (coupon.lengths[stripe] + STEADY) / 2  # beyond this the jet adds little to the middle
        on = (np.hypot(x, z) < _PATH_TOLERANCE) & (np.abs(y) < length / 2)
        if abs(trace.durations[on].sum() * speed / length - 1) < 2 * _SPEED_TOLERANCE + 2 * _PIECE / length:
            error = np.abs(np.abs(np.diff(y[on]) / np.diff(clock[on])) / speed - 1).max()
            if error <= _SPEED_TOLERANCE:
                worst = max(worst, float(error))
                continue
        raise PlanningError(
            f"The arm can't blast all of stripe {stripe + 1} at a steady {speed * 1e3:g} mm/s. "
            "Give the coupon more room, raise cell.speed_share or cell.acceleration, or raise jet.exposure "
            "for slower stripes."
        )
    return worst
