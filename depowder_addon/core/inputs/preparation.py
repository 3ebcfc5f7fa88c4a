"""From a file or a mesh to a `Part`: placed, repaired and refined."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..geometry.frames import pose
from ..geometry.mesh import Mesh
from ..geometry.refinement import refine
from ..geometry.repair import Repaired, repair
from ..geometry.repair.burial import Cavities, exposed_area, find_burial, find_cavities
from ..geometry.repair.faults import Fault, describe
from ..geometry.repair.manifold import flipped
from ..geometry.repair.pockets import Pockets, find_pockets
from ..geometry.repair.winding import Shells
from ..model.part import FaceRole, Part
from ..model.trapped_powder import TrappedPowder
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.errors import InputError
from ..settings import Settings
from .part_size import check_size, spot_count, with_doubt
from .parts import METRES, Model, read_model

# An area in squares of the longest edge. Dividing more takes seconds, so the limits are checked first.
_LONG_WORK = 100_000
_Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def read_part(path: Path, settings: Settings, max_edge: float | None = None) -> Part:
    """The part in a mesh file, where the settings put it. `max_edge` is as for `prepare_part`."""
    return place_model(read_model(path), settings, max_edge)


def place_model(
    model: Model, settings: Settings, max_edge: float | None = None, vet: Callable[[Part], None] | None = None
) -> Part:
    """The model in its units, upright, turned, and standing at the part's position.

    With `in_place`, only the units and the scale apply, and an upward axis that the user names.
    A part that takes long to divide is first shown to `vet`, undivided, which may refuse it.
    """
    wanted = settings.part
    units = (model.units or "mm") if wanted.units == "auto" else wanted.units
    matrix = np.diag([METRES[units] * wanted.scale] * 3 + [1.0])
    if wanted.up == "y" or (wanted.up == "auto" and model.up == "y" and not wanted.in_place):
        matrix = _Y_UP @ matrix
    if not wanted.in_place:
        matrix = pose(rpy=(0, 0, wanted.turn)) @ matrix

    repaired = _repaired(model.name, model.mesh, matrix)
    lower, upper = repaired.mesh.bounds
    stated = wanted.units != "auto" or wanted.scale != 1 or model.units is not None
    doubt = check_size(model.name, float((upper - lower).max()), units, stated, settings, model.units)

    if not wanted.in_place:
        shift = wanted.position - np.r_[(lower + upper)[:2] / 2, lower[2]]
        matrix = pose(shift) @ matrix
        repaired = replace(repaired, mesh=Mesh(repaired.mesh.vertices + shift, repaired.mesh.faces))
    if vet and repaired.mesh.area > _LONG_WORK * (max_edge or _longest_edge(settings)) ** 2:
        roles = np.full(len(repaired.sources), FaceRole.WORK, np.uint8)
        vet(with_doubt(Part(model.name, matrix, repaired.mesh, roles), doubt))
    part = _finished(model.name, repaired, matrix, settings, None, max_edge, list(model.notes))
    return with_doubt(part, doubt)


def prepare_part(
    name: str,
    mesh: Mesh,
    matrix: Floats,
    settings: Settings,
    roles: Ints | None = None,
    max_edge: float | None = None,
) -> Part:
    """A mesh in its source's coordinates, moved into the Base frame by any invertible affine `matrix`.

    `roles` holds a `FaceRole` for each given face. No edge ends up longer than `max_edge`, which by
    default suits the tool.
    """
    if roles is not None and len(roles) != len(mesh.faces):
        raise ValueError(f"{len(roles)} roles for {len(mesh.faces)} faces")
    matrix = np.array(matrix, np.float64)
    if not np.isfinite(matrix).all() or np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise InputError(f"{name} is scaled to nothing along an axis. Give it a scale other than zero.")
    return _finished(name, _repaired(name, mesh, matrix), matrix, settings, roles, max_edge, [])


def _longest_edge(settings: Settings) -> float:
    """How finely a mesh is divided, so that its faces can show what the jet or the pad touches."""
    if settings.strategy == "polish":
        return min(max(settings.polish.pad_radius / 5, 0.0015), 0.004)
    return settings.jet.spot_radius / 2


def _repaired(name: str, mesh: Mesh, matrix: Floats) -> Repaired:
    try:
        return repair(mesh, matrix)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _finished(
    name: str,
    repaired: Repaired,
    matrix: Floats,
    settings: Settings,
    roles: Ints | None,
    max_edge: float | None,
    notes: list[str],
) -> Part:
    max_edge = max_edge or _longest_edge(settings)
    if settings.strategy == "viewpoints" and repaired.mesh.area > _LONG_WORK * max_edge**2:
        work = (
            np.ones(len(repaired.sources), bool)
            if roles is None
            else np.asarray(roles)[repaired.sources] == FaceRole.WORK
        )
        spot_count(name, exposed_area(repaired.mesh, repaired.shells, repaired.closed, work), settings)
    mesh, parents = refine(repaired.mesh, max_edge)
    given = np.zeros(len(parents)) if roles is None else np.asarray(roles)[repaired.sources[parents]]

    def repairs(inside_out: Bools) -> list[str]:
        return describe(repaired.faults + Counter({Fault.INSIDE_OUT: int(inside_out.sum())}))

    part = Part(name, matrix, mesh, given.astype(np.uint8), (*notes, *repairs(repaired.inside_out)))
    if len(repaired.closed) == 1 and not repaired.closed[0]:
        return part  # a lone sheet buries nothing, however it curls
    solids = Shells(mesh, part.triangles, repaired.shells[parents], repaired.closed)
    if not (burial := find_burial(mesh, solids, repaired.closed)):
        return part  # with its tree, which planning needs next

    if burial.mesh is not mesh:
        part = replace(part, mesh=burial.mesh, roles=part.roles[burial.parents])
    mesh, buried, shells = burial.mesh, burial.buried, repaired.shells[parents[burial.parents]]
    cavities = find_cavities(mesh, solids, shells, repaired.closed, repaired.inside_out, buried)
    pockets = find_pockets(mesh, part.triangles, buried)
    walls = cavities.walls[shells]
    notes = notes + repairs(repaired.inside_out & ~cavities.walls)
    trapped = _trapped_powder(cavities, pockets, walls)
    notes += _hidden_notes(cavities, trapped, float(mesh.areas[buried & ~walls].sum()))
    roles = np.where(buried | pockets.faces, FaceRole.BURIED, part.roles).astype(np.uint8)
    return Part(name, matrix, flipped(mesh, walls), roles, tuple(notes), trapped=trapped)


def _trapped_powder(cavities: Cavities, pockets: Pockets, walls: Bools) -> TrappedPowder | None:
    count, volume = int(cavities.walls.sum()) + len(pockets.volumes), cavities.volume + sum(pockets.volumes)
    return TrappedPowder(walls | pockets.faces, count, volume, not pockets.volumes) if count else None


def _hidden_notes(cavities: Cavities, trapped: TrappedPowder | None, buried_area: float) -> Iterator[str]:
    if trapped:
        yield trapped.warning
    if buried_area:
        yield f"{_figure(buried_area * 1e4)} cm² of surface lies buried inside the part and is not counted."
    if cavities.doubtful_volume:
        yield (
            "Shells that lie wholly inside the part and face the same way were taken as solid. "
            f"If they are cavities, they trap {_figure(cavities.doubtful_volume * 1e6)} cm³ of powder."
        )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
