"""The tool: a housing on the flange's axis, a backing plate, and the soft pad."""

from ..geometry.frames import pose
from ..geometry.mesh import joined
from ..geometry.shapes import cylinder
from ..model.cell import Body, Tool
from ..runtime.errors import InputError
from ..settings import Settings

_PLATE = 0.008


def build_sander(settings: Settings) -> Tool:
    polish = settings.polish
    face, back = polish.sander_length, polish.sander_length - polish.pad_thickness
    if back < 2 * _PLATE:
        raise InputError("polish.sander_length must be at least 16 mm more than polish.pad_thickness.")
    if polish.pad_thickness <= settings.cell.clearance:
        raise InputError(
            "The sander's plate could never keep its clearance from the part. "
            "Make polish.pad_thickness larger than cell.clearance."
        )
    housing = cylinder((0, 0, 0), (0, 0, back - _PLATE), polish.sander_radius)
    plate = cylinder((0, 0, back - _PLATE), (0, 0, back), polish.pad_radius)
    pad = cylinder((0, 0, back), (0, 0, face), polish.pad_radius)
    return Tool(
        Body("sander", joined([housing, plate])), pose((0, 0, face)), polish.sander_mass, Body("pad", pad)
    )
