"""Failures of any kind as cuts of edges, and back.

Spread each element's cost evenly over the edges that it takes, and let an edge weigh the least
that it is charged. The edges that a removal loses then weigh no more than the removal costs.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.network import Groups, Network
from critedge.core.model.problem import Problem
from critedge.core.structures.arrays import Array, IndexArray, Mask, RealArray

# Weights round down to this many bits, so that what fits still does.
_WEIGHT_BITS = 40
# Added to a cost in units, so that free elements can be ranked too.
_HALF_UNIT = 0.5


class AsEdges:
    def __init__(self, problem: Problem) -> None:
        self.problem, network = problem, problem.network
        edges, elements = network.exposure
        chosen = problem.removable[elements]
        self.edges, self.elements = edges[chosen], elements[chosen]
        #: How many edges each element takes.
        self.degrees = np.maximum(np.bincount(self.elements, minlength=len(problem.units)), 1)

    def edge_problem(self, share: float = 1.0) -> Problem:
        """The edge problem for a share of the budget. With all of it, that is a relaxation."""
        network = self._network(self.problem.units / self.degrees)
        allowance = int(share * 2**_WEIGHT_BITS) + 1
        return Problem.pose(network, Budget(allowance, Fraction(allowance)))

    def _network(self, charges: RealArray) -> Network:
        network = self.problem.network
        least = np.full(len(network.tails), np.inf)
        np.minimum.at(least, self.edges, charges[self.elements])
        breakable = least < np.inf
        shares = np.where(breakable, least, 0) / max(self.problem.limit, 1)
        weights = np.ldexp(shares, _WEIGHT_BITS).astype(np.uint64)
        return _with_only_edges(network, weights, breakable)

    def elements_for(self, cut: IndexArray) -> IndexArray:
        """Elements that take these edges: for each, the one that takes most for its cost."""
        is_cut = np.zeros(len(self.problem.network.tails), bool)
        is_cut[cut] = True
        edges, elements = self.edges[is_cut[self.edges]], self.elements[is_cut[self.edges]]
        worth = np.bincount(elements)[elements] / (self.problem.units[elements] + _HALF_UNIT)
        order = np.lexsort((-self.degrees[elements], -worth, edges))
        return np.unique(elements[order][np.diff(edges[order], prepend=-1) > 0])


def edges_alone(problem: Problem) -> Problem:
    """The same problem if no node and no group could fail."""
    if problem.network.has_only_edges:
        return problem
    edges = slice(problem.network.first_node)
    network = _with_only_edges(
        problem.network, problem.network.weights[edges], problem.removable[edges]
    )
    hints = [hint[hint < problem.network.first_node] for hint in problem.hints]
    removable, units = problem.removable[edges], problem.units[edges]
    return Problem(network, problem.budget, removable, units, problem.limit, hints)


def _with_only_edges(network: Network, weights: Array, breakable: Mask) -> Network:
    return replace(network, weights=weights, breakable=breakable, groups=Groups())
