"""One self-contained HTML page for a plan. It draws what the `Findings` hold, whatever the strategy."""

from collections.abc import Sequence
from pathlib import Path

from ...model.plan import Plan
from ...runtime.atomic import write_atomically
from . import sections
from .joint_plots import joint_plots
from .markup import page
from .set_ups import set_up_section
from .view import view

SCRIPTS = ("unpacking.js", "matrices.js", "renderer.js", "orbit.js", "viewer.js")


def write_report(path: Path, plan: Plan, set_ups: Sequence[Plan] = (), linked: bool = False) -> None:
    """`set_ups` are all of the part's, this one too. `linked`: their reports lie in a plan's folder."""
    write_atomically(path, report_html(plan, set_ups, linked))


def report_html(plan: Plan, set_ups: Sequence[Plan] = (), linked: bool = False) -> bytes:
    return page(
        plan.part.name,
        sections.heading(plan),
        sections.warnings(plan),
        view(plan),
        set_up_section(plan, set_ups or [plan], linked),
        sections.problems(plan),
        sections.notes(plan),
        joint_plots(plan),
        sections.figures(plan),
        sections.settings(plan),
        scripts=SCRIPTS,
    )
