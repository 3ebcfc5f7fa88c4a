"""What is printed when a plan is done."""

from collections.abc import Sequence
from pathlib import Path

from ..core.model.findings import describe_figure
from ..core.model.plan import Plan
from ..core.outputs.report.wording import described_figures, facts, place_of, plain_notes
from ..core.outputs.review.cures import cured_values, cures_by_area
from ..core.outputs.review.reasons import Cure
from .setting_flags import FLAGS

PROBLEMS_SHOWN = 3


def summarise(plan: Plan, files: Sequence[Path]) -> str:
    findings = plan.findings
    figures = described_figures(findings.figures)
    width = max((len(label) for label, _ in figures), default=0)
    problems = [
        f"{describe_figure('area_m2', problem.area)[1]} at ({place_of(problem)}): {problem.reason}"
        for problem in findings.problems[:PROBLEMS_SHOWN]
    ]
    if (more := len(findings.problems) - PROBLEMS_SHOWN) > 0:
        problems.append(f"and {more} more in the report")
    sections = {
        f"{plan.part.name}: {', '.join(facts(plan))}": [
            *(f"Warning: {warning}" for warning in findings.warnings),
            *(f"{label:{width}}  {text}" for label, text in figures),
        ],
        "Notes": plain_notes(plan),
        "Largest missed areas": problems,
        "To clean more": [_advice(plan, cure, area) for cure, area in cures_by_area(plan)],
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
