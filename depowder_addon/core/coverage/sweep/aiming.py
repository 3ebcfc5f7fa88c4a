"""The jet's direction over a surface: the smoothed normal, bent round whatever is in the way."""

import numpy as np
from scipy import sparse

from ...geometry.frames import cone_directions, frames_along, unit
from ...geometry.rays import first_hits
from ...model.toolpath import Reach, accepted
from ...runtime.arrays import Bools, Floats, Ints
from ...tools.target import SKIN, Target
from .domain import Domain
from .forms import factorised

_SMOOTHING = 0.6  # of the spot's radius: over how far the direction turns at a sharp edge
_THINNING = 4  # every so many of the target's points is a probe
_OPTIONS = 32
_ROUNDS = 4
_ROOM = 0.3  # what it counts that an option's neighbours will do too, against the cosine of the turn to it


def jet_directions(domain: Domain, target: Target, faces: Ints, weights: Floats, reach: Reach) -> Floats:
    """(v, 3) unit directions toward the nozzle. The target's points lie as `Domain.locate` says.

    Where a probe's direction is shaded or out of the arm's reach, the field is pulled toward the nearest
    that is neither. Smoothing runs along the surface, so never through a thin wall.
    """
    mesh = domain.mesh
    areas = _spreading(domain, mesh.faces, np.repeat(mesh.areas / 3, 3))
    masses = sparse.diags(areas @ np.ones(len(mesh.faces)))
    smoothed = factorised(masses + (_SMOOTHING * target.jet.radius) ** 2 * domain.laplacian)
    field = unit(smoothed(areas @ mesh.normals) + 1e-9 * mesh.normals[0])

    points, normals = target.points[::_THINNING], target.normals[::_THINNING]
    probes = _spreading(domain, domain.starts.reshape(-1, 3)[faces[::_THINNING]], weights[::_THINNING])
    density = np.maximum(smoothed(probes @ np.ones(len(points))), 1e-30)[:, None]
    cone = cone_directions(_OPTIONS, 0.9 * np.arccos(target.jet.min_cosine))
    options = np.einsum("nij,kj->nki", frames_along(normals), cone)
    nearness = np.exp(12 * (cone @ cone.T - 1))

    def usable(which: Ints, directions: Floats) -> Bools:
        origins = points[which] + SKIN * normals[which]
        free = first_hits(target.triangles, origins, directions, target.jet.standoff)[0] < 0
        if free.any():
            free[free] = accepted(reach(points[which[free]], directions[free]))
        return free

    will_do, known = np.zeros((len(points), _OPTIONS), bool), np.zeros(len(points), bool)
    for _ in range(_ROUNDS):
        current = unit(probes.T @ field)
        stuck = np.flatnonzero(~usable(np.arange(len(points)), current))
        fresh = stuck[~known[stuck]]
        will_do[fresh] = usable(fresh.repeat(_OPTIONS), options[fresh].reshape(-1, 3)).reshape(-1, _OPTIONS)
        known[fresh] = True
        if not len(stuck := stuck[will_do[stuck].any(axis=1)]):
            break
        room = will_do[stuck] @ (nearness / nearness.sum(axis=0))
        merits = np.einsum("nki,ni->nk", options[stuck], current[stuck]) + _ROOM * room
        wanted = options[stuck, np.where(will_do[stuck], merits, -np.inf).argmax(axis=1)]
        field = unit(field + smoothed(probes[:, stuck] @ (wanted - current[stuck])) / density)
    return field


def _spreading(domain: Domain, corners: Ints, shares: Floats) -> sparse.csc_matrix:
    """(v, n) shares each of n values among its three corners."""
    entries = shares.ravel(), (corners.ravel(), np.arange(corners.size) // 3)
    return sparse.csc_matrix(entries, shape=(domain.vertex_count, len(corners)))
