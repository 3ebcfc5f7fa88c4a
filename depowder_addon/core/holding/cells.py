"""The cell that the settings describe."""

from pathlib import Path

import numpy as np

from ..geometry.frames import pose
from ..geometry.mesh import Mesh
from ..geometry.shapes import box, cylinder
from ..inputs.units import METRES
from ..model.cell import Arm, Body, Cell, Tool
from ..model.part import Part
from ..robot.arms import load_arm
from ..runtime.errors import InputError
from ..settings import Settings
from .post import build_post


def build_cell(part: Part, settings: Settings, tool: Tool | None = None) -> Cell:
    arm = load_arm(settings.cell)
    obstacles = tuple(
        Body(Path(file).stem, _read_in_metres(file, settings)) for file in settings.cell.obstacles
    )
    holder = build_post(part, settings.cell.holder_width)
    return Cell(
        arm, tool or build_nozzle(settings), np.array(settings.cell.home), build_table(arm), holder, obstacles
    )


def build_nozzle(settings: Settings) -> Tool:
    nozzle = settings.nozzle
    root = pose(nozzle.offset, nozzle.rotation)
    tip = root @ pose((0, 0, nozzle.length))
    if nozzle.mesh:
        mesh = _read_in_metres(nozzle.mesh, settings)
        if not 0.002 < np.ptp(mesh.bounds, axis=0).max() < 2:
            raise InputError(
                f"{Path(nozzle.mesh).name} is not the size of a tool. Save it in the part's units."
            )
    else:
        mesh = cylinder(root[:3, 3], tip[:3, 3], nozzle.radius)
    return Tool(Body("nozzle", mesh), tip, nozzle.mass)


def build_table(arm: Arm) -> Body:
    """A slab under z = 0, wider than the arm can reach round."""
    half = float(np.linalg.norm(arm.origins[:, :3, 3], axis=1).sum()) + 0.3
    return Body("table", box((-half, -half, -0.04), (half, half, 0)))


def _read_in_metres(file: str, settings: Settings) -> Mesh:
    from ..inputs.parts import read_model

    model = read_model(Path(file))
    scale = METRES[model.units or ("mm" if settings.part.units == "auto" else settings.part.units)]
    return model.mesh.transformed(np.diag([scale, scale, scale, 1]))
