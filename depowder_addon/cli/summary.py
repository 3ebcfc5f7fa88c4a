"""What is printed when a plan is done."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.model.findings import describe_figure
from ..core.model.plan import Plan
from ..core.outputs.report.wording import facts, place_of, plain_notes, set_up_result, shown_figures
from ..core.outputs.review.cures import cured_values, cures_by_area
from ..core.outputs.review.reasons import Cure
from .setting_flags import FLAGS

PROBLEMS_SHOWN = 3


def summarise(plan: Plan, files: Sequence[Path], further: Sequence[Plan] = ()) -> str:
    """`further` are the set-ups after this first one. What is missed is what the last leaves."""
    set_ups = [plan, *further]
    last = set_ups[-1]
    findings, shown = last.findings, shown_figures(plan.findings.figures)
    if further:  # each one's own are listed under it
        least = min(each.findings.figures["least_clearance_m"] for each in set_ups)
        shown = {name: shown[name] for name in ("total_cleaned_pct", "total_cycle_time_s")}
        shown["least_clearance_m"] = describe_figure("least_clearance_m", least)
    figures = list(shown.values())
    width = max((len(label) for label, _ in figures), default=0)
    problems = [
        f"{describe_figure('area_m2', problem.area)[1]} at ({place_of(problem, last)}): {problem.reason}"
        for problem in findings.problems[:PROBLEMS_SHOWN]
    ]
    if (more := len(findings.problems) - PROBLEMS_SHOWN) > 0:
        problems.append(f"and {more} more in the report")
    sections = {
        f"{plan.part.name}: {', '.join(facts(plan))}": [
            *(f"Warning: {warning}" for warning in _once(each.findings.warnings for each in set_ups)),
            *(f"{label:{width}}  {text}" for label, text in figures),
        ],
        "How to mount it": [_mounting(each, bool(further)) for each in set_ups if each.set_up],
        "Notes": _once(map(plain_notes, set_ups)),
        "Largest missed areas": problems,
        "To clean more": [_advice(plan, cure, area) for cure, area in cures_by_area(last)],
        "Written": [str(path) for path in files],
    }
    return "\n".join("\n  ".join([title, *lines]) for title, lines in sections.items() if lines)


def _advice(plan: Plan, cure: Cure, area: float) -> str:
    flags = {key: flag for flag, key in FLAGS.items()}
    words = " ".join(
        f"{flags[key]} {value:g}" if isinstance(value, float) else f"{flags[key]} {value}"
        for key, value in cured_values(cure, plan.settings).items()
    )
    return f"{words} may help with {describe_figure('area_m2', area)[1]}"


def _once(groups: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(line for lines in groups for line in lines))


def _mounting(plan: Plan, numbered: bool) -> str:
    assert plan.set_up is not None
    return f"Set-up {plan.set_up.number} ({set_up_result(plan)}): " * numbered + plan.set_up.instruction
