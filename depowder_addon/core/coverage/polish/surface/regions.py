"""Region growing: the faces of a part, grouped into stretches that one smooth surface can describe."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from ....geometry.frames import unit
from ....geometry.mesh import Mesh
from ....model.part import FaceRole, Part
from ....runtime.arrays import Bools, Floats, Ints
from ....settings.polish import PolishSettings
from ..scan.quality import measure_quality
from .curvature import Hinges, find_hinges, largest_curvatures

_MESH_RADIUS = 0.0025  # the scale at which a mesh's curvature is judged
_LEAST_BEND = math.radians(6)  # within that scale; a gentler one never parts regions by default
_SMALLEST_AREA = 1e-4
_STEEPEST = math.radians(65)  # of a region's normals from its plane's, so that it is a height field


@dataclass(frozen=True, eq=False)
class Regions:
    labels: Ints  # (f,) 0 for the largest region; -1 for none
    sheets: Ints  # (f,) the same, before those that wrap round were cut into pieces
    core: Bools  # (f,) far enough from any crease to be trusted in a fit
    radius: float  # the scale of the smallest feature that can be told from noise
    noise: float
    angle: float  # the two thresholds that were used
    curvature: float


def grow_regions(part: Part, settings: PolishSettings) -> Regions:
    """Seeds are faces that bend less than one threshold. They join where normals differ by less than another.

    Growing from the flattest seed, as the paper does, ends in these same connected components.
    """
    mesh, work = part.mesh, part.roles == FaceRole.WORK
    radius, noise = _MESH_RADIUS, 0.0
    if part.scan is not None:
        quality = measure_quality(part.scan)[0]
        radius, noise = max(quality.radius, 4.5 * math.sqrt(np.median(mesh.areas[work]))), quality.noise

    hinges = find_hinges(mesh)
    inner = work[hinges.faces].all(axis=0)
    rough = float(np.median(np.abs(hinges.angles[inner]))) if inner.any() else 0.0
    angle = settings.region_angle or float(np.clip(6 * rough, math.radians(20), math.radians(40)))
    smooth = inner & (np.abs(hinges.angles) <= angle)
    smallest = max(_SMALLEST_AREA, 3 * radius**2)
    if part.scan is None:
        # A mesh's sharp edge is exact, and says nothing of the faces beside it. A scan's is a blur.
        curvatures = largest_curvatures(mesh, hinges, smooth, radius)
    else:
        radius, curvatures = _past_ripples(mesh, hinges, inner, work, radius)
    curvature = max(_LEAST_BEND / radius, _ripples(curvatures[work]))
    curvature = 1 / settings.region_radius if settings.region_radius else curvature

    seeds = np.where(work & (curvatures <= curvature), 0, -1)
    sheets = _components(mesh, hinges, smooth, seeds, smallest)
    sheets, core = _spread(mesh, hinges, smooth, sheets, 2 * radius)
    labels = _components(mesh, hinges, smooth, _unwrapped(mesh, sheets, core), smallest)
    return Regions(labels, sheets, core & (labels >= 0), radius, noise, angle, curvature)


def _ripples(curvatures: Floats) -> float:
    """What noise and gentle bends can amount to, judged where the surface is far from any crease."""
    return 3 * float(np.quantile(curvatures, 0.25))


def _past_ripples(
    mesh: Mesh, hinges: Hinges, kept: Bools, work: Bools, radius: float
) -> tuple[float, Floats]:
    """A depth camera's errors come in ripples. Widen the view for as long as that averages them out."""
    curvatures = largest_curvatures(mesh, hinges, kept, radius)
    for _ in range(2):
        if (ripples := _ripples(curvatures[work])) <= _LEAST_BEND / radius:
            break
        wider = largest_curvatures(mesh, hinges, kept, 1.4 * radius)
        if _ripples(wider[work]) > 0.87 * ripples:
            break
        radius, curvatures = 1.4 * radius, wider
    return radius, curvatures


def _components(mesh: Mesh, hinges: Hinges, passable: Bools, groups: Ints, smallest: float) -> Ints:
    """The connected pieces of each group, numbered by falling area, without the small ones."""
    first, second = groups[hinges.faces]
    pieces = csgraph.connected_components(hinges.graph(len(groups), passable & (first == second)))[1]
    # Rounding keeps the numbers of equal regions from swapping when the part is moved.
    areas = np.round(np.bincount(pieces, mesh.areas * (groups >= 0)), 9)
    ranks = np.argsort(np.argsort(-areas, kind="stable"))
    return np.where(areas >= smallest, ranks, -1)[pieces]


def _spread(mesh: Mesh, hinges: Hinges, passable: Bools, labels: Ints, reach: float) -> tuple[Ints, Bools]:
    """Give the faces on a crease to the region on their side of it. Also, those that have hardly turned."""
    if (labels < 0).all():
        return labels, labels >= 0
    loose = passable & (labels[hinges.faces] < 0).any(axis=0)
    steps = np.linalg.norm(np.subtract(*mesh.centroids[hinges.faces]), axis=1)
    graph = hinges.graph(len(labels), loose, steps + reach * np.abs(hinges.angles) / 2 + 1e-12)
    sources = csgraph.dijkstra(
        graph, indices=np.flatnonzero(labels >= 0), return_predecessors=True, min_only=True, limit=1.7 * reach
    )[2]
    found = np.maximum(sources, 0)
    near = (sources >= 0) & (np.linalg.norm(mesh.centroids - mesh.centroids[found], axis=1) <= reach)
    unturned = (mesh.normals * mesh.normals[found]).sum(axis=1) > math.cos(2 * _LEAST_BEND)
    return np.where(near, labels[found], labels), near & unturned


def _unwrapped(mesh: Mesh, sheets: Ints, core: Bools) -> Ints:
    """Cut each sheet that wraps round, such as a tube, into the fewest pieces that each face one way."""
    groups = sheets.copy()
    for sheet in range(sheets.max() + 1):
        members = sheets == sheet
        normals, areas = mesh.normals[members & core], mesh.areas[members & core]
        for count in range(1, 13):
            axes = _facings(normals, areas, count)
            if areas[(normals @ axes.T).max(axis=1) < math.cos(_STEEPEST)].sum() < 0.002 * areas.sum():
                break
        groups[members] = sheet * 12 + (mesh.normals[members] @ axes.T).argmax(axis=1)
    return groups


def _facings(normals: Floats, areas: Floats, count: int) -> Floats:
    """(count, 3) directions that the normals gather round, by k-means from the farthest-point start."""
    axes = normals[[(normals @ (areas @ normals)).argmin()]]
    while len(axes) < count:
        axes = np.vstack([axes, normals[(normals @ axes.T).max(axis=1).argmin()]])
    for _ in range(1 if count == 1 else 15):
        nearest = (normals @ axes.T).argmax(axis=1)
        axes = unit(np.column_stack([np.bincount(nearest, areas * axis, count) for axis in normals.T]))
    return axes
