"""Search for the place and turn of the part at which the arm can work on the most of it."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from ..geometry.exact import exact_distance, exact_shape
from ..geometry.frames import pose
from ..model.cell import Body, Cell
from ..model.findings import Findings
from ..model.part import Part
from ..motion.workspace import Workspace
from ..runtime.arrays import Floats
from ..runtime.compiled import in_parallel
from ..runtime.errors import InputError, PlanningError
from ..runtime.progress import Progress
from ..settings import Settings
from .post import post_top
from .survey import Survey, stand_in

_SCATTERED, _CLIMBS, _CLIMB_STEPS = 40, 4, 16
_ROUGH, _FINE = (250, 10), (1000, 24)  # points, and directions at each
_SCORE = itemgetter(0)
_ROOM = 0.005  # kept between the part and obstacles


def place_part(part: Part, cell: Cell, settings: Settings, progress: Progress) -> tuple[Part, Cell, Findings]:
    """The part and its holder at the best place found, and the share in reach before and after."""
    bounds, rng = settings.placement, np.random.default_rng([settings.seed, 3])
    if bounds.min_height > bounds.max_height:
        raise InputError("placement.min_height is above placement.max_height. Lower it.")
    progress("Placing the part", 0.0)
    workspace, height = Workspace(cell, part, settings), part.mesh.bounds[0, 2]
    # A place is a shift across the table, the underside's height, and a turn. Without a holder it can't rise.
    heights = (bounds.min_height, bounds.max_height) if cell.holder else (height, height)
    low = np.array([-bounds.max_shift, -bounds.max_shift, heights[0], -bounds.max_turn])
    high = np.array([bounds.max_shift, bounds.max_shift, heights[1], bounds.max_turn])

    def within(place: Floats) -> Floats:
        place = np.clip(place, low, high)
        place[:2] *= min(1, bounds.max_shift / (np.hypot(*place[:2]) + 1e-12))
        return place

    rough = _Survey(workspace, _ROUGH, rng)

    def attempt(place: Floats) -> tuple[float, Floats]:
        return rough.score(within(place))[0], within(place)

    here = np.array([0, 0, height, 0])
    strata = rng.permuted(np.tile((np.arange(_SCATTERED) + 0.5) / _SCATTERED, (4, 1)), axis=1).T
    climbers = sorted(in_parallel(attempt, [here, *(low + strata * (high - low))]), key=_SCORE)[-_CLIMBS:]
    for step, spread in enumerate(np.geomspace(0.15, 0.04, _CLIMB_STEPS)):
        progress("Placing the part", 0.3 + 0.5 * step / _CLIMB_STEPS)
        trials = in_parallel(attempt, [at + spread * (high - low) * rng.normal(size=4) for _, at in climbers])
        climbers = [max(pair, key=_SCORE) for pair in zip(climbers, trials, strict=True)]

    fine, finalists = _Survey(workspace, _FINE, rng), [within(here), *(place for _, place in climbers)]
    verdicts = in_parallel(fine.score, finalists)
    (score, after), place = max(zip(verdicts, finalists, strict=True), key=_SCORE)
    _, before = verdicts[0] if np.array_equal(finalists[0], here) else fine.score(here)
    if score < 0:
        raise PlanningError(
            workspace.with_hints(
                "The part has no room anywhere in the placement's bounds. Widen placement.max_shift."
            )
        )
    motion, moved = _arranged(cell, part, place)
    x, y, _ = (part.mesh.bounds.mean(axis=0) + np.r_[place[:2], 0]) * 1e3
    note = (
        f"Placed with the centre of its underside at ({x:.0f}, {y:.0f}, {place[2] * 1e3:.0f}) mm, "
        f"turned {np.degrees(place[3]):.0f}° from where it stood. Set the real holder to match."
    )
    figures = {
        "in_reach_before_placement_pct": 100 * before,
        "in_reach_after_placement_pct": 100 * after,
    }
    return part.moved(motion), moved, Findings(figures, notes=(note,))


def _arranged(cell: Cell, part: Part, place: Floats) -> tuple[Floats, Cell]:
    """The part's motion to a place, and the cell with its holder carried along and stretched to fit."""
    mesh, motion = part.mesh, pose(rpy=(0, 0, place[3]))
    turned = mesh.vertices @ motion[:2, :3].T
    motion[:2, 3] = mesh.bounds.mean(axis=0)[:2] + place[:2] - (turned.min(axis=0) + turned.max(axis=0)) / 2
    motion[2, 3] = place[2] - mesh.bounds[0, 2]
    if cell.holder is None:
        return motion, cell
    (_, _, foot), (_, _, top) = cell.holder.mesh.bounds
    carry = pose((*place[:2], 0))
    reached = post_top(part.moved(motion), cell.holder.mesh.bounds[:, :2] + place[:2], bool(cell.tool.pad))
    carry[2, 2] = max(reached - foot, 1e-4) / max(top - foot, 1e-4)
    carry[2, 3] = foot * (1 - carry[2, 2])
    return motion, replace(cell, holder=Body(cell.holder.name, cell.holder.mesh.transformed(carry)))


class _Survey:
    def __init__(self, workspace: Workspace, size: tuple[int, int], rng: np.random.Generator) -> None:
        part = workspace.part
        self._workspace, self._rays = (
            workspace,
            Survey(part, workspace.settings.jet, workspace.standoff, size, rng),
        )
        self._thorough = size is _FINE
        self._proxy = part if self._thorough else stand_in(part)
        self._obstacles = [
            exact_shape(body.mesh) for body in (*workspace.cell.obstacles, *workspace.cell.walls)
        ]
        self._shape = exact_shape(self._proxy.mesh) if self._obstacles else None

    def score(self, place: Floats) -> tuple[float, float]:
        """How good a place is, negative if it has no room; and the share of the points in reach."""
        motion, cell = _arranged(self._workspace.cell, self._proxy, place)
        workspace = self._workspace.rearranged(cell, self._proxy.moved(motion))
        if not workspace.collisions.free(cell.home) or self._is_obstructed(motion, cell):
            return -1.0, 0.0
        score, share = self._rays.score(workspace, motion)
        linked = self._rays.linked_share(workspace, motion) if self._thorough and not cell.tool.pad else 1.0
        return score * linked, share * linked

    def _is_obstructed(self, motion: Floats, cell: Cell) -> bool:
        shapes = [(self._shape, motion)]
        if self._obstacles and cell.holder:
            shapes.append((exact_shape(cell.holder.mesh), np.eye(4)))
        return any(exact_distance(*shape, other) < _ROOM for shape in shapes for other in self._obstacles)
