"""Routing, as the child process does it."""

from dataclasses import replace

from ..core.model.cell import Body
from ..core.model.sources import record_sources
from ..core.routing.layout import Layout
from ..core.runtime.compilation.ahead import ROUTING
from ..core.runtime.progress import Progress
from ..core.settings import Settings
from .planning import Planned, remarking_on_compilation, with_text


def route_layout(
    layout: Layout, settings: Settings, obstacles: tuple[Body, ...], progress: Progress
) -> Planned:
    progress("Reading the layout", 0.0)
    from ..core.routing.planning import plan_route

    with remarking_on_compilation(progress, ROUTING) as stages:
        sources = record_sources(None, settings)
        return with_text(
            [replace(plan_route(layout, settings, obstacles, stages), sources=sources)], progress
        )
