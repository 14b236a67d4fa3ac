"""Nodes that no affordable cut can part, since too much can flow between them."""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow, flow_in
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Flags,
    Index,
    Indices,
    Weight,
)

from critedge.core.search.shared_tuning import CONTRACTION
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import connect

PARTNERS = cython.declare(Index, CONTRACTION.partners)
MOST_SEARCHED = cython.declare(Index, CONTRACTION.most_searched)
# The search for partners looks at this many times as many nodes after each failure.
SEARCH_GROWTH = cython.declare(Index, 4)


def join_inseparable(graph: Graph, limit: Weight, counter: StepCounter, steps: Count) -> IndexArray:
    """A contraction map that merges near nodes between which more than `limit` can flow."""
    flow: Flow = flow_in(graph, counter)
    nodes = np.arange(graph.node_count, dtype=np.int32)
    is_heavy: Flags = (graph.crossings(nodes) > limit).view(np.uint8)
    result = nodes.repeat(PARTNERS)
    partners: Indices = result
    end: Count = counter.steps + steps
    node: Index
    slot: Index
    with cython.nogil:
        for node in range(graph.node_count):
            if not is_heavy[node] or counter.steps >= end or counter.expired:
                continue
            _find_partners(flow, node, is_heavy, partners)
            for slot in range(node * PARTNERS, (node + 1) * PARTNERS):
                if partners[slot] != node and not _exceeds(flow, node, partners[slot], limit):
                    partners[slot] = node
    return connect(len(nodes), nodes.repeat(PARTNERS), result)


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def _find_partners(flow: Flow, node: Index, is_heavy: Flags, partners: Indices) -> cython.int:
    """The nearest earlier nodes that, like this one, cannot be cut off on their own."""
    most_nodes: Index = SEARCH_GROWTH * PARTNERS
    found: Index = 0
    index: Index
    while not found and most_nodes < MOST_SEARCHED:
        flow.search(node, most_nodes)
        flow.forget_tree()
        for index in range(flow.tree_size):
            if found < PARTNERS and flow.tree[index] < node and is_heavy[flow.tree[index]]:
                partners[node * PARTNERS + found] = flow.tree[index]
                found += 1
        most_nodes *= SEARCH_GROWTH
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def _exceeds(flow: Flow, source: Index, sink: Index, limit: Weight) -> cython.int:
    """Whether local searches find a flow of more than `limit`. The flow is then reset."""
    value: Weight = 0
    empty: Count = flow.checkpoint()
    flow.sink_capacity[sink] = flow.least_deficit
    while value <= limit and not flow.counter.expired:
        last: Index = flow.search(source, MOST_SEARCHED)
        flow.forget_tree()
        if last == NONE:
            break
        value += flow.augment(last, limit + 1)
    flow.sink_capacity[sink] = 0
    flow.rewind(empty)
    return value > limit
