"""The one immutable result from which everything that is shown or sent is made."""

from dataclasses import dataclass

from ..settings import Settings
from .cell import Body, Cell
from .findings import Findings
from .part import Part
from .sources import Source
from .toolpath import ToolPath
from .trajectory import Trajectory


@dataclass(frozen=True)
class SetUp:
    number: int  # from 1
    instruction: str  # how to mount the part


@dataclass(frozen=True, eq=False)
class Plan:
    """It holds all that is needed to verify it again, so no other file has to travel with it."""

    settings: Settings
    part: Part
    toolpath: ToolPath
    coverage: Findings  # the strategy's, which outlast an edit of the tool path
    cell: Cell | None = None  # these three are absent from a plan without a robot
    trajectory: Trajectory | None = None
    outcome: Findings | None = None  # measured on the trajectory
    sources: tuple[Source, ...] = ()
    set_up: SetUp | None = None  # absent for a part that simply stands on its post
    prints: tuple[Body, ...] = ()  # solids to print, assembled in the holder's frame

    @property
    def findings(self) -> Findings:
        return self.coverage if self.outcome is None else self.outcome + self.coverage
