"""One connected surface, from its differential to its zig-zags."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ...model.part import Part
from ...model.toolpath import Reach
from ...runtime.arrays import Floats
from ...settings import Settings
from ...tools.jet import spot_of
from ...tools.target import build_target, remembering_shadows
from .aiming import jet_directions
from .cells import Decomposition, decompose
from .differentials import candidate_squares, suits_product
from .domain import Domain
from .foliation import Foliation
from .interlacing import ZigZag, euler_cycle, zig_zags
from .passes import Pass, stepped_passes
from .product import product_differential
from .spacing import PITCH, Ground, Spacer

_POINTS_PER_SPOT = 40
_POINT_RANGE = 200, 400_000
_LINK_SHARE = 0.125  # of the passes' length


@dataclass(frozen=True, eq=False)
class Sweep:
    cells: Decomposition
    poses: Floats  # (v, 6) each vertex and the jet's direction there
    passes: list[Pass]
    zig_zags: list[ZigZag]


def pass_spacing(settings: Settings) -> float:
    return 2 * settings.jet.spot_radius * (1 - settings.sweep.overlap)


def sweep_domain(
    domain: Domain, part: Part, settings: Settings, reach: Reach, rng: np.random.Generator
) -> Sweep:
    spacing, step = pass_spacing(settings), settings.sweep.step
    ground = lay_ground(domain, part, settings, reach, rng)
    product = None
    if settings.sweep.rim_to_rim and suits_product(domain, spacing):
        product = _first_passes(ground, product_differential(domain, rng))
    spacer = product or _cheapest(ground, candidate_squares(domain, spacing, rng))
    visits = euler_cycle(spacer.cells)
    if step:
        passes = stepped_passes(spacer.cells, ground.poses, step, PITCH * min(step, spacing) / 2)
    else:
        spacer.settle(0.5, 0.25)
        spacer.advance((visit.cell, visit.upward) for visit in visits if visit.second)
        spacer.settle(0.3, 0.12)
        spacer.mop_up()
        passes = spacer.passes
    # The paper's passes are short, and would be mere scraps without all of their links.
    link_share = np.inf if product or step else _LINK_SHARE
    return Sweep(spacer.cells, ground.poses, passes, zig_zags(passes, visits, step or spacing, link_share))


def _first_passes(ground: Ground, foliation: Foliation) -> Spacer | None:
    if (cells := decompose(foliation)) is None:
        return None
    spacer = Spacer(ground, cells)
    spacer.advance((visit.cell, visit.upward) for visit in euler_cycle(cells) if not visit.second)
    return spacer


def _cheapest(ground: Ground, candidates: Iterable[tuple[Foliation, float]]) -> Spacer:
    """No formula tells which differential sweeps best, so passes are laid along each."""
    tried = ((_first_passes(ground, foliation), factor) for foliation, factor in candidates)
    costed = ((factor * spacer.cost, spacer) for spacer, factor in tried if spacer)
    return min(costed, key=itemgetter(0))[1]


def lay_ground(
    domain: Domain, part: Part, settings: Settings, reach: Reach, rng: np.random.Generator
) -> Ground:
    radius, area = pass_spacing(settings) / 2, domain.mesh.area
    count = int(np.clip(_POINTS_PER_SPOT * area / (np.pi * radius**2), *_POINT_RANGE))
    target = build_target(part, spot_of(settings.jet)._replace(radius=radius), count, rng, domain.sources)
    faces, weights = domain.locate(target.points, np.searchsorted(domain.sources, target.faces))
    poses = np.c_[domain.mesh.vertices, jet_directions(domain, target, faces, weights, reach)]
    return Ground(remembering_shadows(target), faces, weights, poses, area)
