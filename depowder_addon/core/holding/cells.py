"""The cell that the settings describe."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..geometry.frames import frames_along, pose, unit
from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import box, cylinder
from ..inputs.units import METRES
from ..model.cell import Arm, Body, Cell, Payload, Tool
from ..model.part import Part
from ..robot.arms import load_arm
from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.jet import NozzleSettings
from .footing import table_level
from .home import with_home
from .post import build_post

_ENDLESS = "ur3e"  # the arm whose last joint turns without end
_BEYOND_THE_FLANGE = 0.3  # that a tool or a part is taken to reach


def build_cell(part: Part, settings: Settings, tool: Tool | None = None) -> Cell:
    """With a plain post under the part. Any other holder comes when the planner mounts the part."""
    arm, given = load_arm(settings.cell), settings.cell
    obstacles = tuple(Body(Path(file).stem, _read_in_metres(file, settings)) for file in given.obstacles)
    cabinet = np.reshape(given.cabinet, (2, 3)) if given.enclosed else None
    cell = Cell(
        arm, tool or build_nozzle(settings), np.array(given.home), build_table(arm), None, obstacles, cabinet
    )
    if (
        cabinet is not None
        and not ((cabinet[0] <= arm.origins[0, :3, 3]) & (arm.origins[0, :3, 3] < cabinet[1])).all()
    ):
        raise InputError("The arm stands outside the cabinet. Give cell.cabinet in the Base frame.")
    if given.carries == "nozzle":
        post = (
            build_post(part, given.holder_width, table_level(arm), bool(cell.tool.pad))
            if settings.holder.kind == "post"
            else None
        )
        return with_home(replace(cell, holder=post), part, settings)
    if tool:
        raise InputError(
            'Only a nozzle can stand still while the arm carries the part. Set cell.carries to "nozzle".'
        )
    return with_home(_carrying(cell, settings.nozzle), part, settings)


def _carrying(cell: Cell, nozzle: NozzleSettings) -> Cell:
    """The cell with its nozzle standing, and as yet nothing on the flange."""
    arm, tool, tip = cell.arm, cell.tool, pose(nozzle.mouth)
    tip[:3, :3] = frames_along(unit(np.array(nozzle.direction)))
    if (
        cell.cabinet is not None
        and not ((cell.cabinet[0] < tip[:3, 3]) & (tip[:3, 3] < cell.cabinet[1])).all()
    ):
        raise InputError("The nozzle's mouth is outside the cabinet. Change nozzle.mouth or cell.cabinet.")
    if nozzle.pipe_radius:
        reach = np.linalg.norm(arm.origins[:, :3, 3], axis=1).sum() + _BEYOND_THE_FLANGE
        pipe = cylinder((0, 0, -nozzle.length - reach), (0, 0, -nozzle.length), nozzle.pipe_radius)
        tool = replace(tool, body=Body(tool.body.name, joined([tool.body.mesh, pipe.transformed(tool.tip)])))
    if arm.name == _ENDLESS:  # and with no hose on it, nothing winds up
        arm = replace(arm, lower=np.r_[arm.lower[:-1], -np.inf], upper=np.r_[arm.upper[:-1], np.inf])
    return replace(cell, arm=arm, tool=tool, fixed_tip=tip, payload=Payload(0.0, np.zeros(3), np.eye(4)))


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
    """A slab under the arm's foot, wider than the arm can reach round."""
    half = float(np.linalg.norm(arm.origins[:, :3, 3], axis=1).sum()) + 0.3
    top = table_level(arm)
    return Body("table", box((-half, -half, top - 0.04), (half, half, top)))


def _read_in_metres(file: str, settings: Settings) -> Mesh:
    from ..inputs.parts import read_model

    model = read_model(Path(file))
    scale = METRES[model.units or ("mm" if settings.part.units == "auto" else settings.part.units)]
    return model.mesh.transformed(np.diag([scale, scale, scale, 1]))
