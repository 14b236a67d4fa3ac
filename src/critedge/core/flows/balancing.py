"""A lower bound on the connectivity that any removal within the budget leaves, at any size.

Route some pairs along fixed paths. A pair stays connected unless an edge of its path fails, so
a removal breaks no more pairs than its edges carry, and no affordable removal breaks more than
a fractional knapsack of edge loads. An average of routings is a routing too.

The bound is best when loads are even, so edges grow longer as they carry more, and pairs farther
apart than 1, which would cost more than they add, are not routed.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from critedge.core.flows.routing import Router
from critedge.core.model.exact import FLOAT_BITS, ROUNDING
from critedge.core.runtime.run import Run
from critedge.core.search.chance import draw_seed
from critedge.core.search.clustering import Clusterer
from critedge.core.search.shared_tuning import ROUTING
from critedge.core.structures.arrays import IndexArray, RealArray, WeightArray
from critedge.core.structures.graph import Graph

# What an update of the lengths costs, besides a pass over the graph.
_UPDATE_STEPS = 10_000


@dataclass(frozen=True)
class Elements:
    """The elements that can fail, and how much of the edges' loads each of them breaks."""

    weights: WeightArray
    limit: int
    #: A row per element and a column per edge, or None if the elements are the edges.
    shares: Any = None
    #: A route that ends at a node uses one of its edges and not two, so `shares` count only half of
    #: it. For each element, this is the most that they can miss.
    ends: RealArray | None = None

    def loads(self, edge_loads: RealArray, part: float = 1.0) -> RealArray:
        """The pairs routed through each element, by the share `part` of all sources."""
        if self.ends is None:
            return edge_loads
        through = self.shares @ edge_loads
        return through + np.minimum(through, part * self.ends)

    def edge_lengths(self, lengths: RealArray) -> RealArray:
        return np.minimum(lengths if self.ends is None else lengths @ self.shares, 1)


def routed_bounds(graph: Graph, elements: Elements, run: Run) -> Iterator[float]:
    """After each further routing, how many pairs of different nodes are sure to stay connected."""
    balancer = _Balancer(graph, elements, run)
    least, most = ROUTING.step_range
    steps = min(max(ROUTING.steps_per_node * graph.node_count, least), most)
    allowed = run.effort * steps
    loads, routed = np.zeros(graph.arc_count // 2), 0.0
    for number in itertools.count():
        if balancer.counter.steps >= allowed or run.expired():
            return
        new_loads, new_routed = balancer.route_all(ROUTING.rate / (1 + number) ** ROUTING.decay)
        share = ROUTING.memory / (ROUTING.memory + number)
        loads += share * (new_loads - loads)
        routed += share * (new_routed - routed)
        yield routed * (1 - ROUNDING) - _most_broken(
            elements.loads(loads), elements.weights, elements.limit
        )
        run.report("bound", balancer.counter.steps / allowed)


def with_whole_masses(graph: Graph, pairs_left: float) -> tuple[Graph, float]:
    """A graph with whole masses, which routing can subtract exactly, and what a pair is worth.

    Masses only ever round down, which keeps a bound true. They are also capped where any one pair
    of a node would outweigh `pairs_left`, since a heavier node would round the others to nothing.
    """
    masses = np.asarray(graph.mass)
    masses = np.minimum(masses, pairs_left / float(masses[masses > 0].min()))
    unit = 2.0 ** (math.frexp(masses.sum())[1] - FLOAT_BITS + 1)
    return graph.with_mass(np.floor(masses / unit)), unit * unit


def _most_broken(loads: RealArray, weights: WeightArray, limit: int) -> float:
    """The fractional knapsack: the most load that edges of total weight `limit` can carry."""
    order = np.argsort(-loads / weights, kind="stable")
    left = limit - (np.cumsum(weights[order]) - weights[order])
    return float((loads[order] * np.clip(left / weights[order], 0, 1)).sum())


class _Balancer:
    """Routes from every node, and lengthens overloaded edges by multiplicative weights."""

    def __init__(self, graph: Graph, elements: Elements, run: Run) -> None:
        self.graph, self.elements, self.counter = graph, elements, run.counter()
        self.random = run.random(0)
        self.router = Router(graph, self.counter)
        self.weights, self.limit = elements.weights, elements.limit
        self.lengths = self._within_budget(np.ones(len(self.weights)))
        self.trees, self.steps = (
            float(ROUTING.first_passes),
            float(ROUTING.first_passes * graph.size),
        )
        self.typical = 0.0

    def route_all(self, rate: float) -> tuple[RealArray, float]:
        """The loads and the pairs of one routing. If time runs out, it has fewer sources."""
        sources, bounds = self._groups()
        loads, routed, before = np.zeros(self.graph.arc_count // 2), 0.0, self.counter.steps
        groups = len(bounds) - 1
        edges = np.linspace(0, groups, min(ROUTING.batches, groups) + 1).astype(int)
        for first, last in itertools.pairwise(edges):
            batch = np.zeros(len(loads))
            self.router.set_lengths(self.elements.edge_lengths(self.lengths))
            routed += self.router.route(sources, bounds[first : last + 1], batch)
            loads += batch
            share = (last - first) / groups
            self._lengthen(self.elements.loads(batch, share), share, rate)
            if self.counter.spend(_UPDATE_STEPS + self.graph.size):
                break
        self.steps *= ROUTING.growth
        self.trees = self.steps * groups / (self.counter.steps - before)
        return loads, routed

    def _groups(self) -> tuple[IndexArray, IndexArray]:
        """Sources in groups of near neighbours, few enough for one tree each."""
        graph, group = self.graph, np.arange(self.graph.node_count, dtype=np.int32)
        clusterer = Clusterer(graph.node_count, draw_seed(self.random))
        while graph.arc_count and graph.node_count > max(self.trees, ROUTING.batches):
            self.counter.spend(graph.size)
            contraction, _ = clusterer.cluster(graph, np.zeros(graph.node_count, np.int32), 0.0)
            graph, group = graph.contract(contraction), np.take(contraction, group)
        group = self.random.permutation(graph.node_count).astype(np.int32)[group]
        sources = np.argsort(group + self.random.random(len(group)) / 2, kind="stable")
        bounds = np.cumsum(np.bincount(group + 1), dtype=np.int32)
        return sources.astype(np.int32), bounds

    def _lengthen(self, loads: RealArray, share: float, rate: float) -> None:
        """`loads` come from `share` of the sources."""
        carried = float((loads * self.lengths).sum()) / self.limit / share
        self.typical += (carried - self.typical) * (share if self.typical else 1.0)
        if self.typical > 0:
            overload = np.minimum(loads / self.weights / self.typical, ROUTING.most_overload)
            self.lengths = self._within_budget(self.lengths * np.exp(rate * (overload - share)))

    def _within_budget(self, lengths: RealArray) -> RealArray:
        """Scale lengths to be a fractional removal that spends the budget."""
        lengths = np.maximum(lengths, ROUTING.least_length * self.limit / self.weights.sum())
        return np.minimum(lengths * (self.limit / (lengths * self.weights).sum()), 1.0)
