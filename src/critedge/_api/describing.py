"""From an answer in arrays to a result in the host's terms."""

import itertools
from typing import Any

import numpy as np

from critedge._present.facts import Edges
from critedge._present.results import CriticalCut
from critedge.core.model.gate import Host
from critedge.core.model.measure import share_lost
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.structures.arrays import IndexArray, running_sums


def name_edges(host: Host[Edges], network: Network, edges: IndexArray) -> Edges:
    return host.name_edges(network.origin[edges])


def name_nodes(host: Host[Edges], network: Network, elements: IndexArray) -> list[Any]:
    return [host.nodes[node] for node in network.nodes_among(elements).tolist()]


def describe(
    host: Host[Edges], network: Network, answer: Answer, budget: float, method: str
) -> CriticalCut[Edges]:
    labels, measure, bound = network.components(answer.removed), network.measure, answer.lower_bound
    sizes = np.bincount(labels)
    removed, largest_first = answer.removed, np.argsort(-sizes, kind="stable")
    loads = measure.part_loads(labels, network.nodes_among(removed))
    connectivity, initial = measure.held_by(loads), network.initial_connectivity
    grouped = host.node_array[np.argsort(labels, kind="stable")].tolist()
    components = [set(grouped[a:b]) for a, b in itertools.pairwise(running_sums(sizes).tolist())]
    return CriticalCut(
        edges=name_edges(host, network, network.lost_edges(removed)),
        nodes=name_nodes(host, network, removed),
        groups=[network.groups.names[group] for group in network.groups_among(removed).tolist()],
        lone_edges=name_edges(host, network, removed[removed < network.first_node]),
        cost=network.cost(removed),
        budget=budget,
        connectivity=measure.amount(connectivity),
        initial_connectivity=measure.amount(initial),
        loss=share_lost(connectivity, initial),
        components=[components[label] for label in largest_first.tolist()],
        method=method,
        lower_bound=None if bound is None else measure.amount(bound),
        optimal=bound is not None and bound >= connectivity,
        **measure.describe(host.node_array, loads[largest_first]),
    )
