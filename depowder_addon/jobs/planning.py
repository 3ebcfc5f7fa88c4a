"""The planner's work, as the child process does it. Each job gives a `Planned`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ..core.geometry.mesh import Mesh
from ..core.model.cell import Body
from ..core.model.part import Part
from ..core.model.plan import Plan
from ..core.model.sources import record_sources
from ..core.outputs.plan_file import plan_to_json
from ..core.outputs.review.edits import Edit, edited_viewpoints
from ..core.runtime.arrays import Floats, Ints
from ..core.runtime.compilation.ahead import COMPILING, compiling_ahead
from ..core.runtime.errors import InputError
from ..core.runtime.progress import Progress
from ..core.settings import Settings
from .child import REMARK

Planned: TypeAlias = list[tuple[Plan, str]]
"""Each set-up's plan, with its JSON."""


@dataclass(frozen=True, eq=False)
class Order:
    name: str
    mesh: Mesh  # in the object's own coordinates; a point cloud has no faces
    matrix: Floats  # (4, 4) from there to the Base frame
    roles: Ints
    obstacles: tuple[Body, ...]  # besides those that the settings name
    settings: Settings


def plan_order(order: Order, progress: Progress) -> Planned:
    progress("Preparing the part", 0.0)
    from ..core.coverage.strategy import find_strategy
    from ..core.holding.cells import build_cell
    from ..core.planner import plan_set_ups

    settings, cell = order.settings, None
    with remarking_on_compilation(progress, settings.values()) as stages:
        sources, part = record_sources(None, settings), order_part(order)
        if settings.robot:
            build_tool = find_strategy(settings.strategy).build_tool
            cell = build_cell(part, settings, build_tool(settings) if build_tool else None)
            cell = replace(cell, obstacles=cell.obstacles + order.obstacles)
        plans = plan_set_ups(part, settings, cell, stages)
        return with_text([replace(plan, sources=sources) for plan in plans], progress)


def replan_edits(plan: Plan, edits: Sequence[Edit], progress: Progress) -> Planned:
    progress("Reading the viewpoints", 0.0)
    from ..core.planner import replan_motion

    with remarking_on_compilation(progress, plan.settings.values()) as stages:
        return with_text([replan_motion(plan, edited_viewpoints(plan, edits), stages)], progress)


def order_part(order: Order) -> Part:
    """The part as the order's strategy wants it."""
    from ..core.inputs.preparation import prepare_part

    given = order.name, order.mesh, order.matrix, order.settings, order.roles
    if order.settings.strategy == "polish":
        from ..core.coverage.polish.loading import part_from_shape

        return part_from_shape(*given)
    if not len(order.mesh.faces):
        raise InputError(f"“{order.name}” has no faces. Only the Polish strategy works on a point cloud.")
    return prepare_part(*given)


@contextmanager
def remarking_on_compilation(progress: Progress, settings: Mapping[str, Any] = {}) -> Iterator[Progress]:
    """Compilation is spread over all stages, so it is a remark beside them."""
    from ..core.runtime.compiled import announcing_compilation

    def remark(*_: object) -> None:
        progress("The first run compiles for up to a minute.", REMARK)

    with compiling_ahead(remark, settings) as on_compiling, announcing_compilation(on_compiling):
        yield lambda stage, fraction: None if stage == COMPILING else progress(stage, fraction)


def with_text(plans: Sequence[Plan], progress: Progress) -> Planned:
    progress("Writing the plan", 0.0)
    # A new part leaves the cached tree behind: Blender would load numba just to unpickle it.
    return [(replace(plan, part=replace(plan.part)), plan_to_json(plan)) for plan in plans]
