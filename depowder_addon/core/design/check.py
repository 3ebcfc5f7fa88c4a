"""The designer's verdict on a part: how much of it any jet can reach, and what powder it traps."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..model.findings import Findings, Layer, Problem
from ..model.part import FaceRole, Part
from ..model.trapped_powder import TrappedPowder
from ..runtime.arrays import Ints
from ..runtime.errors import InputError
from ..runtime.progress import Progress, silent
from ..settings import Settings
from .areas import connected_areas
from .exposure import exposed_faces

LABELS = ("open to a jet", "hidden", "sealed in", "not counted")
OPEN, HIDDEN, SEALED, NOT_COUNTED = range(len(LABELS))

_WHOLE = 99.95  # per cent; it is shown as 100.0
_SMALLEST_AREA = 1e-5  # m², of one that is listed
_MOST_AREAS = 200


class Verdict(Enum):
    """Each value is its name in `depowder check --json`."""

    CLEANABLE = "cleanable"
    PARTLY_HIDDEN = "partly_hidden"
    TRAPS_POWDER = "traps_powder"


@dataclass(frozen=True, eq=False)
class DesignCheck:
    exposed_pct: float  # of the faces to be worked on and the walls of sealed cavities
    hidden_area: float  # the rest of those
    trapped: TrappedPowder | None
    layer: Layer
    areas: tuple[Problem, ...]  # the hidden ones, the largest first

    @property
    def verdict(self) -> Verdict:
        if self.trapped:
            return Verdict.TRAPS_POWDER
        return Verdict.CLEANABLE if self.exposed_pct >= _WHOLE and not self.areas else Verdict.PARTLY_HIDDEN


def check_design(part: Part, settings: Settings, progress: Progress = silent) -> DesignCheck:
    """It depends on the jet's range and incidence and on the nozzle's size, and on nothing else of a cell."""
    states = np.full(len(part.roles), NOT_COUNTED)
    states[part.work_faces] = np.where(exposed_faces(part, part.work_faces, settings, progress), OPEN, HIDDEN)
    if part.trapped:
        states[part.trapped.walls & (part.roles == FaceRole.BURIED)] = SEALED
    exposed, hidden, sealed, _ = np.bincount(states, part.mesh.areas, len(LABELS)).tolist()
    if not exposed + hidden + sealed:
        raise InputError(f"All of {part.name} is marked to be left alone. Unmark some faces.")
    return DesignCheck(
        100 * exposed / (exposed + hidden + sealed),
        hidden + sealed,
        part.trapped,
        Layer("Design", "categories", states, LABELS),
        _hidden_areas(part, states),
    )


def design_warnings(part: Part) -> Findings:
    """What no plan can mend, and its cleaned share does not tell."""
    return Findings(warnings=(part.trapped.warning,) if part.trapped else ())


def _hidden_areas(part: Part, states: Ints) -> tuple[Problem, ...]:
    mesh, problems = part.mesh, []
    ranks = connected_areas(mesh, (states == HIDDEN) | (states == SEALED))
    for rank in range(min(ranks.max() + 1, _MOST_AREAS)):
        faces = np.flatnonzero(ranks == rank)
        if (area := float(mesh.areas[faces].sum())) < _SMALLEST_AREA:
            break
        centres = mesh.centroids[faces]
        middle = faces[np.linalg.norm(centres - np.average(centres, 0, mesh.areas[faces]), axis=1).argmin()]
        problems.append(Problem(mesh.centroids[middle], mesh.normals[middle], area, LABELS[states[middle]]))
    return tuple(problems)
