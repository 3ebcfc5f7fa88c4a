"""Notice a part that came in with the wrong units."""

from bpy.types import Object, Scene

from ...core.inputs.part_size import check_size, suggest_units
from ...core.inputs.parts import METRES
from ...core.runtime.errors import InputError
from ...core.settings import Settings
from ..stored import lookup


def size_of(scene: Scene, part: Object) -> float:
    """Its longest side, in metres."""
    return float(max(part.dimensions)) * lookup.metres_per_unit(scene)


def factor_for(scene: Scene, units: str) -> float:
    """The scale that makes one of Blender's units into one of these."""
    return METRES[units] / lookup.metres_per_unit(scene)


def likelier_units(scene: Scene, part: Object) -> list[str]:
    """Empty if its size is usual, or no unit would make it so."""
    settings = _settings(scene)
    if "m" in suggest_units(size_of(scene, part), settings):
        return []
    return suggest_units(float(max(part.dimensions)), settings)


def why_absurd(scene: Scene, part: Object) -> str:
    size = size_of(scene, part)
    try:
        if size:  # an object that holds only instances has no dimensions
            check_size(part.name, size, "m", True, _settings(scene))
    except InputError:
        return f"“{part.name}” is {length_text(size)} long. Fix its size first"
    return ""


def length_text(metres: float) -> str:
    return f"{metres:.4g} m" if metres >= 1 else f"{metres * 1e3:.3g} mm"


def _settings(scene: Scene) -> Settings:
    """Only those that sizes depend on: a panel asks each time it is drawn."""
    chosen = scene.depowder.settings
    return Settings().changed({"robot": chosen.robot, "cell.arm": chosen.cell.arm})
