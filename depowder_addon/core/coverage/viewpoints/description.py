"""From the optimiser's jets back to viewpoints."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...geometry.frames import unit
from ...model.part import Part
from ...model.toolpath import Reach, Viewpoint
from ...runtime.arrays import Floats, Ints
from ...tools.target import Target
from .correction import objections
from .jets import Jets


class Sited(NamedTuple):
    """Viewpoints, and where the coverage path visits each. An aim point need not lie on the surface."""

    viewpoints: list[Viewpoint]
    faces: Ints
    points: Floats

    def joined(self, other: "Sited", rows: Ints) -> "Sited":
        """These, and some rows of the others."""
        viewpoints = self.viewpoints + [other.viewpoints[row] for row in rows]
        return Sited(viewpoints, np.r_[self.faces, other.faces[rows]], np.r_[self.points, other.points[rows]])


def describe_jets(part: Part, target: Target, reach: Reach, jets: Jets, struck: csr_array) -> Sited:
    """Each jet serves what it strikes, and counts as corrected if it could not have stood square-on."""
    normals, sites = unit(struck @ target.normals), np.zeros(len(jets.aims), np.int64)
    for jet, centre in enumerate(jets.points):
        members = struck.indices[struck.indptr[jet] : struck.indptr[jet + 1]]
        if len(members) == 0:  # its sliver lies between this target's points
            members, normals[jet] = np.arange(len(target.points)), jets.directions[jet]
        sites[jet] = members[np.linalg.norm(target.points[members] - centre, axis=1).argmin()]
    reasons = objections(part, target.jet.standoff, reach, target.points[sites], normals)
    viewpoints = [
        Viewpoint(aim, direction, normal, "corrected" if reason else "direct", str(reason or ""))
        for reason, aim, direction, normal in zip(reasons, jets.aims, jets.directions, normals, strict=True)
    ]
    return Sited(viewpoints, target.faces[sites], target.points[sites])
