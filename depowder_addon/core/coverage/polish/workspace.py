"""A grid over a patch: what lies inside its margins, and where the pad may stand."""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import map_coordinates

from ...inputs.region_controls import region_controls
from ...model.part import FaceRole, Part
from ...runtime.arrays import Bools, Floats
from ...runtime.compiled import slices
from ...settings import Settings
from ...settings.polish import PolishSettings
from .contact import Pad, under_pad
from .scan.neighbourhoods import point_index
from .surface.patches import Patch, Survey
from .surface.regions import Regions

_NODES = 10_000
_FINEST = 0.001
_MISFIT = 0.002  # beyond the pad's depth: a surface this far from the part is not worked on


@dataclass(frozen=True, eq=False)
class Workspace:
    """Ribbons run along u and advance along v."""

    patch: Patch
    sheet: int  # the same for the pieces of one smooth surface
    controls: PolishSettings
    us: Floats
    vs: Floats
    room: Floats  # (u, v) distance inside the margins; negative outside them
    blocked: Bools  # (u, v) the pad would press on something else, or does not fit in the hollow
    misfit: Bools  # (u, v) the fitted surface is not where the part is

    @property
    def step(self) -> float:
        return float(self.us[1] - self.us[0])

    @cached_property
    def nodes(self) -> Floats:
        return grid_nodes(self.us, self.vs)

    @cached_property
    def free(self) -> Floats:
        """(u, v) at least zero where the pad's centre may be."""
        return np.where(self.blocked | self.misfit, np.minimum(self.room, -self.step), self.room)

    def sample(self, field: Floats | Bools, uv: Floats) -> Floats:
        places = (uv - [self.us[0], self.vs[0]]) / self.step
        return map_coordinates(field.astype(float), places.T, order=1, mode="nearest")


def grid_nodes(us: Floats, vs: Floats) -> Floats:
    return np.stack(np.meshgrid(us, vs, indexing="ij"), axis=-1).reshape(-1, 2)


def grid_axes(half_size: Floats, nodes: int) -> tuple[Floats, Floats]:
    step = max(2 * np.sqrt(half_size.prod() / nodes), _FINEST)
    us, vs = (np.arange(-count, count + 1) * step for count in np.ceil(half_size / step))
    return us, vs


_mapped: WeakKeyDictionary[Survey, tuple[Settings, list[Workspace]]] = WeakKeyDictionary()


def map_workspaces(part: Part, survey: Survey, settings: Settings) -> list[Workspace]:
    """One for each region that is switched on. Kept for as long as the survey is."""
    if survey not in _mapped or _mapped[survey][0] != settings:
        chosen = region_controls(settings.polish, survey.regions.labels.max() + 1)
        spaces = [
            _map_workspace(part, survey.regions, patch, controls, settings)
            for patch in survey.patches
            if (controls := chosen[patch.number]) is not None
        ]
        _mapped[survey] = settings, spaces
    return _mapped[survey][1]


def _map_workspace(
    part: Part, regions: Regions, patch: Patch, controls: PolishSettings, settings: Settings
) -> Workspace:
    patch = patch.turned() if controls.direction == "V" else patch
    us, vs = grid_axes(patch.surface.half_size, _NODES)
    uv, shape = grid_nodes(us, vs), (len(us), len(vs))
    points = patch.surface.points(uv)
    number = int(regions.sheets[patch.members][0])
    sheet = regions.sheets == number
    room = _room(part, patch, sheet, controls, points, patch.outline.encloses(us, vs).ravel())

    pad, step = Pad.of(settings), us[1] - us[0]
    near = np.flatnonzero(room > -step)
    blocked, misfit = np.zeros((2, len(uv)), bool)
    if len(near):
        hollow = -patch.surface.curvatures(uv[near])[0][:, 1] * pad.radius**2 / 2
        blocked[near] = hollow > controls.pad_thickness - settings.cell.clearance
        poses = points[near], patch.surface.normals(uv[near])
        others = ~sheet & np.isin(part.roles, (FaceRole.WORK, FaceRole.SKIP))
        protected = part.roles == FaceRole.PROTECT
        for faces, lowest in ((others, pad.depth), (protected, -pad.depth - settings.cell.clearance)):
            blocked[near] |= _meets(part.mesh.centroids[faces], *poses, pad.radius + step, lowest, controls)
        own = part.mesh.subset(patch.members)
        nearest = point_index(own.centroids).query(points[near])[1]
        gaps = np.abs(((points[near] - own.centroids[nearest]) * own.normals[nearest]).sum(axis=1))
        misfit[near] = gaps > pad.depth + _MISFIT
    return Workspace(
        patch, number, controls, us, vs, room.reshape(shape), blocked.reshape(shape), misfit.reshape(shape)
    )


def _room(
    part: Part, patch: Patch, sheet: Bools, controls: PolishSettings, points: Floats, inside: Bools
) -> Floats:
    """Each piece of the outline takes the margin of the side that it faces."""
    starts, ends = patch.outline.segments
    border = patch.surface.points((starts + ends) / 2)
    along_u, along_v = (ends - starts).T
    margins = np.where(
        np.abs(along_u) >= np.abs(along_v),
        np.where(along_u > 0, controls.margin_start, controls.margin_end),
        np.where(along_v > 0, controls.margin_right, controls.margin_left),
    )
    if (rest := sheet & ~patch.members).any():
        # Where a smooth sheet was cut into pieces, there is no edge to stay away from.
        to_rest = point_index(part.mesh.centroids[rest]).query(border)[0]
        margins = np.where(to_rest < 2 * np.sqrt(part.mesh.areas[rest].max()), 0, margins)
    signs = np.where(inside, 1, -1)
    gaps = np.array(
        [point_index(border[margins == margin]).query(points)[0] for margin in np.unique(margins)]
    )
    rooms = signs * gaps - np.unique(margins)[:, None]
    return np.where(inside, rooms.min(axis=0), rooms[gaps.argmin(axis=0), np.arange(len(points))])


def _meets(
    obstacles: Floats,
    centres: Floats,
    normals: Floats,
    radius: float,
    lowest: float,
    controls: PolishSettings,
) -> Bools:
    """Whether any obstacle is in each pose's pad, higher than `lowest` above its face."""
    met = np.zeros(len(centres), bool)
    if not len(obstacles):
        return met
    cells = np.floor(obstacles / (radius / 12)).astype(np.int64)
    cells -= cells.min(axis=0)
    keys = np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1)
    index = point_index(obstacles[np.unique(keys, return_index=True)[1]])
    for piece in slices(len(centres), 2000):
        pose, _, heights = under_pad(index, centres[piece], normals[piece], radius, controls.pad_thickness)
        met[piece.start + pose[heights > lowest]] = True
    return met
