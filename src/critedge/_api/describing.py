"""From an answer in arrays to a result in the host's terms."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

import numpy as np

from critedge._present.facts import Deferred, Edges
from critedge._present.names import Names
from critedge._present.results import CriticalCut
from critedge.core.model.host import Host
from critedge.core.model.measure import Shortage, share_lost
from critedge.core.model.network import Network
from critedge.core.model.problem import Answer
from critedge.core.search.listing import Spot
from critedge.core.structures.arrays import Array, IndexArray, running_sums, sum_by_group


def name_edges(host: Host[Edges], network: Network, edges: IndexArray) -> Edges:
    return host.name_edges(network.origin[edges])


def name_nodes(host: Host[Edges], network: Network, elements: IndexArray) -> list[Any]:
    return [host.nodes[node] for node in network.nodes_among(elements).tolist()]


class Describer(Generic[Edges]):
    def __init__(self, host: Host[Edges], network: Network, method: str) -> None:
        self.host, self.network, self.method = host, network, method
        self.sources = tuple(host.node_array[network.measure.sources()].tolist())
        self.limits = network.limits.kinds() if network.limits else ()

    def cut(self, answer: Answer, budget: float) -> CriticalCut[Edges]:
        left = self.network.connectivity(answer.removed)
        return self._cut(answer, budget, left, lambda compute: compute())

    def spot(self, spot: Spot, budget: float) -> CriticalCut[Edges]:
        """A list has many, so each leaves what is as large as the network until it is read."""
        return self._cut(Answer(spot.removed), budget, spot.connectivity, Deferred)

    def _cut(
        self, answer: Answer, budget: float, left: int, obtain: Callable[[Callable[[], Any]], Any]
    ) -> CriticalCut[Edges]:
        host, network, measure = self.host, self.network, self.network.measure
        removed, bound, initial = answer.removed, answer.lower_bound, network.initial_connectivity
        parts = _Parts(host.node_array, network, removed)
        lost, lone = network.lost_edges(removed), removed[removed < network.first_node]
        nodes = name_nodes(host, network, removed)
        groups = [network.groups.names[at] for at in network.groups_among(removed).tolist()]
        return CriticalCut(
            edges=name_edges(host, network, lost),
            ids=host.edge_values("id", network.origin[lost].tolist()),
            nodes=nodes,
            groups=groups,
            lone_edges=name_edges(host, network, lone),
            label=Names(host).in_words(network.origin[lone].tolist(), nodes, groups),
            unit=host.unit,
            cost=network.cost(removed),
            budget=budget,
            connectivity=measure.amount(left),
            initial_connectivity=measure.amount(initial),
            loss=share_lost(left, initial),
            components=obtain(parts.components),
            method=self.method,
            lower_bound=None if bound is None else measure.amount(bound),
            optimal=bound is not None and bound >= left,
            measure=measure.name,
            shortfalls=obtain(parts.shortfalls),
            short_nodes=obtain(parts.short_nodes),
            bottlenecks=name_edges(host, network, parts.bottlenecks()),
            limits=self.limits,
            sources=self.sources,
        )


@dataclass(frozen=True)
class _Parts:
    """The components that a removal leaves, largest first."""

    names: Array
    network: Network
    removed: IndexArray

    @cached_property
    def labels(self) -> IndexArray:
        labels = self.network.components(self.removed)
        return np.argsort(np.argsort(-np.bincount(labels), kind="stable")).astype(np.int32)[labels]

    @property
    def shortage(self) -> Shortage | None:
        return self.network.measure.shortage(self.network.remains(self.removed))

    def components(self) -> list[set[Any]]:
        grouped = self.names[np.argsort(self.labels, kind="stable")].tolist()
        starts = running_sums(np.bincount(self.labels)).tolist()
        return [set(grouped[first:last]) for first, last in itertools.pairwise(starts)]

    def shortfalls(self) -> tuple[float, ...]:
        if (shortage := self.shortage) is None:
            return ()
        lacks = sum_by_group(self.labels, shortage.lack, self.labels.max(initial=-1) + 1)
        return tuple(map(self.network.measure.amount, lacks.tolist()))

    def short_nodes(self) -> list[Any]:
        return [] if (shortage := self.shortage) is None else self.names[shortage.nodes].tolist()

    def bottlenecks(self) -> IndexArray:
        shortage = self.shortage if self.network.limits else None
        return self.removed[:0] if shortage is None else shortage.bottlenecks
