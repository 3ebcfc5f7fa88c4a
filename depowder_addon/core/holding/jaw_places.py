"""Opposed faces that a parallel vice can grip, at an edge or a corner that locates the part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.frames import frames_along, unit
from ..geometry.mesh import joined
from ..geometry.rays import first_hits
from ..model.part import FaceRole, Part
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.holder import HolderSettings
from .grip import Grip, how_to_keep, mount_at
from .jaws import FRICTION, NEST_HEIGHT, Jaws, jaws_grip
from .post import lowest_over
from .prospects import Prospects
from .shortlist import Shortlist, column_of, may_touch, picked_axis, picked_place, probe, scattered_places

_PLACES, _APPROACHES, _PROBED, _FINALISTS = 700, 12, 600, 40
_SLIP_ANGLE = np.arctan(FRICTION)  # half the angle of the friction cone
_LEDGE = 0.003  # of the nest, under the part's edge
_NEST_DEPTH = 0.002
_STROKE = 0.001  # by which each finger opens, beyond its nest's depth
_ROOM = 0.003  # between the part and the vice's body
_GRID = 6  # probes each way across a nest
_MIN_BEARING = 0.2  # of a nest, on which the part must lie
_LOCATED = 0.15  # the least singular value of the contacts' wrenches that fixes the part
_LOOSE_COST, _BEARING_COST = 0.1, 0.02


def jaw_grips(
    part: Part,
    settings: Settings,
    count: int,
    prospects: Prospects,
    earlier: Sequence[Grip],
    height: float | None,
) -> list[Grip]:
    sizes = settings.holder
    picked = sizes.pick and not earlier
    if picked:
        point, face = picked_place(part, settings)
        points, faces, axis = point[None], np.array([face]), picked_axis(part, settings)
    else:
        (points, faces), axis = scattered_places(part, settings, _PLACES), None
    approaches = (3 * _APPROACHES if picked else _APPROACHES) if axis is None else 1
    touched, points, frames, widths = _pinches(part, sizes, points, faces, approaches, axis)
    fits = prospects.hanging(points, frames[..., 2]) < sizes.jaw_length - NEST_HEIGHT / 2 - _ROOM
    if not picked:
        fits &= ~_like_any(earlier, points)
    rough = prospects.rough_costs(points, frames[..., 2])
    rows = np.flatnonzero(fits)[np.argsort(rough[fits], kind="stable")]
    # The best attitudes may have no corner, so half of the probes go to all the others.
    rows = np.r_[rows[: _PROBED // 2], rows[_PROBED // 2 :: 2 * len(rows) // _PROBED + 1]]
    seats = _Seats(part, sizes, points[rows], frames[rows], widths[rows])
    points, axes = seats.points, frames[rows, :, 2]
    penalties = _LOOSE_COST * ~seats.located + _BEARING_COST * (1 - seats.bearing)
    rough = np.where(seats.sound, rough[rows] + penalties, np.inf)

    found, costs = {}, np.full(len(rows), np.inf)
    for index in Shortlist(part, points, axes, rough, likeness=0.3).best(max(_FINALISTS, 3 * count)):
        found[index] = jaws = seats.jaws(index, height)
        costs[index] = prospects.cost(points[index], jaws.mount, joined(jaws.shells)) + penalties[index]

    grips: list[Grip] = []
    for index in (best := Shortlist(part, points, axes, costs)):
        if len(grips) < (1 if picked else count) and (closed := _closed_on_part(found[index])):
            best.keep(index)
            grip = jaws_grip(closed, bool(seats.located[index]), prospects.mass, prospects.centre)
            keep = () if picked or earlier else (how_to_keep(part, touched[rows[index]], axes[index]),)
            grips.append(replace(grip, notes=grip.notes + keep))
    if grips:
        return grips
    wanted = (
        f"two opposed, unprotected faces {sizes.min_wall * 1e3:.3g} to {sizes.vice_opening * 1e3:.3g} mm "
        "apart, near an edge and with room for the fingers"
    )
    if picked:
        raise InputError(f"The jaws can't grip at holder.point: they need {wanted}. Pick another place.")
    raise InputError(
        f"{part.name} has no {'further ' * bool(earlier)}place for the jaws: {wanted}. "
        "Raise holder.vice_opening or holder.jaw_length, or print it with a stem."
    )


def _pinches(
    part: Part, sizes: HolderSettings, points: Floats, faces: Ints, approaches: int, axis: Floats | None
) -> tuple[Floats, Floats, Floats, Floats]:
    """For grips near these points: the point, the middle between the nests, the holder's axes, and the width.

    Each point is paired with the other side of its wall, and of the whole part. From each side on which
    the face has an edge nearby, the nests are slid over that edge.
    """
    normals, opening = part.mesh.normals[faces], sizes.vice_opening
    backs, walls = first_hits(part.triangles, points - 1e-6 * normals, -normals, opening)
    fars, short = first_hits(part.triangles, points - opening * normals, normals, opening)
    distinct = np.abs(opening - short - walls) > 1e-4
    widths, opposite = np.r_[walls, np.where(distinct, opening - short, np.inf)], np.r_[backs, fars]
    points, normals = np.r_[points, points], np.r_[normals, normals]
    opposed = (part.mesh.normals[opposite] * normals).sum(axis=1) < -np.cos(_SLIP_ANGLE)
    rows = np.flatnonzero(opposed & (sizes.min_wall - 1e-5 <= widths) & (widths < opening))
    rows = np.repeat(rows, approaches)
    points, normals, widths = points[rows], normals[rows], widths[rows]

    angles = np.arange(len(rows)) * 2 * np.pi / approaches
    axes = np.einsum("nij,nj->ni", frames_along(normals)[..., :2], np.c_[np.cos(angles), np.sin(angles)])
    if axis is not None:
        axes = unit(axis - (normals @ axis)[:, None] * normals)
    under_face = points - normals * _nest_depth(widths)[:, None] / 2
    edges = first_hits(part.triangles, under_face, -axes, 1.5 * NEST_HEIGHT)[1]
    near = np.isfinite(edges) & axes.any(axis=1)
    slide = np.where(near, NEST_HEIGHT / 2 - _LEDGE - edges, 0)
    middles = points - normals * widths[:, None] / 2 + axes * slide[:, None]
    return (
        points[near],
        middles[near],
        np.stack([normals, np.cross(axes, normals), axes], axis=2)[near],
        widths[near],
    )


def _nest_depth(widths: Floats) -> Floats:
    return np.minimum(_NEST_DEPTH, 0.4 * widths)


def _like_any(earlier: Sequence[Grip], points: Floats) -> Bools:
    """Which grips would cover again what an earlier one covered."""
    like = np.zeros(len(points), bool)
    for grip in earlier:
        nest = np.linalg.solve(grip.mount, [0, 0, grip.holder.bounds[1, 2] - NEST_HEIGHT / 2, 1])[:3]
        like |= np.linalg.norm(points - nest, axis=1) < NEST_HEIGHT
    return like


class _Seats:
    """How the part lies in each pair of nests, found by rays along the fingers' travel and across it."""

    def __init__(
        self, part: Part, sizes: HolderSettings, points: Floats, frames: Floats, widths: Floats
    ) -> None:
        self._part, self._sizes, self._frames = part, sizes, frames
        self._depths = depths = _nest_depth(widths)
        steps = (np.arange(_GRID) + 0.5) / _GRID - 0.5
        across, up = steps * sizes.jaw_width, steps * NEST_HEIGHT
        grid = np.array([(0, y, z) for y in across for z in up])
        # Rays from the nest's bottom and sides, for its walls.
        rim = np.array(
            [(0, y, -NEST_HEIGHT / 2) for y in across]
            + [(0, s * sizes.jaw_width / 2, z) for s in (-1, 1) for z in up]
        )
        inward = np.repeat([(0.0, 0, 1), (0, 1, 0), (0, -1, 0)], _GRID, axis=0)
        opened = widths / 2 + depths + _STROKE + sizes.jaw_thickness
        faces_at, bearings, wrenches = [], [], []
        self.sound = np.ones(len(points), bool)
        for side in (np.array([1.0, 0, 0]), np.array([-1.0, 0, 0])):
            hits, normals, faces = self._cast(
                points, grid + opened[:, None, None] * side, -side, opened.max(initial=0)
            )
            heights = np.where(faces >= 0, hits @ side, -np.inf)
            face = np.maximum(heights.max(axis=1), 0)
            nested = heights > (face - depths)[:, None]
            self.sound &= (face < widths / 2 + depths / 2) & ~(nested & (normals @ side < 0)).any(axis=1)
            self.sound &= ~(nested & (part.roles[faces] == FaceRole.PROTECT)).any(axis=1)
            bearings.append(
                (nested & may_touch(part)[faces] & (normals @ side > np.cos(_SLIP_ANGLE))).mean(axis=1)
            )
            faces_at.append(face)
            wrenches.append(_wrenches(hits, normals, nested))

            starts = rim + (face - depths / 2)[:, None, None] * side
            hits, normals, faces = self._cast(points, starts, inward, min(NEST_HEIGHT, sizes.jaw_width))
            walls = (faces >= 0) & ((normals * inward).sum(axis=2) < 0)
            walls &= np.linalg.norm(hits - starts, axis=2) > _LEDGE / 2  # a thinner wall would break
            wrenches.append(_wrenches(hits, normals, walls))
        self._widths = faces_at[0] + faces_at[1]
        self.points = points + frames[..., 0] * (faces_at[0] - faces_at[1])[:, None] / 2
        self.bearing = np.minimum(*bearings)
        self.sound &= (self.bearing >= _MIN_BEARING) & (
            self._widths + 2 * (depths + _STROKE) <= sizes.vice_opening
        )
        # Contacts fix all six degrees of freedom if their wrenches have full rank (Asada and By, 1985).
        stacked = np.concatenate(wrenches, axis=1)
        self.located = np.linalg.eigvalsh(stacked.transpose(0, 2, 1) @ stacked)[:, 0] > _LOCATED**2 * _GRID

    def _cast(
        self, points: Floats, starts: Floats, directions: Floats, length: float
    ) -> tuple[Floats, Floats, Ints]:
        """Rays given in each grip's frame: where they strike, the normals there, and the faces."""
        directions, back = np.broadcast_to(directions, starts.shape), self._frames.transpose(0, 2, 1)
        rays = points[:, None] + starts @ back, directions @ back
        faces, distances = probe(self._part, *rays, length)
        hits = starts + np.where(faces >= 0, distances, 0)[..., None] * directions
        return hits, self._part.mesh.normals[faces] @ self._frames, faces

    def jaws(self, index: int, height: float | None) -> Jaws:
        sizes, point, frame = self._sizes, self.points[index], self._frames[index]
        reach, body_top = sizes.jaw_length - NEST_HEIGHT / 2, sizes.vice_height
        if height is not None:
            lowest = float(((self._part.mesh.vertices - point) @ frame[:, 2]).min())
            body_top = max(body_top, height - lowest - reach)
        mount = mount_at(point, frame, body_top + reach)
        return Jaws(
            self._part, sizes, mount, body_top, float(self._widths[index]), float(self._depths[index])
        )


def _wrenches(points: Floats, normals: Floats, touching: Bools) -> Floats:
    """(n, k, 6) each contact's unit force, and its moment in units of half a nest."""
    return touching[..., None] * np.concatenate(
        [normals, np.cross(points, normals) / (NEST_HEIGHT / 2)], axis=2
    )


def _closed_on_part(jaws: Jaws) -> Jaws | None:
    """The jaws closed exactly on the part's triangles; None if those are in the way of the vice."""
    sizes, mesh = jaws.sizes, jaws.part.mesh.transformed(jaws.mount)
    if mesh.bounds[0, 2] < jaws.body_top + _ROOM:
        return None
    half, opened = sizes.jaw_width / 2, jaws.width / 2 + jaws.depth + _STROKE + sizes.jaw_thickness
    mesh, faces = column_of(mesh, (opened + jaws.depth, half), jaws.top), []
    for side in (1, -1):
        outward = mesh.transformed(np.diag([side, side, 1.0, 1]))
        finger = np.array([[jaws.width / 2 + jaws.depth / 4, -half], [opened + jaws.depth, half]])
        if lowest_over(outward, finger) < jaws.top:
            return None
        # Seen from the finger, the part's nearest point is its lowest.
        seen = outward.subset(outward.triangles[..., 0].min(axis=1) < finger[0, 0])
        seen = seen.transformed(np.array([[0, 1.0, 0, 0], [0, 0, 1, 0], [-1, 0, 0, 0], [0, 0, 0, 1]]))
        faces.append(-lowest_over(seen, np.array([[-half, jaws.body_top], [half, jaws.top]])))
    if max(faces) > jaws.width / 2 + jaws.depth / 4:
        return None
    mount = jaws.mount.copy()
    mount[0, 3] -= (faces[0] - faces[1]) / 2
    return Jaws(jaws.part, sizes, mount, jaws.body_top, faces[0] + faces[1], jaws.depth)
