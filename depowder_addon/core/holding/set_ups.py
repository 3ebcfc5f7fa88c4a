"""What one set-up leaves to the next, and what they achieve together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.findings import Findings
from ..model.part import Blast, FaceRole, Part
from ..model.plan import Plan
from ..motion.tracing import trace_tool
from ..motion.valve import flowing
from ..runtime.arrays import Bools

LEAST_GAIN = 0.5
"""Points of the cleaned share. Mounting the part again is not worth less."""


def blast_of(plan: Plan) -> Blast:
    """What the plan's tool does, in its part's coordinates."""
    assert plan.cell is not None and plan.trajectory is not None
    jet, held = plan.settings.jet, plan.cell.holding(plan.part)
    run = flowing(plan.trajectory, 0.0 if plan.cell.tool.pad else jet.valve_delay)
    # A footprint that fades needs fewer places along its way than one with an edge.
    spacing = jet.spot_radius / (5 if jet.footprint == "even" or plan.cell.tool.pad else 2)
    return Blast(trace_tool(run, plan.cell, plan.toolpath.standoff, spacing)[0], held.holder, held.obstacles)


def after(part: Part, plans: Sequence[Plan]) -> Part:
    """The part, knowing what these set-ups did to it."""
    earlier = (blast_of(plan).moved(part.matrix @ np.linalg.inv(plan.part.matrix)) for plan in plans)
    return replace(part, earlier=tuple(earlier)) if plans else part


def cleaned_faces(plan: Plan) -> Bools:
    """By this set-up and those before it."""
    dose = next(layer for layer in plan.findings.layers if layer.name == "Dose")
    return dose.values >= dose.target


def what_is_left(part: Part, done: Bools | None) -> Part:
    """The part as a strategy should see it."""
    if done is None:
        return part
    left = replace(
        part, roles=np.where(done & (part.roles == FaceRole.WORK), FaceRole.SKIP, part.roles).astype(np.uint8)
    )
    vars(left).update(triangles=part.triangles, shadow_casters=part.shadow_casters)
    return left


def with_totals(plans: Sequence[Plan], notes: tuple[str, ...]) -> list[Plan]:
    """Each with the figures of all, since each may be opened alone."""
    figures = {
        "set_ups": float(len(plans)),
        "total_cleaned_pct": plans[-1].findings.figures["cleaned_pct"],
        "total_cycle_time_s": sum(plan.findings.figures["cycle_time_s"] for plan in plans),
    }
    totals = Findings(figures if len(plans) > 1 else {}, notes=notes)
    return [replace(plan, outcome=(plan.outcome or Findings()) + totals) for plan in plans]
