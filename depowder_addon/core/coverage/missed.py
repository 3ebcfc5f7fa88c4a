"""Why parts of the surface stay caked, and where they are."""

from enum import IntEnum, auto

import numpy as np

from ..geometry.frames import cone_directions, frames_along
from ..geometry.mesh import Mesh
from ..geometry.rays import first_hits
from ..geometry.tree import triangle_tree
from ..model.findings import Problem
from ..model.part import Part
from ..model.toolpath import Cause, Reach
from ..runtime.arrays import Bools, Floats, Ints
from ..tools.target import SKIN, Target


class Miss(IntEnum):
    """What became of a point of the surface. Plans store the labels in this order."""

    CLEAN = 0
    SHORT = auto()
    PASSED_BY = auto()
    HIDDEN = auto()
    TOO_FAR = auto()
    NO_ROOM = auto()
    SPARED = auto()
    NOT_COUNTED = auto()
    HELD = auto()

    @property
    def label(self) -> str:
        return LABELS[self]


LABELS = (
    "clean",
    "too little jet",
    "not worth the detour",
    "hidden",
    "out of reach",
    "no room for the arm",
    "beside a protected face",
    "not counted",
    "under the holder",
)

_BY_CAUSE = {Cause.OUT_OF_REACH: Miss.TOO_FAR, Cause.PROTECTED: Miss.SPARED}
_COVERED = 0.002  # a point that faces the holder from this near is under it
_PROBES, _DIRECTIONS = 300, 16
_SMALLEST_PROBLEM = 0.1  # of the spot's area
_MOST_PROBLEMS = 200


def missed_reasons(part: Part, target: Target, doses: Floats, reach: Reach) -> Ints:
    """A `Miss` for each point, from its dose as a share of the exposure.

    Some of the points that no jet struck are tried from all sides; the rest take the nearest one's reason.
    """
    from scipy.spatial import cKDTree

    states = np.where(doses >= 1 - 1e-9, Miss.CLEAN, Miss.SHORT)
    if part.holder:
        states[(states != Miss.CLEAN) & _covered(target, part.holder)] = Miss.HELD
    if len(dry := np.flatnonzero((doses == 0) & (states != Miss.HELD))):
        probes = dry[:: len(dry) // _PROBES + 1]
        places = target.points + target.jet.radius * target.normals
        states[dry] = _probe(part, target, probes, reach)[cKDTree(places[probes]).query(places[dry])[1]]
    return states


def _covered(target: Target, holder: Mesh) -> Bools:
    """The points that lie against the holder, or in it, so that their normal leaves it from inside."""
    faces, gaps = first_hits(triangle_tree(holder), target.points + SKIN * target.normals, target.normals)
    leaving = np.sign(holder.volume) * (holder.normals[faces] * target.normals).sum(axis=1) > 0
    return (faces >= 0) & (leaving | (gaps < _COVERED))


def _probe(part: Part, target: Target, probes: Ints, reach: Reach) -> Ints:
    cone = cone_directions(_DIRECTIONS, float(np.arccos(target.jet.min_cosine)))
    directions = np.einsum("nij,kj->nki", frames_along(target.normals[probes]), cone).reshape(-1, 3)
    points = np.repeat(target.points[probes], _DIRECTIONS, axis=0)
    blockers, _ = first_hits(target.triangles, points + SKIN * directions, directions, target.jet.standoff)
    seen, beyond = blockers < 0, blockers - len(part.roles)
    answers = np.where(
        (beyond >= 0) & (beyond < (len(part.holder.faces) if part.holder else 0)), Miss.HELD, Miss.HIDDEN
    )
    answers[seen] = [
        _BY_CAUSE.get(refusal.cause, Miss.NO_ROOM) if refusal else Miss.PASSED_BY
        for refusal in reach(points[seen], directions[seen])
    ]
    # The direction that came nearest to working tells the most.
    ranked = np.array([Miss.PASSED_BY, Miss.SPARED, Miss.NO_ROOM, Miss.TOO_FAR, Miss.HELD, Miss.HIDDEN])
    return ranked[(answers.reshape(-1, _DIRECTIONS, 1) == ranked).any(axis=1).argmax(axis=1)]


def problem_spots(target: Target, states: Ints, point_area: float) -> tuple[Problem, ...]:
    """The connected missed areas, largest first, each with its commonest reason."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import cKDTree

    missed = np.flatnonzero(states != Miss.CLEAN)
    if len(missed) == 0:
        return ()
    pairs = cKDTree(target.points[missed]).query_pairs(1.8 * point_area**0.5, output_type="ndarray")
    spots = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(missed),) * 2))[1]
    areas = np.bincount(spots) * point_area
    problems = []
    for spot in np.argsort(-areas, kind="stable")[:_MOST_PROBLEMS]:
        if areas[spot] >= _SMALLEST_PROBLEM * np.pi * target.jet.radius**2:
            members = missed[spots == spot]
            points = target.points[members]
            middle = members[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
            reason = LABELS[np.bincount(states[members]).argmax()]
            problems.append(
                Problem(target.points[middle], target.normals[middle], float(areas[spot]), reason)
            )
    return tuple(problems)
