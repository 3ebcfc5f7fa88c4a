"""How a long job tells its caller where it is."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float], None]
"""Called with the stage's name as users read it ("Clustering"), and the share of that stage done."""


def silent(stage: str, fraction: float) -> None:
    """The `Progress` of a caller that does not listen."""
