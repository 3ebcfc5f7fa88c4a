"""What is printed when a plan is done."""

from collections.abc import Sequence
from pathlib import Path

from ..core.model.findings import describe_figure
from ..core.model.plan import Plan
from ..core.outputs.report.wording import all_notes, described_figures, facts, place_of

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
        "Notes": [note for note in all_notes(plan) if note not in findings.warnings],
        "Largest missed areas": problems,
        "Written": [str(path) for path in files],
    }
    return "\n".join("\n  ".join([title, *lines]) for title, lines in sections.items() if lines)
