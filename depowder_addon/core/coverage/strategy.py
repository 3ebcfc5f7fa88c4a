"""What a strategy provides, and how the planner finds it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ..model.cell import Tool
from ..model.findings import Findings
from ..model.part import Part
from ..model.toolpath import Reach, ToolPath
from ..model.trajectory import ToolTrace
from ..runtime.progress import Progress
from ..settings import Settings


@dataclass(frozen=True)
class Strategy:
    cover: Callable[[Part, Settings, Reach, Progress], tuple[ToolPath, Findings]]
    # What the verified motion really does to the surface.
    assess: Callable[[Part, Settings, ToolPath, ToolTrace, Reach], Findings]
    load_part: Callable[[Path, Settings], Part] | None = None  # None: read a mesh
    build_tool: Callable[[Settings], Tool] | None = None  # None: the nozzle, with its jet


def find_strategy(name: str) -> Strategy:
    """The `STRATEGY` of the package `coverage.<name>`. The `strategy` setting lists the names."""
    strategy: Strategy = import_module(f"..{name}", __name__).STRATEGY
    return strategy
