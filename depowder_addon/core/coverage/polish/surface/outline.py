"""The closed B-spline curves that trim a fitted surface."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import splev, splprep

from ....geometry.mesh import Mesh
from ....runtime.arrays import Bools, Floats, Ints
from ..polylines import resampled
from .spline import SplineSurface


@dataclass(frozen=True, eq=False)
class Outline:
    """Short, directed segments in (u, v), with the region on their left. Holes are loops of their own."""

    loops: tuple[Floats, ...]  # each (n, 2), ending where it starts

    @property
    def segments(self) -> tuple[Floats, Floats]:
        return np.concatenate([x[:-1] for x in self.loops]), np.concatenate([x[1:] for x in self.loops])

    def encloses(self, us: Floats, vs: Floats) -> Bools:
        """For each node of a grid, by its winding number."""
        starts, ends = self.segments
        column, segment = np.nonzero((starts[:, 0] <= us[:, None]) != (ends[:, 0] <= us[:, None]))
        start, step = starts[segment], (ends - starts)[segment]
        crossings = start[:, 1] + (us[column] - start[:, 0]) * step[:, 1] / step[:, 0]
        windings = np.zeros((len(us), len(vs) + 1))
        np.add.at(windings, (column, np.searchsorted(vs, crossings)), np.sign(step[:, 0]))
        return windings.cumsum(axis=1)[:, :-1] > 0

    def turned(self) -> "Outline":
        """As `SplineSurface.turned`."""
        return Outline(tuple(loop[:, ::-1] * [1, -1] for loop in self.loops))


def fit_outline(mesh: Mesh, members: Bools, surface: SplineSurface, tolerance: float, hole: float) -> Outline:
    """Curves within about `tolerance` of the faces' border. A hole narrower than `hole` is closed."""
    loops = []
    for ring in _border_rings(mesh, members):
        uv = surface.local(mesh.vertices[ring])[:, :2]
        area = (uv[:-1, 0] * uv[1:, 1] - uv[1:, 0] * uv[:-1, 1]).sum() / 2
        if area > tolerance**2 or area < -(hole**2):
            loops.append(_smoothed(uv, tolerance))
    return Outline(tuple(loops))


def _border_rings(mesh: Mesh, members: Bools) -> list[Ints]:
    """The vertices of each closed border, the first repeated at the end."""
    face, corner = np.nonzero(members[:, None] & ((mesh.neighbours < 0) | ~members[mesh.neighbours]))
    onward: dict[int, list[int]] = {}
    for start, end in zip(
        mesh.faces[face, corner].tolist(), mesh.faces[face, (corner + 1) % 3].tolist(), strict=True
    ):
        onward.setdefault(start, []).append(end)
    rings = []
    for first in onward:
        ring = [first]
        while onward.get(ring[-1]):
            ring.append(onward[ring[-1]].pop())
        if len(ring) > 3:
            rings.append(np.array([*ring[:-1], first]))
    return rings


def _smoothed(ring: Floats, tolerance: float) -> Floats:
    length = np.linalg.norm(np.diff(ring, axis=0), axis=1).sum()
    even = resampled(ring, min(max(2 * tolerance, length / 1500), length / 12))
    even[-1] = even[0]
    places = np.linspace(0, 1, len(even))
    (curve, _), *_ = splprep(even.T, u=places, s=len(even) * tolerance**2, per=True, full_output=True)
    return np.column_stack(splev(np.linspace(0, 1, 2 * len(even)), curve))
