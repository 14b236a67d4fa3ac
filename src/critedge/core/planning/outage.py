"""Failures that are given, and the worst that can follow them."""

from collections.abc import Sequence

import numpy as np

from critedge.core.model.budget import Budget
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.planning.solver import Solver
from critedge.core.structures.arrays import IndexArray, indices_of


def outage_of(network: Network, edges: IndexArray, nodes: IndexArray) -> IndexArray:
    """The elements that fail, in `with_node_elements`. A break takes its valve segment with it."""
    groups = network.groups
    is_broken = groups.is_own & np.isin(groups.edges, edges)
    edges, segments = np.setdiff1d(edges, groups.edges[is_broken]), groups.owners[is_broken]
    elements = np.r_[edges, network.first_node + nodes, network.first_group + segments]
    return np.unique(elements).astype(np.int32)


def after_outage(network: Network, outage: IndexArray) -> tuple[Network, IndexArray]:
    """The network that is left, and what each of its elements was."""
    if not len(outage):
        return network, np.arange(len(network.weights), dtype=np.int32)
    remains = network.with_node_elements().remains(outage)
    # A link that is shut can still break, and its own valve segment is then shut too.
    groups, spent = network.groups, outage[outage < len(network.weights)]
    spent = np.setdiff1d(spent, groups.edges[groups.is_own])
    return network.protecting(spent).keeping(remains.kept, remains.failed)


def with_nodes_failed(network: Network, outage: IndexArray) -> tuple[Network, IndexArray]:
    """The same network with the outage's nodes counted as failed, and the outage without them.

    Their edges take their place in the outage, so every element keeps its number.
    """
    nodes = network.nodes_among(outage)
    edges = indices_of(np.isin(network.tails, nodes) | np.isin(network.heads, nodes))
    failed = network.first_node + nodes
    spent = network.protecting(failed[failed < len(network.weights)])
    rest = spent.keeping(np.ones(network.first_node, bool), nodes)[0]
    return rest, np.union1d(edges, np.setdiff1d(outage, failed))


def worst_after(
    network: Network,
    outage: IndexArray,
    budget: Budget,
    solver: Solver,
    hints: Sequence[IndexArray] = (),
) -> Answer:
    """What else fails, with a bound on what it leaves together with the outage."""
    rest, elements = after_outage(network, outage)
    usable = [indices_of(np.isin(elements, hint) & rest.can_fail) for hint in hints]
    answer = solver.solve(rest, budget, usable)
    return Answer(elements[answer.removed], answer.lower_bound)
