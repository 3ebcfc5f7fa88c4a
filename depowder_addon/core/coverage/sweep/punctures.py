"""Where to puncture a surface, so that its passes go round its limbs or its axis."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...runtime.arrays import Ints
from .domain import Domain


def extremities(domain: Domain, count: int, start: Ints | None = None) -> Ints:
    """Vertices each as far as can be from `start` and from those before it: the tips of limbs."""
    distances = dijkstra(domain.graph, False, [0] if start is None else start, min_only=True)
    found = [distances.argmax()]
    if start is None:
        distances[:] = np.inf
    while len(found) < min(count, domain.vertex_count):
        distances = np.minimum(distances, dijkstra(domain.graph, False, found[-1], limit=distances.max()))
        found.append(distances.argmax())
    return np.array(found)


def axis_poles(domain: Domain) -> Ints:
    """The two vertices nearest to where the surface's likeliest axis of revolution leaves it."""
    mesh = domain.mesh
    moments, axes = np.linalg.eigh(np.cov(mesh.centroids.T, aweights=mesh.areas, ddof=0))
    axis = axes[:, 0 if moments[1] ** 2 > moments[0] * moments[2] else 2]  # the odd one out
    offsets = mesh.vertices - np.average(mesh.centroids, axis=0, weights=mesh.areas)
    heights, radii = offsets @ axis, np.linalg.norm(np.cross(offsets, axis), axis=1)
    return np.array([(radii - heights).argmin(), (radii + heights).argmin()])
