"""Get ready for the first plan while the user is still arranging the cell."""

from contextlib import suppress
from typing import TYPE_CHECKING

from bpy.types import Scene

from ..core.runtime.errors import DepowderError
from ..scene.stored.settings import read_settings

if TYPE_CHECKING:
    from ..core.runtime.compilation.ahead import Helpers

_started: dict[str, "Helpers"] = {}  # by strategy


def compile_in_background(scene: Scene) -> None:
    """Once a session for each strategy. Helpers that find every kernel stored end at once."""
    from ..core.runtime.compilation.ahead import Helpers
    from ..core.runtime.machine import core_count

    with suppress(DepowderError):  # the operator that needs the settings says what is wrong with them
        settings = read_settings(scene)
        if settings.strategy not in _started:
            _started[settings.strategy] = Helpers(settings.values(), max(core_count() - 1, 1))


def unregister() -> None:
    while _started:
        _started.popitem()[1].stop()
