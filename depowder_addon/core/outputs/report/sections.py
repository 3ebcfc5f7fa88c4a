"""The report's text and tables."""

from collections import Counter
from pathlib import PurePath
from typing import Any

from ...model.findings import Problem, describe_figure
from ...model.plan import Plan
from ...settings import Settings
from ...settings.declaration import Declaration
from ..review.cures import cures_for, is_last
from ..review.reasons import Cure, reason_for
from .markup import Markup, figure_list, table, tag
from .wording import described_figures, facts, place_of, plain_notes

HEADLINES = 4
PROBLEMS_LISTED = 12
_CURES = {Cure.PLACEMENT: "a better placement", Cure.SET_UP: "another set-up", Cure.PATIENCE: "more patience"}


def heading(plan: Plan) -> Markup:
    return tag(
        "header",
        tag("div", tag("h1", plan.part.name), tag("p", " · ".join(facts(plan)), class_="quiet")),
        figure_list(described_figures(plan.findings.figures)[:HEADLINES], "headlines"),
    )


def warnings(plan: Plan) -> Markup | None:
    lines = plan.findings.warnings
    return tag("section", *(tag("p", line) for line in lines), id="warnings", role="alert") if lines else None


def notes(plan: Plan) -> Markup | None:
    lines = plain_notes(plan)
    return (
        tag("section", tag("h2", "Notes"), tag("ul", *(tag("li", line) for line in lines))) if lines else None
    )


def problems(plan: Plan) -> Markup | None:
    found = plan.findings.problems
    if not found:
        return None
    rows = [_problem_row(number, problem, plan) for number, problem in enumerate(found[:PROBLEMS_LISTED], 1)]
    rest: Counter[str] = Counter(problem.reason for problem in found[PROBLEMS_LISTED:])
    for reason, count in rest.most_common():
        area = sum(problem.area for problem in found[PROBLEMS_LISTED:] if problem.reason == reason)
        cells = ("", describe_figure("area_m2", area)[1], reason, f"{count} smaller", "")
        rows.append(tag("tr", *(tag("td", cell) for cell in cells), class_="quiet"))
    where = "Where, in the part's file" if plan.set_up else "Where, in the robot's Base frame"
    return tag(
        "section",
        tag("h2", "Missed areas" if is_last(plan) else "Left after this set-up"),
        table(("Show", "Area", "Why", where, "What helps"), rows, id="problems"),
    )


def figures(plan: Plan) -> Markup | None:
    rest = described_figures(plan.findings.figures)[HEADLINES:]
    return tag("section", tag("h2", "More figures"), figure_list(rest, "figures")) if rest else None


def settings(plan: Plan) -> Markup:
    values, defaults = plan.settings.values(), Settings().values()
    rows = {
        key: tag(
            "tr", tag("td", tag("code", key)), tag("td", _shown(values[key], about)), tag("td", about.help)
        )
        for key, about in plan.settings.declared()
    }
    changed = [row for key, row in rows.items() if values[key] != defaults[key]]
    head = ("Setting", "Value", "Meaning")
    files = ", ".join(
        f"{PurePath(source.path).name} (SHA-256 {source.digest[:12]}…)" for source in plan.sources
    )
    return tag(
        "section",
        tag("h2", "Settings"),
        tag("p", f"Made from {files}.") if files else None,
        tag("p", "These differ from the defaults:" if changed else "All settings are the defaults."),
        table(head, changed, id="changed") if changed else None,
        tag("details", tag("summary", "All settings"), table(head, rows.values())),
    )


def _problem_row(number: int, problem: Problem, plan: Plan) -> Markup:
    button = tag("button", number, class_="pin", data_problem=number - 1, aria_label=f"Show area {number}")
    cures = ", or ".join(_CURES[cure] for cure in cures_for(problem.reason, plan)).capitalize()
    helps = cures or reason_for(problem.reason).advice
    cells = (
        button,
        describe_figure("area_m2", problem.area)[1],
        problem.reason,
        place_of(problem, plan),
        helps,
    )
    return tag("tr", *(tag("td", cell) for cell in cells))


def _shown(value: Any, declaration: Declaration) -> str:
    if isinstance(value, tuple):
        return ", ".join(_shown(item, declaration) for item in value) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return (value or "none") if isinstance(value, str) else declaration.show(value)
