"""A line of a batch's list."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Entry:
    name: str  # which no other in the batch has; its folder's too
    file: Path
    status: Literal["planned", "failed", "waiting", "passed over"] = "waiting"
    same_as: str = ""  # the identical part whose plan serves for this one
    figures: dict[str, float] = field(default_factory=dict)
    message: str = ""  # why it failed or was passed over, or its plan's notes
    kept: bool = False  # planned in an earlier run
    plate: str = ""  # in a slicer's project

    @property
    def folder(self) -> str:
        return self.same_as or self.name
