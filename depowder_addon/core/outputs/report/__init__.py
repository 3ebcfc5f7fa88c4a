"""One self-contained HTML page for a plan. It draws what the `Findings` hold, whatever the strategy."""

from pathlib import Path

from ...model.plan import Plan
from ...runtime.atomic import write_atomically
from . import sections
from .joint_plots import joint_plots
from .markup import page
from .view import view

SCRIPTS = ("unpacking.js", "matrices.js", "renderer.js", "orbit.js", "viewer.js")


def write_report(path: Path, plan: Plan) -> None:
    write_atomically(path, report_html(plan))


def report_html(plan: Plan) -> bytes:
    return page(
        plan.part.name,
        sections.heading(plan),
        sections.warnings(plan),
        view(plan),
        sections.problems(plan),
        sections.notes(plan),
        joint_plots(plan),
        sections.figures(plan),
        sections.settings(plan),
        scripts=SCRIPTS,
    )
