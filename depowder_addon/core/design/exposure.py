"""Which faces a nozzle could clean if it flew freely round the bare part.

A face is exposed if, along some direction within the jet's widest incidence, its centre sees a mouth at
the jet's longest range, and the nozzle's body has room behind that mouth. The directions are tried from
the normal outward, each only on the faces that are left.
"""

import numpy as np

from ..geometry.frames import cone_directions, frames_along
from ..geometry.rays import first_hits
from ..model.part import Part
from ..runtime.arrays import Bools, Floats, Ints
from ..runtime.progress import Progress, silent
from ..settings import Settings

_DIRECTIONS = 128  # 9° apart in a cone of 60°
_LIFT = 2e-5  # metres by which a ray starts off its own face
_RIM = 12  # rays along the nozzle's side
_BATCH = 50_000  # faces whose rays are held in memory at once


def exposed_faces(part: Part, faces: Ints, settings: Settings, progress: Progress = silent) -> Bools:
    """For each of these faces, whether it is exposed."""
    exposed = np.zeros(len(faces), bool)
    for first in range(0, len(faces), _BATCH):
        progress("Looking for hidden faces", first / len(faces))
        exposed[first : first + _BATCH] = _exposed(part, faces[first : first + _BATCH], settings)
    return exposed


def _exposed(part: Part, faces: Ints, settings: Settings) -> Bools:
    jet, normals = settings.jet, part.mesh.normals[faces]
    starts, frames = part.mesh.centroids[faces] + _LIFT * normals, frames_along(normals)
    distance, exposed = jet.standoff + jet.standoff_slack, np.zeros(len(faces), bool)
    for tilt in cone_directions(_DIRECTIONS, jet.max_incidence):
        left = np.flatnonzero(~exposed)
        directions = frames[left] @ tilt
        seen = first_hits(part.triangles, starts[left], directions, distance)[0] < 0
        left, directions = left[seen], directions[seen]
        exposed[left] = _has_room(part, starts[left] + distance * directions, directions, settings)
    return exposed


def _has_room(part: Part, mouths: Floats, directions: Floats, settings: Settings) -> Bools:
    """The nozzle is felt out by rays: down its axis, across its mouth, and along its side."""
    radius, length = settings.nozzle.radius, settings.nozzle.length
    lower, upper = part.mesh.bounds
    ends = np.array([mouths, mouths + length * directions])
    near = ((ends.min(axis=0) - radius < upper) & (ends.max(axis=0) + radius > lower)).all(axis=1)
    room = np.ones(len(mouths), bool)
    mouths, directions = mouths[near], directions[near]
    frames, hits = frames_along(directions), first_hits(part.triangles, mouths, directions, length)[0]
    for angle in np.linspace(0, 2 * np.pi, _RIM, endpoint=False) if near.any() else ():
        spokes = frames @ (np.cos(angle), np.sin(angle), 0)
        hits = np.maximum(hits, first_hits(part.triangles, mouths, spokes, radius)[0])
        hits = np.maximum(hits, first_hits(part.triangles, mouths + radius * spokes, directions, length)[0])
    room[near] = hits < 0
    return room
