"""The flow kernel against networkx, with capacities that differ by direction."""

import networkx as nx
import numpy as np
import pytest

from critedge.core.flows.flow import Flow
from critedge.core.flows.preflow import settle
from critedge.core.flows.repair import Repair
from critedge.core.runtime.run import Run
from critedge.core.structures.graph import from_edges


def unsent(graph, capacity, excess):
    arcs = nx.DiGraph()
    arcs.add_nodes_from("st")
    tails = np.repeat(np.arange(graph.node_count), np.diff(graph.start))
    arcs.add_weighted_edges_from(zip(tails, graph.head, capacity, strict=True), "capacity")
    for node, amount in enumerate(excess):
        arcs.add_edge(*(("s", node) if amount > 0 else (node, "t")), capacity=abs(amount))
    return excess[excess > 0].sum() - nx.maximum_flow_value(arcs, "s", "t")


@pytest.mark.parametrize("seed", range(60))
def test_a_flow_is_settled_and_then_repaired_as_arcs_close(seed):
    random = np.random.default_rng(seed)
    tails, heads = random.integers(12, size=(2, 24), dtype=np.int32)
    graph = from_edges(tails, heads, np.ones(24, np.int64), np.zeros(12))
    capacity, excess = random.integers(9, size=graph.arc_count), random.integers(-9, 9, size=12)
    flow = Flow(graph.start, graph.head, graph.twins(), capacity, Run().counter())
    np.asarray(flow.excess)[:] = excess
    settle(flow)
    before = unsent(graph, capacity, excess)
    assert np.maximum(flow.excess, 0).sum() == before
    first, arcs = np.int32([0, 1, 2, 3, 4, 6, 9, 13]), random.choice(graph.arc_count, 13)
    repair = Repair(flow, first, arcs.astype(np.int32))
    for count in range(8):
        shut, left = random.choice(7, count, replace=False).astype(np.int32), capacity.copy()
        for bundle in shut:
            left[arcs[first[bundle] : first[bundle + 1]]] = 0
        assert repair.unsent_without(shut) == unsent(graph, left, excess)
