"""A quick estimate of how much of a part an arm can work on, for comparing places and grips."""

import numpy as np

from ..geometry.frames import cone_directions, frames_along
from ..geometry.mesh import Mesh, joined
from ..geometry.rays import first_hits
from ..geometry.tree import triangle_tree
from ..model.part import Part
from ..model.toolpath import accepted
from ..motion.stops import link_postures
from ..motion.transits import Transits
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats, Ints
from ..settings.jet import JetSettings
from ..tools.jet import spot_of
from ..tools.target import SKIN, build_target

_EASE = 0.1  # weight of the share of directions that work, which makes for a calmer, quicker motion
_PROXY_FACES = 8000
_LINKED = 20  # points, to each of which a way is sought


class Survey:
    """Rays that the part does not hide from itself, which stay so wherever it is put."""

    def __init__(
        self,
        part: Part,
        jet: JetSettings,
        standoff: float,
        size: tuple[int, int],
        rng: np.random.Generator,
        faces: Ints | None = None,
    ) -> None:
        """`size` is the number of points, and of directions at each."""
        target = build_target(part.among(None, ()), spot_of(jet), size[0], rng, faces)
        cone = cone_directions(size[1] if standoff else 1, 0.9 * jet.max_incidence)
        directions = np.einsum("nij,kj->nki", frames_along(target.normals), cone).reshape(-1, 3)
        owners = np.repeat(np.arange(size[0]), len(cone))
        starts = target.points[owners] + SKIN * directions
        seen = first_hits(part.triangles, starts, directions, standoff)[0] < 0
        self._count, self._owners = size[0], owners[seen]
        self.points, self.directions = starts[seen], directions[seen]

    def score(self, workspace: Workspace, motion: Floats) -> tuple[float, float]:
        """With the part moved into this workspace: how good that is, and the share of the points in reach."""
        cell, rays = workspace.cell, self._moved(motion)
        beside = (cell.holder, *(() if cell.part_frame else cell.surroundings))
        shade = triangle_tree(joined(body.mesh for body in beside if body))
        works = accepted(workspace.reach(*rays)) & (first_hits(shade, *rays, workspace.standoff)[0] < 0)
        share = len(np.unique(self._owners[works])) / self._count
        return share + _EASE * works.sum() / max(len(works), 1), share

    def linked_share(self, workspace: Workspace, motion: Floats) -> float:
        """Of some points in reach, those that the arm can get to. A part near its base may bar the way."""
        rays = self._moved(motion)
        works = np.flatnonzero(accepted(workspace.reach(*rays)))
        firsts = works[np.unique(self._owners[works], return_index=True)[1]]
        some = firsts[:: len(firsts) // _LINKED + 1]
        if not len(some):
            return 1.0
        options = workspace.free_postures(rays[0][some], rays[1][some])
        return len(link_postures(workspace, Transits(workspace), options)[0]) / len(some)

    def _moved(self, motion: Floats) -> tuple[Floats, Floats]:
        return self.points @ motion[:3, :3].T + motion[:3, 3], self.directions @ motion[:3, :3].T


def stand_in(part: Part) -> Part:
    """The part with few faces, by merging the vertices in each cell of a grid."""
    mesh = part.mesh
    if len(mesh.faces) > _PROXY_FACES:
        cells = ((mesh.vertices - mesh.bounds[0]) / np.sqrt(3 * mesh.area / _PROXY_FACES)).astype(np.int64)
        _, firsts, merged = np.unique(cells @ [1, 2**20, 2**40], return_index=True, return_inverse=True)
        faces = merged.ravel()[mesh.faces]
        mesh = Mesh(mesh.vertices[firsts], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])
    return Part(part.name, part.matrix, mesh, np.zeros(len(mesh.faces), np.int8), scan=part.scan)
