"""Put a gripped part into its cell: on the table, or on the flange with a home that suits it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..geometry.frames import pose
from ..model.cell import Body, Cell, Payload
from ..model.part import Part
from ..motion.workspace import Workspace
from ..robot.collision import Collisions
from ..robot.kinematics import dexterity, link_frames
from ..robot.postures import Postures
from ..runtime.arrays import Bools, Floats
from ..runtime.errors import InputError, PlanningError
from ..settings import Settings
from ..settings.cell import PAYLOADS
from .footing import table_level
from .grip import Grip
from .grips import candidate_grips
from .mass import part_mass
from .survey import Survey, stand_in

_CANDIDATES, _SURVEY = 4, (200, 8)  # grips that are tried with the arm; points and directions for each
_RANK = 0.004  # of the area: how much better a grip must do than the one before it in their order
_TILTS = np.radians([60, 75, 45, 90, 30, 105])  # of the flange's axis from the nozzle, the best first
_BACKS = (0.0, 0.03, 0.08)  # metres beyond the jet's range that the part may wait
_DEXTEROUS, _HOME_ROOM = 0.15, 0.005


def choose_grip(
    part: Part, cell: Cell, settings: Settings, done: Bools | None, earlier: Sequence[Grip]
) -> Grip:
    """Of the likeliest grips, that with which the arm can work on most of what is left."""
    height = None if cell.part_frame else float(part.mesh.bounds[0, 2]) - table_level(cell.arm)
    grips = candidate_grips(part, settings, _CANDIDATES, done, earlier, height)
    if len(grips) == 1:
        return grips[0]
    left = (
        part.work_faces
        if done is None or done[part.work_faces].all()
        else part.work_faces[~done[part.work_faces]]
    )
    survey = Survey(
        part, settings.jet, settings.jet.standoff, _SURVEY, np.random.default_rng([settings.seed, 4]), left
    )
    proxy = stand_in(part)
    if cell.part_frame:  # the survey is made in the branch that the arm will work in
        with suppress(PlanningError):
            cell = replace(cell, home=_fitted_home(proxy, cell, grips[0], settings))

    def score(grip: Grip) -> float:
        motion, held = _seated(proxy, cell, grip, cell.home)
        return survey.score(Workspace(held, proxy.moved(motion), settings), motion)[0]

    return grips[int(np.argmax([score(grip) - _RANK * rank for rank, grip in enumerate(grips)]))]


def mount(part: Part, cell: Cell, grip: Grip, settings: Settings) -> tuple[Part, Cell]:
    """The part where the grip has it at home, and the cell with its holder."""
    home = cell.home
    if cell.part_frame:
        cell = replace(cell, payload=_payload(part, grip, settings))
        home = _fitted_home(stand_in(part), cell, grip, settings)
    motion, held = _seated(part, cell, grip, home)
    return part.moved(motion), held


def _payload(part: Part, grip: Grip, settings: Settings) -> Payload:
    own, centre = part_mass(part, settings)
    mass, limit = own + grip.mass, settings.cell.max_payload or PAYLOADS.get(settings.cell.arm)
    if limit is None:
        raise InputError("A URDF does not say what the arm may carry. Set cell.max_payload.")
    if mass > limit:
        raise InputError(
            f"{part.name} weighs {own:.3g} kg and its holder {grip.mass:.2g} kg, but the arm may carry "
            f"{limit:g} kg. Check the part's units and holder.density, or let the arm carry the nozzle."
        )
    gravity = (own * (grip.mount @ np.r_[centre, 1])[:3] + grip.mass * grip.centre_of_gravity) / mass
    return Payload(mass, gravity, pose(part.mesh.transformed(grip.mount).bounds.mean(axis=0)))


def _seated(part: Part, cell: Cell, grip: Grip, home: Floats) -> tuple[Floats, Cell]:
    """The part's motion into the cell, and the cell."""
    if cell.part_frame:
        seat = link_frames(cell.arm, home)[0, -1] @ cell.arm.flange
    else:
        seat = pose((*part.mesh.bounds.mean(axis=0)[:2], table_level(cell.arm)))
    return seat @ grip.mount, replace(cell, home=home, holder=Body("holder", grip.holder.transformed(seat)))


def _fitted_home(part: Part, cell: Cell, grip: Grip, settings: Settings) -> Floats:
    """The free configuration most like the given home in which the part waits just beyond the jet's range."""
    if not settings.cell.fit_home:
        return cell.home
    motion, cell = _seated(part, cell, grip, cell.home)
    part = part.moved(motion)
    postures, collisions = (
        Postures(cell, settings.motion, any_branch=True),
        Collisions(cell, part, settings.cell.clearance),
    )
    flange = link_frames(cell.arm, cell.home)[0, -1] @ cell.arm.flange
    directions = np.column_stack([np.sin(_TILTS), np.zeros(len(_TILTS)), np.cos(_TILTS)]) @ flange[:3, :3].T
    centre = part.mesh.bounds.mean(axis=0)
    heights = ((part.mesh.vertices - centre) @ directions.T).max(axis=0) + settings.jet.standoff
    for back in _BACKS:
        options = postures.at(centre + (heights + back)[:, None] * directions, directions)
        options[..., -1] = cell.home[-1] + 0 * options[..., 0]
        usable = collisions.free(options, _HOME_ROOM)
        usable[usable] = dexterity(cell.arm, options[usable]) > _DEXTEROUS
        if usable.any():
            return options[usable][np.linalg.norm(options[usable] - cell.home, axis=1).argmin()]
    raise PlanningError(
        f"The arm has no room to hold {part.name} in front of the nozzle. Check the part's units, move the "
        "nozzle (nozzle.mouth, nozzle.direction), or enlarge the cabinet (cell.cabinet)."
    )
