"""The paper's differential for a sheet with holes: the product of two holomorphic one-forms.

Let ζ come from the harmonic function that is 1 on every hole and 0 on the outer rim, and η from one with
other values on the holes. In (ζ + εη)(ζ − εη) each double zero of ζ² parts into two simple ones, and
while ε is small enough every trajectory still runs from rim to rim.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...runtime.arrays import Floats, Ints
from .domain import Domain
from .foliation import RESOLUTION, Foliation
from .forms import factorised, harmonic_measures, holomorphic

_TRIES = 8
_MARGIN = 0.8  # of the ε at which a zero would reach a rim


def product_differential(domain: Domain, rng: np.random.Generator) -> Foliation:
    """With n holes it has 2n − 2 simple zeros, unless the mesh is too coarse to tell them apart."""
    rims = [domain.starts[rim] for rim in domain.rims]
    measures = harmonic_measures(domain, rims)[:, 1:]
    outflows = (domain.laplacian @ measures)[np.concatenate(rims)]
    outflows = outflows[np.abs(outflows.sum(axis=1)) > 1e-9]
    basis = np.column_stack([holomorphic(domain, domain.derivative @ measure) for measure in measures.T])

    def faults(foliation: Foliation) -> int:
        orders = foliation.orders
        return int(np.count_nonzero((orders != 0) & (orders != 1)) + foliation.level.sum())

    tried = []
    for _ in range(_TRIES):
        values = rng.normal(size=len(rims) - 1)
        ratios = outflows @ values / outflows.sum(axis=1)
        values = _MARGIN * (2 * values - ratios.max() - ratios.min()) / np.ptp(ratios)
        rises = _natural_heights(domain, (basis @ (1 + values)) * (basis @ (1 - values)))
        tried.append(Foliation(domain, rises, "the product of two holomorphic one-forms"))
        if not faults(tried[-1]):
            break
    return min(tried, key=faults)


def _natural_heights(domain: Domain, differential: np.ndarray) -> Ints:
    """The rises of Im ∫√Φ, for Φ given on each face, corrected as little as will close them."""
    edges, twins = domain.edges, domain.twins[domain.edges]
    inner = twins >= 0
    steps = (np.sqrt(differential)[:, None] * domain.layout).ravel()
    # Each face took either root, so its neighbour's may be the opposite one.
    signs = np.where((steps[edges] * steps[twins].conj()).real > 0, 1, -1)
    wanted = np.where(inner, (steps[edges] + signs * steps[twins]) / 2, steps[edges])

    numbers = np.arange(len(edges))
    entries = (
        np.r_[np.ones_like(edges), signs[inner]],
        (np.r_[edges, twins[inner]], np.r_[numbers, numbers[inner]]),
    )
    to_sides = sparse.csr_matrix(entries, shape=(len(steps), len(edges)))
    curl = (to_sides[0::3] + to_sides[1::3] + to_sides[2::3]).astype(float)
    sizes = np.maximum(np.abs(wanted), 1e-3 * np.abs(steps).reshape(-1, 3).max(axis=1)[edges // 3])
    give = sparse.diags(np.maximum(sizes, 1e-5 * sizes.mean()) ** 2)
    rises: Floats = wanted.imag - give @ (curl.T @ factorised(curl @ give @ curl.T)(curl @ wanted.imag))
    whole = np.rint(rises * (RESOLUTION / np.abs(rises).sum())).astype(np.int64)
    return 2 * _closed_exactly(domain, to_sides @ whole, to_sides @ np.ones_like(whole))


def _closed_exactly(domain: Domain, rises: Ints, senses: Ints) -> Ints:
    """Pass what rounding left in each face on to a neighbour, and so out over the rim."""
    count, sides = len(domain.areas), np.arange(len(rises))
    beyond = np.where(domain.twins < 0, count, domain.twins // 3)
    graph = sparse.csr_matrix((np.ones(len(sides)), (beyond, sides // 3)), shape=(count + 1, count + 1))
    order, parents = breadth_first_order(graph, count)
    exits = 3 * np.arange(count) + (beyond.reshape(-1, 3) == parents[:count, None]).argmax(axis=1)
    closed, twins, relative = rises.tolist(), domain.twins.tolist(), (senses * senses[domain.twins]).tolist()
    for side in exits[order[:0:-1]].tolist():
        closed[side] -= sum(closed[side - side % 3 : side - side % 3 + 3])
        if twins[side] >= 0:
            closed[twins[side]] = relative[side] * closed[side]
    return np.array(closed)
