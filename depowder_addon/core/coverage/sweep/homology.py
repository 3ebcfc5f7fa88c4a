"""A basis of loops round the handles, and the closed one-forms dual to it, by tree and cotree."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...runtime.arrays import Floats, Ints
from .domain import Domain


@dataclass(frozen=True, eq=False)
class Cycle:
    """A closed walk along edges, each named by its side in `Domain.edges`."""

    sides: Ints
    senses: Ints  # 1 from the side's start to its end, -1 against it

    def period(self, form: Floats) -> float:
        return float(form[self.sides] @ self.senses)


class _Tree:
    """A breadth-first spanning tree of a graph whose links may be doubled."""

    def __init__(self, tails: Ints, heads: Ints, usable: Ints, count: int) -> None:
        self.tails, self.heads = tails, heads
        graph = sparse.csr_matrix((np.ones(len(usable)), (tails[usable], heads[usable])), (count, count))
        self.parents = breadth_first_order(graph, 0, directed=False)[1]
        self.links = np.full(count, -1)  # from each node to its parent
        for here, there in ((tails, heads), (heads, tails)):
            upward = usable[self.parents[here[usable]] == there[usable]]
            self.links[here[upward]] = upward

    def cycle(self, link: int) -> tuple[Ints, Ints]:
        """The links and senses of the loop that one more link closes."""
        senses = {link: 1}
        for node, sense in ((self.heads[link], 1), (self.tails[link], -1)):
            while (up := self.links[node]) >= 0:
                senses[up] = senses.get(up, 0) + (sense if self.tails[up] == node else -sense)
                node = self.parents[node]
        links, signs = np.array([item for item in senses.items() if item[1]]).T
        return links, signs


def handle_bases(domain: Domain, most: int) -> tuple[list[Cycle], Ints]:
    """The 2g loops of a homology basis, and (2g, 3f) closed whole-numbered forms: a cohomology basis.

    Form i has period 1 round loop i, and 0 round the other loops and every rim. Of more than `most`
    loops, the longest are kept.
    """
    if domain.genus == 0:
        return [], np.zeros((0, len(domain.starts)), np.int8)
    edges, face_count = domain.edges, len(domain.areas)
    beyond = domain.twins // 3
    for number, rim in enumerate(domain.rims):
        beyond[rim] = face_count + number  # a cap over each hole

    spare = np.arange(len(edges))
    tree = _Tree(domain.starts[edges], domain.ends[edges], spare, domain.vertex_count)
    spare = np.setdiff1d(spare, tree.links)
    cotree = _Tree(edges // 3, beyond[edges], spare, face_count + len(domain.rims))
    generators = np.setdiff1d(spare, cotree.links)

    loops = [Cycle(edges[links], senses) for links, senses in map(tree.cycle, generators)]
    kept = np.argsort([-domain.lengths[loop.sides].sum() for loop in loops], kind="stable")[:most]
    forms = np.zeros((len(kept), len(domain.starts)), np.int8)
    for form, generator in zip(forms, generators[kept], strict=True):
        links, senses = cotree.cycle(generator)  # the form counts crossings of this loop of faces
        twins = domain.twins[edges[links]]
        form[edges[links]], form[twins[twins >= 0]] = senses, -senses[twins >= 0]
    return [loops[number] for number in kept], forms
