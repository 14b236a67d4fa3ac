"""A failure that is given, and the worst that can follow it."""

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray


def outage_of(network: Network, edges: IndexArray, nodes: IndexArray) -> IndexArray:
    """The elements that fail, in `with_node_elements`. A break takes its valve segment with it."""
    groups, segments = network.groups, edges[:0]
    if groups.is_own is not None:
        is_broken = groups.is_own & np.isin(groups.edges, edges)
        edges, segments = np.setdiff1d(edges, groups.edges[is_broken]), groups.owners[is_broken]
    elements = np.r_[edges, network.first_node + nodes, network.first_group + segments]
    return np.unique(elements).astype(np.int32)


def after_outage(network: Network, outage: IndexArray) -> tuple[Network, IndexArray]:
    """The network that is left, and what each of its elements was."""
    spent = network.protecting(outage[outage < len(network.weights)])
    return spent.keeping(network.with_node_elements().remains(outage).kept)


def worst_after(network: Network, outage: IndexArray, budget: Budget, solver: Solver) -> Answer:
    """What else fails, with a bound on what it leaves together with the outage."""
    whole, (rest, elements) = network.with_node_elements(), after_outage(network, outage)
    answer = solver.solve(rest, budget)
    if answer.lower_bound is None:
        return Answer(elements[answer.removed])
    # In the rest, a failed node is merely alone, and still serves itself.
    self_served = rest.initial_connectivity - whole.connectivity(outage)
    return Answer(elements[answer.removed], max(answer.lower_bound - self_served, 0))
