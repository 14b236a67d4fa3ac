"""The best of two partitions, region by region.

An edge that both partitions cut is cut whatever is chosen. Without those edges the graph falls
into regions, each of which can follow either partition with no effect on the others. Choosing
within the budget is a knapsack problem.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.graph import Graph, join_ends, label_count
from cython.cimports.critedge.core.structures.memory import new_indices, new_reals, new_weights
from cython.cimports.critedge.core.structures.native import (
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.pairs.partition import Partition
from critedge.core.search.knapsack import choose


def splice(graph: Graph, kept: Partition, other: Partition, limit: int) -> Partition:
    """A partition within `limit` that is no worse than `kept`, which must be within it."""
    ours: Indices = kept.labels
    theirs: Indices = _numbered_after(ours, other.labels)
    region: Indices = new_indices(label_count(theirs))
    count: Index = join_ends(region, ours, theirs)
    if count == 1:
        return other if other.cut <= limit and other.rank < kept.rank else kept
    cost: Weights = new_weights(count)
    gain: Reals = new_reals(count)
    _compare(graph, ours, theirs, region, cost, gain)
    chosen = choose(cost, gain, limit - kept.cut)
    if not chosen.any():
        return kept
    switch: Flags = chosen.view(np.uint8)
    node: Index
    for node in range(graph.node_count):
        theirs[node] = theirs[node] if switch[region[ours[node]]] else ours[node]
    spliced = Partition.of(graph, theirs)
    return spliced if spliced.rank < kept.rank else kept


@cython.cfunc
def _numbered_after(taken: Indices, labels: Indices) -> Indices:
    """`labels`, shifted clear of those `taken`."""
    shifted: Indices = new_indices(labels.shape[0])
    offset: Index = label_count(taken)
    node: Index
    for node in range(labels.shape[0]):
        shifted[node] = labels[node] + offset
    return shifted


@cython.cfunc
def _compare(
    graph: Graph, ours: Indices, theirs: Indices, region: Indices, cost: Weights, gain: Reals
) -> cython.void:
    """The weight that each region would spend by following `theirs`, and the pairs it parts."""
    mass_so_far: Reals = new_reals(region.shape[0])
    node: Index
    arc: Index
    with cython.nogil:
        mass_so_far[:] = 0
        cost[:] = 0
        gain[:] = 0
        for node in range(graph.node_count):
            change: Weight = 0
            for arc in range(graph.start[node], graph.start[node + 1]):
                other: Index = graph.head[arc]
                if other > node:  # each edge counts at its higher end
                    continue
                if theirs[other] != theirs[node]:
                    change += graph.weight[arc]
                if ours[other] != ours[node]:
                    change -= graph.weight[arc]
            parted: cython.double = mass_so_far[ours[node]] - mass_so_far[theirs[node]]
            cost[region[ours[node]]] += change
            gain[region[ours[node]]] += 2 * parted * graph.mass[node]
            mass_so_far[ours[node]] += graph.mass[node]
            mass_so_far[theirs[node]] += graph.mass[node]
