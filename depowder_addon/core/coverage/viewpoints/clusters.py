"""The constrained centroidal Voronoi tessellation of a part's work faces."""

from dataclasses import dataclass

import numpy as np

from ...geometry.geodesics import label_pieces
from ...inputs.part_size import MOST_VIEWPOINTS, spot_count
from ...model.part import Part
from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.errors import InputError
from ...settings import Settings
from .energy import Energy, Sites, assign, choose_energy, recentre
from .fragments import group_fragments

_MOST_ITERATIONS = 40
_SETTLED = 2e-4  # Lloyd's iteration ends when the energy changes by less than this share
_FACES_PER_CLUSTER = 500  # on a finer mesh, the iteration runs on a sample of the faces
_FACES_PER_ROUGH_CLUSTER = 50  # where the clusters are only the start of an optimisation


@dataclass(frozen=True, eq=False)
class Clusters:
    """Sets of faces, none of them empty. Each is connected, but for fragments of surface that lie near."""

    labels: Ints  # (f,) each face's cluster; -1 for a face that is not worked on
    faces: Ints  # (m,) the face whose centroid is the generator
    points: Floats  # (m, 3) the generators
    normals: Floats  # (m, 3) the proxy normals
    areas: Floats  # (m,)
    pairs: Ints  # (k, 2) the clusters that share an edge
    energies: tuple[float, ...]  # after each of Lloyd's iterations


def cluster_count(part: Part, settings: Settings) -> int:
    """The paper's m: how many spots have the area of the work faces."""
    if not part.work_area > 0:
        raise InputError(f"{part.name} has no faces to clean. Mark some of them as work faces.")
    return spot_count(part.name, part.work_area, settings)


def cluster_part(part: Part, settings: Settings, rng: np.random.Generator) -> Clusters:
    """m clusters; more if the surface has more pieces that lie apart, and fewer if it has fewer faces."""
    count, mesh = cluster_count(part, settings), part.mesh
    # The tree's order fills space, so that even steps along it are spread evenly over the surface.
    work = part.triangles.tree.order[np.isin(part.triangles.tree.order, part.work_faces)]
    rows = np.full(len(mesh.faces) + 1, -1)
    rows[work] = np.arange(len(work))
    neighbours = rows[mesh.neighbours[work]]
    faces = Sites(mesh.centroids[work], mesh.normals[work], mesh.areas[work], label_pieces(neighbours))
    groups, fragmentary = group_fragments(faces, settings.jet.spot_radius)
    faces = faces._replace(pieces=groups)
    if (apart := groups.max() + 1) > MOST_VIEWPOINTS:
        raise InputError(
            f"{part.name} falls into {apart:,} pieces that lie too far apart to share a viewpoint, and the "
            f"limit is {MOST_VIEWPOINTS:,}. Remove the loose ones, or raise jet.spot_radius."
        )
    energy = choose_energy(settings.viewpoints, float(np.linalg.norm(np.ptp(mesh.bounds, axis=0))))

    seeds, labels = _seed(faces, count, rng)
    generators = faces.take(seeds)
    enough = _FACES_PER_ROUGH_CLUSTER if settings.viewpoints.optimise else _FACES_PER_CLUSTER
    if (stride := len(work) // (enough * len(seeds))) > 1:
        sample = np.union1d(rng.choice(len(work), len(work) // stride, replace=False), seeds)
        start = np.searchsorted(sample, seeds)
        _, seeds, generators, energies = _lloyd(energy, faces.take(sample), labels[sample], start)
        seeds = sample[seeds]
        labels = assign(energy, faces, generators, _spread(faces, seeds))[0]
        labels[seeds] = np.arange(len(seeds))
    else:
        labels, seeds, generators, energies = _lloyd(energy, faces, labels, seeds)

    labels = _connected(faces, neighbours, labels, generators, fragmentary)
    seeds, generators = recentre(faces, labels, len(seeds))
    all_labels = np.full(len(mesh.faces), -1)
    all_labels[work] = labels
    pairs = _touching(neighbours, labels, len(seeds))
    return Clusters(all_labels, work[seeds], *generators[:3], pairs, energies)


def _seed(faces: Sites, count: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Distinct faces, at least one on each piece and otherwise by area, and a first label for each face."""
    areas, sizes = np.bincount(faces.pieces, faces.areas), np.bincount(faces.pieces)
    shares = np.ones(len(areas), np.int64)
    for _ in range(min(count, sizes.sum()) - len(areas)):
        shares[np.argmax(np.where(shares < sizes, areas / (shares + 0.5), -1))] += 1
    seeds = []
    members = np.split(np.argsort(faces.pieces, kind="stable"), sizes.cumsum()[:-1])
    for piece, share in zip(members, shares, strict=True):
        running, steps = np.cumsum(faces.areas[piece]), np.arange(share)
        slots = np.searchsorted(running, (steps + rng.uniform(size=share)) * running[-1] / share)
        seeds.append(piece[np.minimum(np.maximum.accumulate(slots - steps), len(piece) - share) + steps])
    chosen = np.concatenate(seeds)
    return chosen, _spread(faces, chosen)


def _spread(faces: Sites, seeds: Ints) -> Ints:
    """For each face, a seed on its piece that is close to it in the faces' order."""
    keys = faces.pieces * len(faces.pieces) + np.arange(len(faces.pieces))
    order = np.argsort(keys[seeds])
    slots = np.minimum(np.searchsorted(keys[seeds][order], keys), len(seeds) - 1)
    return order[slots - (faces.pieces[seeds][order][slots] != faces.pieces)]


def _lloyd(
    energy: Energy, faces: Sites, labels: Ints, seeds: Ints
) -> tuple[Ints, Ints, Sites, tuple[float, ...]]:
    generators, energies = faces.take(seeds), [np.inf]
    for _ in range(_MOST_ITERATIONS):
        labels, total = assign(energy, faces, generators, labels)
        labels[seeds] = np.arange(len(seeds))  # so that no cluster is ever empty
        seeds, generators = recentre(faces, labels, len(seeds))
        energies.append(total)
        if abs(energies[-2] - total) <= _SETTLED * total:
            break
    return labels, seeds, generators, tuple(energies[1:])


def _connected(faces: Sites, neighbours: Ints, labels: Ints, generators: Sites, fragmentary: Bools) -> Ints:
    """Keep each cluster's largest island and its fragments. The clusters around the rest grow over it."""
    islands = label_pieces(np.where(labels[neighbours] == labels[:, None], neighbours, -1))
    areas = np.bincount(islands, np.where(fragmentary, -1.0, faces.areas))
    owners = np.zeros(len(areas), np.int64)
    owners[islands] = labels
    ranked = np.lexsort((-areas, owners))
    kept = np.zeros(len(areas), bool)
    kept[ranked[np.unique(owners[ranked], return_index=True)[1]]] = True
    kept[islands[fragmentary]] = True

    labels = np.append(np.where(kept[islands], labels, -1), -1)  # the last stands for "no neighbour"
    loose = np.flatnonzero(~kept[islands])
    # Clusters that face the same way as a loose face get the first chance at it.
    for least_cosine in (0.8, 0.5, -2.0):
        front = loose = loose[labels[loose] < 0]
        while len(front):
            offers = labels[neighbours[front]]
            cosines = np.einsum("ijk,ik->ij", generators.normals[offers], faces.normals[front])
            cosines[offers < 0] = -np.inf
            taken = cosines.max(axis=1) >= least_cosine
            labels[front[taken]] = offers[taken, cosines[taken].argmax(axis=1)]
            front = np.unique(neighbours[front[taken]])
            front = front[(front >= 0) & (labels[front] < 0)]
    return labels[:-1]


def _touching(neighbours: Ints, labels: Ints, count: int) -> Ints:
    across = labels[neighbours]
    face, edge = np.nonzero((neighbours >= 0) & (labels[:, None] < across))
    return np.column_stack(np.divmod(np.unique(labels[face] * count + across[face, edge]), count))
