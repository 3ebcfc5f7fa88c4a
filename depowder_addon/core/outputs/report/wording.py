"""A plan in words, as the report, the printed summary and a batch's list all give it."""

from collections.abc import Collection

import numpy as np

from ...geometry.frames import unit
from ...model.findings import Problem, describe_figure
from ...model.plan import Plan
from ...settings import Settings

LEADING_FIGURES = (
    "total_cleaned_pct",
    "total_cycle_time_s",
    "cleaned_pct",
    "cycle_time_s",
    "least_clearance_m",
)
_OF_SEVERAL = {  # the labels in a plan that is one of several set-ups
    "total_cleaned_pct": "Cleaned in all",
    "total_cycle_time_s": "Time in all",
    "cleaned_pct": "Cleaned so far",
    "cycle_time_s": "This set-up",
    "set_ups": "Set-ups",
}
PLACEMENT_GAIN = "placement_gain"
_SURVEYS = ("in_reach_before_placement_pct", "in_reach_after_placement_pct")


def leading_first(names: Collection[str]) -> list[str]:
    leading = [name for name in LEADING_FIGURES if name in names]
    return leading + [name for name in names if name not in leading]


def shown_figures(values: dict[str, float]) -> dict[str, tuple[str, str]]:
    """Each figure's label and text, the leading ones first."""
    shown = {name: describe_figure(name, values[name]) for name in leading_first(values)}
    if "set_ups" in values:
        shown = {name: (_OF_SEVERAL.get(name, label), text) for name, (label, text) in shown.items()}
    if all(name in values for name in _SURVEYS):
        # They come from a coarse survey. Its level would contradict the cleaned share; its gain holds.
        before, after = (values[name] for name in _SURVEYS)
        shown = {name: figure for name, figure in shown.items() if name not in _SURVEYS}
        shown[PLACEMENT_GAIN] = ("Reach gained by placing", f"about {after - before:z.0f} points")
    return shown


def described_figures(values: dict[str, float]) -> list[tuple[str, str]]:
    return list(shown_figures(values).values())


def facts(plan: Plan) -> tuple[str, ...]:
    """What was planned, in a few words. The size shows at once if the units were wrong."""
    mesh = plan.part.mesh
    if plan.set_up:  # its holder may tilt it, so measure it along its file's axes
        back = np.eye(4)
        back[:3, :3] = unit(plan.part.matrix[:3, :3].T)
        mesh = mesh.transformed(back)
    lower, upper = mesh.bounds * 1e3
    return (
        " × ".join(f"{side:.{int(side < 10)}f}" for side in upper - lower) + " mm",
        describe_figure("area_m2", plan.part.work_area)[1],
        *([] if (strategy := plan.settings.strategy) == Settings.strategy else [f"{strategy} strategy"]),
        "tool path only, no robot" if plan.cell is None else f"verified for the {plan.cell.arm.name}",
    )


def all_notes(plan: Plan) -> list[str]:
    return list(dict.fromkeys(plan.findings.warnings + plan.part.notes + plan.findings.notes))


def plain_notes(plan: Plan) -> list[str]:
    return [note for note in all_notes(plan) if note not in plan.findings.warnings]


def set_up_result(plan: Plan) -> str:
    """Its share counts what the set-ups before it cleaned."""
    figures = plan.findings.figures
    texts = (
        describe_figure(name, figures[name])[1] for name in ("cleaned_pct", "cycle_time_s") if name in figures
    )
    return " clean after ".join(texts)  # the stripes of a calibration have only a time


def routing_steps(plan: Plan) -> list[str] | None:
    """None unless it is a routing plan, the one kind that is useless in part. Its notes end with them."""
    if not plan.toolpath.complete:
        return None
    notes = plan.coverage.notes
    return list(notes[len(notes) - round(plan.coverage.figures.get("moves", 0)) :])


def place_of(problem: Problem, plan: Plan) -> str:
    """In the Base frame, or in the part's file if the planner has mounted it."""
    if plan.set_up:
        return ", ".join(
            f"{value:z.3g}" for value in np.linalg.solve(plan.part.matrix, (*problem.point, 1))[:3].round(6)
        )
    return ", ".join(f"{value * 1e3:z.0f}" for value in problem.point) + " mm"
