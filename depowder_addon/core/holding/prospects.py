"""Quick estimates of how well a part will clean when it is held in a given way.

They only rank grips. What a plan cleans is computed from the plan.
"""

import numpy as np

from ..geometry.frames import cone_directions, frames_along
from ..geometry.mesh import Mesh, joined
from ..geometry.rays import first_hits
from ..geometry.sampling import sample_surface
from ..geometry.shapes import cylinder
from ..geometry.tree import triangle_tree
from ..model.part import Part
from ..runtime.arrays import Bools, Floats
from ..settings import Settings
from .mass import part_mass

_POINTS, _DIRECTIONS = 500, 14
_REACH = np.radians(125)  # from the holder's axis, out to which an arm turns the part to the jet
_REACH_BLUR = np.radians(12)
_ENOUGH = 2.0  # open directions, which leave a point a chance of 1/e to be missed
_SKIN = 1e-5
_WRIST = cylinder((0, 0, -0.1), (0, 0, 0), 0.045, 8)  # a UR3e's, and room for the nozzle beside it

# Costs, in shares of the area that is left to clean, for each metre:
_SWING = 0.25  # of the points' root mean square distance from the axis
_LEVER = 0.25  # from the axis to the centre of gravity
_OVERHANG = 0.15  # from the grip to the centre of gravity, along the axis
_HANGING = 0.6  # by which the part reaches back past the grip, where the nozzle has no room
_OUTLINE_POINTS = 500


class Prospects:
    """Points on what is left to clean, and the rays along which the bare part lets a jet reach them."""

    def __init__(self, part: Part, settings: Settings, done: Bools | None) -> None:
        mesh, jet = part.mesh, settings.jet
        left = np.zeros(len(mesh.faces), bool)
        left[part.work_faces] = True
        if done is not None and (left & ~done).any():
            left &= ~done
        order = part.triangles.tree.order
        faces = order[left[order]] if left.any() else order
        self.points, faces = sample_surface(mesh, faces, _POINTS, np.random.default_rng([settings.seed, 15]))
        self.mass, self.centre = part_mass(part, settings)
        cone = cone_directions(_DIRECTIONS, 0.95 * jet.max_incidence)
        directions = np.einsum("nij,kj->nki", frames_along(mesh.normals[faces]), cone).reshape(-1, 3)
        owners = np.repeat(np.arange(_POINTS), _DIRECTIONS)
        starts = self.points[owners] + _SKIN * directions
        seen = first_hits(part.triangles, starts, directions, jet.standoff)[0] < 0
        self._owners, self._starts, self._directions = owners[seen], starts[seen], directions[seen]
        self._outline = mesh.vertices[:: len(mesh.vertices) // _OUTLINE_POINTS + 1]
        self._length = jet.standoff + settings.nozzle.length
        # What an attitude costs varies slowly, so it is looked up.
        self._attitudes = cone_directions(200, np.pi)
        self._facing = np.array([self._missed(self._in_reach(axis)) for axis in self._attitudes])

    def rough_costs(self, points: Floats, axes: Floats) -> Floats:
        """(n,) for grips at these points, with the holder's z along these axes, but for their shadows."""
        facing = self._facing[(axes @ self._attitudes.T).argmax(axis=1)]
        return facing + self._handling(points, axes)

    def cost(self, point: Floats, mount: Floats, holder: Mesh) -> float:
        """Of one grip, with the shadows of its holder and of the wrist."""
        turn, axis = mount[:3, :3].T, mount[2, :3]
        rays = self._starts @ turn + mount[:3, 3], self._directions @ turn
        free = first_hits(triangle_tree(joined([holder, _WRIST])), *rays, self._length)[0] < 0
        return self._missed(free * self._in_reach(axis)) + float(self._handling(point[None], axis[None])[0])

    def _in_reach(self, axis: Floats) -> Floats:
        beyond, within = np.cos(_REACH + _REACH_BLUR), np.cos(_REACH - _REACH_BLUR)
        return np.clip((self._directions @ axis - beyond) / (within - beyond), 0, 1)

    def _missed(self, openness: Floats) -> float:
        return float(np.exp(-np.bincount(self._owners, openness, _POINTS) / _ENOUGH).mean())

    def _handling(self, points: Floats, axes: Floats) -> Floats:
        """Every tilt swings the arm by the part's radius, and its weight bends the holder."""
        spread, offsets = np.cov(self.points.T), self.points.mean(axis=0) - points
        across = np.trace(spread) - ((axes @ spread) * axes).sum(axis=1)
        swing = np.sqrt(np.maximum(across, 0) + (np.cross(offsets, axes) ** 2).sum(axis=1))
        arms = self.centre - points
        lever, overhang = np.linalg.norm(np.cross(arms, axes), axis=1), np.abs((arms * axes).sum(axis=1))
        return _SWING * swing + _LEVER * lever + _OVERHANG * overhang + _HANGING * self.hanging(points, axes)

    def hanging(self, points: Floats, axes: Floats) -> Floats:
        """About how far the part reaches from each point toward the flange."""
        return np.maximum((points * axes).sum(axis=1) - (axes @ self._outline.T).min(axis=1), 0)
