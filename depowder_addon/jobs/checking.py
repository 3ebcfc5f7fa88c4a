"""A design's check, as the child process does it, and in a form that Blender can take without numba."""

import json
import os
from dataclasses import asdict, dataclass
from typing import Any

from ..core.geometry.mesh import Mesh
from ..core.model.findings import Problem
from ..core.model.part import Part
from ..core.outputs.review.colouring import colour_categories
from ..core.outputs.review.spots import spot_of_faces
from ..core.runtime.arrays import Floats, Ints
from ..core.runtime.errors import DepowderError, InputError
from ..core.runtime.progress import Progress
from ..core.settings import Settings
from . import planning


@dataclass(frozen=True, eq=False)
class Checked:
    cleanable: bool
    headline: str
    verdict: str
    legend: list[dict[str, Any]]
    mesh: Mesh
    matrix: Floats  # (4, 4) from the object's own coordinates to the mesh's
    colours: Floats
    areas: tuple[Problem, ...]
    spots: Ints  # these two are `spot_of_faces`'
    numbers: list[int]


@dataclass(frozen=True)
class BuildRow:
    """What became of one part of a build."""

    headline: str = ""  # of its check
    cleanable: bool = False
    cleaned: str = ""
    cycle_time: float = 0.0
    plan_text: str = ""  # a JSON list, of each set-up's plan.json as a string
    failure: str = ""


def check_order(order: planning.Order, progress: Progress) -> Checked:
    progress("Preparing the part", 0.0)
    from ..core.inputs.preparation import prepare_part

    if not len(order.mesh.faces):
        raise InputError(f"“{order.name}” has no faces, so it has no design to check.")
    with planning.remarking_on_compilation(progress) as stages:
        part = prepare_part(order.name, order.mesh, order.matrix, order.settings, order.roles)
        return _checked(part, order.settings, stages)


def check_and_plan(order: planning.Order, threads: int, progress: Progress) -> BuildRow:
    """A part that gets no plan still has its verdict."""
    os.environ["DEPOWDER_THREADS"] = str(threads)
    checked = check_order(order, progress)
    try:
        planned = planning.plan_order(order, progress)
    except DepowderError as error:
        return BuildRow(checked.headline, checked.cleanable, failure=str(error))
    figures = planned[-1][0].findings.figures
    seconds = sum(plan.findings.figures.get("cycle_time_s", 0.0) for plan, _ in planned)
    cleaned = f"{figures['cleaned_pct']:.1f} %" if "cleaned_pct" in figures else ""
    return BuildRow(
        checked.headline, checked.cleanable, cleaned, seconds, json.dumps([text for _, text in planned])
    )


def _checked(part: Part, settings: Settings, progress: Progress) -> Checked:
    from ..core.design.check import Verdict, check_design
    from ..core.outputs.review import verdicts

    check = check_design(part, settings, progress)
    colours, legend = colour_categories(check.layer, part.mesh.areas)
    return Checked(
        check.verdict is Verdict.CLEANABLE,
        verdicts.headline(check),
        verdicts.verdict_text(check),
        [asdict(entry) for entry in legend],
        Mesh(part.mesh.vertices, part.mesh.faces),
        part.matrix,
        colours,
        check.areas,
        *spot_of_faces(part.mesh, check.layer, check.areas),
    )
