"""Where on a part a stem can stand, and where it hides least."""

from collections.abc import Sequence
from enum import Enum
from functools import cache, partial

import numpy as np

from ..geometry.frames import unit, within_cone
from ..geometry.mesh import Mesh, joined
from ..model.part import Part
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.holder import HolderSettings
from . import flange
from .grip import Grip, how_to_keep, mount_at
from .post import lowest_over
from .prospects import Prospects
from .shortlist import Shortlist, column_of, may_touch, picked_axis, picked_place, probe, scattered_places
from .stem import NECK, Stem, StemGrip, stem_grip, with_notes
from .stem_socket import Socket

_PLACES, _FINALISTS = 1200, 40
_MAX_LEAN = np.radians(25)  # from the face's normal
_MAX_RELIEF = 0.2  # of the stem's width: how far the face may depart from a plane under the neck
_ROOTING = 0.0005  # by which the neck enters the part everywhere
_ROOM = 0.002  # between the part and the socket, or another stem
_FRAILTY = 0.03  # the cost, as in `Prospects`, of an uneven face or a thin wall
_SHORTEST_SOCKET = 0.03
# In the part's file. It is along no likely axis, so a stem's flat does not turn when its axis is rounded.
_FLAT_TOWARD = np.array([0.83, 0.47, 0.29])
_SPOKES = 12
_CIRCLE = np.exp(2j * np.pi * np.arange(_SPOKES) / _SPOKES).view(float).reshape(-1, 2)
# Probes along the stem, in its radii: under the neck, and then round the shank.
_UNDER_NECK = np.r_[[[0, 0]], NECK / 2 * _CIRCLE[::2], NECK * _CIRCLE]
_PROBES = np.r_[_UNDER_NECK, 1.1 * _CIRCLE]


class _Unfit(Enum):
    """Why a stem can't stand somewhere; each value ends the sentence that says so."""

    SMALL = "the face is too small or too curved for the stem's neck, or is partly protected"
    THIN = "the wall is thinner than holder.min_wall"
    BLOCKED = "the stem or its socket would cut the part elsewhere"


def stem_grips(
    part: Part,
    settings: Settings,
    count: int,
    prospects: Prospects,
    earlier: Sequence[Grip],
    height: float | None,
) -> list[Grip]:
    sizes, others = settings.holder, [grip.stem for grip in earlier if isinstance(grip, StemGrip)]
    picked = sizes.pick and not earlier
    if picked:
        point, face = picked_place(part, settings)
        points, normals = point[None], part.mesh.normals[[face]]
        axes = -normals if (axis := picked_axis(part, settings)) is None else axis[None]
        if -axes[0] @ normals[0] < np.cos(_MAX_LEAN) - 1e-4:
            raise InputError(
                f"holder.direction must point into the face, within {np.degrees(_MAX_LEAN):.0f}° of square. "
                "Change it, or set it to zeros."
            )
    else:
        points, faces = scattered_places(part, settings, _PLACES)
        normals = part.mesh.normals[faces]
        leaning = within_cone(unit(prospects.centre - points), -normals, _MAX_LEAN)
        points, normals, axes = np.r_[points, points], np.r_[normals, normals], np.r_[-normals, leaning]
    footings = _Footings(part, sizes, points, normals, axes)
    rough = np.where(footings.sound, prospects.rough_costs(points, axes) + footings.costs, np.inf)

    stems, costs = {}, np.full(len(points), np.inf)
    finalists = Shortlist(part, points, axes, rough, likeness=0.5)
    for index in finalists:
        stem = footings.stem(index, others, height)
        if stem is None or not all(_apart(stem, other) for other in others):
            continue
        finalists.keep(index)
        shells = [*stem.socket.shells, stem.shell, *(other.shell_beside(stem) for other in others)]
        stems[index] = stem
        costs[index] = prospects.cost(points[index], stem.mount, joined(shells)) + footings.costs[index]
        if len(stems) >= max(_FINALISTS, 3 * count):
            break

    grips: list[Grip] = []
    for index in (best := Shortlist(part, points, axes, costs)):
        if len(grips) < count and _has_room(stems[index]):
            best.keep(index)
            keep = () if picked or earlier else (how_to_keep(part, points[index], axes[index]),)
            grip = stem_grip([*others, stems[index]], stems[index], keep)
            grips.append(with_notes(grip, prospects.mass, prospects.centre))
    if grips:
        return grips
    if picked:
        raise InputError(f"No stem can stand at holder.point: {footings.fault(0).value}. Pick another place.")
    raise InputError(
        f"{part.name} has no {'further ' * bool(others)}place for a stem: an open, unprotected face "
        f"{NECK * sizes.stem_width * 1e3:.3g} mm across, on a wall {sizes.min_wall * 1e3:.3g} mm thick"
        f"{'' if height is None else ', with room for the socket under it'}. "
        "Lower holder.stem_width or holder.min_wall, or hold it in jaws."
    )


class _Footings:
    """What rays along each would-be stem find under it."""

    def __init__(
        self, part: Part, sizes: HolderSettings, points: Floats, normals: Floats, axes: Floats
    ) -> None:
        self._part, self._sizes, self._points = part, sizes, points
        aside = unit(np.cross(axes, part.matrix[:3, :3] @ _FLAT_TOWARD))
        self._frames = np.stack([np.cross(aside, axes), aside, axes], axis=2)
        local = np.einsum("ni,nij->nj", normals, self._frames)
        self._slopes = -local[:, :2] / np.minimum(local[:, 2:], -1e-9)
        across, neck = _PROBES * sizes.stem_width / 2, slice(len(_UNDER_NECK))
        starts = points[:, None] + across @ self._frames[:, :, :2].transpose(0, 2, 1)
        starts -= sizes.stem_length * axes[:, None]
        along = np.broadcast_to(axes[:, None], starts.shape)
        faces, distances = probe(part, starts, along, 2 * sizes.stem_length)
        relief = distances - sizes.stem_length - self._slopes @ across.T
        limit = _MAX_RELIEF * sizes.stem_width
        outward = (part.mesh.normals[faces[:, neck]] * along[:, neck]).sum(axis=2) < 0
        self._blocked = (relief < -limit).any(axis=1)
        self._small = ~(outward & may_touch(part)[faces[:, neck]] & (relief[:, neck] < limit)).all(axis=1)
        self._below, self._above = -relief.min(axis=1), relief[:, neck].max(axis=1) + _ROOTING

        rows = np.flatnonzero(~self._blocked & ~self._small)
        inside = starts[rows, neck] + (distances[rows, neck, None] + 1e-6) * along[rows, neck]
        walls = probe(part, inside, along[rows, neck], 2 * limit + sizes.min_wall + sizes.stem_width)[1]
        pierced = relief[rows, neck] + walls < self._above[rows, None]
        pierced |= probe(part, inside[:, :1], along[rows, :1], np.inf)[0] < 0  # a sheet has no other side
        self._thin = np.zeros(len(points), bool)
        self._thin[rows] = (pierced | (walls * -local[rows, 2:] < sizes.min_wall - 1e-5)).any(axis=1)
        # Teeth and thin walls may pass these tests, but they suffer when the stem is snapped off.
        self.costs = np.zeros(len(points))
        self.costs[rows] = _FRAILTY * (
            np.ptp(relief[rows, neck], axis=1) / limit
            + np.maximum(1 - walls.min(axis=1) / (NECK * sizes.stem_width), 0)
        )
        self.sound = ~(self._blocked | self._small | self._thin)
        self._sockets = cache(partial(Socket, sizes))
        self._outline = part.mesh.vertices[:: len(part.mesh.vertices) // 3000 + 1]

    def fault(self, index: int) -> _Unfit:
        if self._blocked[index] or self.sound[index]:
            return _Unfit.BLOCKED
        return _Unfit.SMALL if self._small[index] else _Unfit.THIN

    def stem(self, index: int, others: Sequence[Stem], height: float | None) -> Stem | None:
        """The stem there, unless the part hangs down beside its socket. All stems share one socket."""
        sizes, point, frame = self._sizes, self._points[index], self._frames[index]
        outline = (self._outline - point) @ frame + [0, 0, sizes.stem_length]
        if (outline[np.hypot(*outline[:, :2].T) < sizes.socket_width / 2 + _ROOM, 2] < _ROOM).any():
            return None
        if others:
            top = others[0].socket.top
        elif height is None:
            top = sizes.socket_length
        else:
            top = height - sizes.stem_length - float(((self._part.mesh.vertices - point) @ frame[:, 2]).min())
        if top < _SHORTEST_SOCKET or top + outline[:, 2].min() < flange.THICKNESS + _ROOM:
            return None
        relief = float(self._below[index]), float(self._above[index])
        mount = mount_at(point, frame, top + sizes.stem_length)
        return Stem(self._part, self._sockets(top, height is None), mount, self._slopes[index], relief)


def _has_room(stem: Stem) -> bool:
    """Whether no triangle comes near the socket or the shank, which rays alone can't tell."""
    sizes, mesh = stem.sizes, stem.part.mesh.transformed(stem.mount)
    square = np.array([[-1.0, -1], [1, 1]])
    if mesh.bounds[0, 2] < flange.THICKNESS + _ROOM:
        return False
    root, half = stem.socket.top + sizes.stem_length, sizes.socket_width / 2 + _ROOM
    mesh = column_of(mesh, (half, half), root + sizes.stem_width)
    if lowest_over(mesh, square * half) < stem.socket.top + _ROOM:
        return False
    level = Mesh(mesh.vertices - np.outer(mesh.vertices[:, :2] @ stem.slope, [0, 0, 1]), mesh.faces)
    return lowest_over(level, square * sizes.stem_width / 2) > root - stem.relief[0] - _ROOM / 2


def _apart(stem: Stem, other: Stem) -> bool:
    """Whether each can be in the socket without the other striking it."""
    for held, idle in ((stem, other), (other, stem)):
        shell = idle.shell_beside(held)
        square = np.array([[-1.0, -1], [1, 1]]) * (held.sizes.socket_width / 2 + _ROOM)
        if shell.bounds[0, 2] < flange.THICKNESS + _ROOM:
            return False
        if lowest_over(shell, square) < held.socket.top + held.sizes.stem_length + held.sizes.stem_width:
            return False
    return True
