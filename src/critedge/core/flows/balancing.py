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
from critedge.core.search.clustering import Clusterer
from critedge.core.structures.arrays import IndexArray, RealArray, WeightArray
from critedge.core.structures.graph import Graph

# An effort of 1 buys this many steps per node, within the limits that follow.
_STEPS_PER_NODE, _LEAST_STEPS, _MOST_STEPS = 300_000, 2e6, 2e9
# The first routing may take this many passes over the graph, and each later one more.
_FIRST_PASSES, _GROWTH = 8, 2.0
# Lengths are updated this many times within one routing.
_BATCHES = 16
_UPDATE_STEPS = 10_000
# Lengths react less as the routings add up: by _RATE over their number to the power _DECAY.
_RATE, _DECAY, _MOST_OVERLOAD = 0.7, 0.5, 4.0
# No edge gets shorter than this share of the mean, so that it can soon matter again.
_LEAST_LENGTH = 1e-4
# Later routings are better, so the average forgets: routing t weighs this much over t.
_MEMORY = 3.0


@dataclass(frozen=True)
class Risks:
    """The things that can fail, and how much of the edges' loads each of them breaks."""

    weights: WeightArray
    limit: int
    #: A row per thing and a column per edge, or None if the things are the edges.
    shares: Any = None
    #: Routes that end at a thing are missed by half, which comes to this much at most.
    ends: RealArray | None = None

    def loads(self, edge_loads: RealArray, part: float = 1.0) -> RealArray:
        """`part` is the share of all sources that the loads come from."""
        if self.ends is None:
            return edge_loads
        through = self.shares @ edge_loads
        return through + np.minimum(through, part * self.ends)

    def edge_lengths(self, lengths: RealArray) -> RealArray:
        return np.minimum(lengths if self.ends is None else lengths @ self.shares, 1)


def routed_bounds(graph: Graph, risks: Risks, run: Run) -> Iterator[float]:
    """After each further routing, how many pairs of different nodes are sure to stay connected."""
    balancer = _Balancer(graph, risks, run)
    steps = min(max(_STEPS_PER_NODE * graph.node_count, _LEAST_STEPS), _MOST_STEPS)
    allowed = run.effort * steps
    loads, routed = np.zeros(graph.arc_count // 2), 0.0
    for number in itertools.count():
        if balancer.counter.steps >= allowed or run.expired():
            return
        new_loads, new_routed = balancer.route_all(_RATE / (1 + number) ** _DECAY)
        share = _MEMORY / (_MEMORY + number)
        loads += share * (new_loads - loads)
        routed += share * (new_routed - routed)
        yield routed * (1 - ROUNDING) - _most_broken(risks.loads(loads), risks.weights, risks.limit)
        run.report("bound", balancer.counter.steps / allowed)


def with_whole_masses(graph: Graph, pairs_left: float) -> tuple[Graph, float]:
    """Masses that routing can subtract exactly, and what one of their pairs is worth.

    They only ever round down, which keeps a bound true. A node need be no heavier than it takes
    for any one of its pairs to outweigh `pairs_left`, and more would swamp the others.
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
    """Makes routings of every node, and lengthens the edges that they overload."""

    def __init__(self, graph: Graph, risks: Risks, run: Run) -> None:
        self.graph, self.risks, self.counter = graph, risks, run.counter()
        self.random = run.random(0)
        self.router = Router(graph, self.counter)
        self.weights, self.limit = risks.weights, risks.limit
        self.lengths = self._within_budget(np.ones(len(self.weights)))
        self.trees, self.steps = float(_FIRST_PASSES), float(_FIRST_PASSES * graph.size)
        self.typical = 0.0

    def route_all(self, rate: float) -> tuple[RealArray, float]:
        """The loads and the pairs of one routing. If time runs out, it has fewer sources."""
        sources, bounds = self._groups()
        loads, routed, before = np.zeros(self.graph.arc_count // 2), 0.0, self.counter.steps
        groups = len(bounds) - 1
        edges = np.linspace(0, groups, min(_BATCHES, groups) + 1).astype(int)
        for first, last in itertools.pairwise(edges):
            batch = np.zeros(len(loads))
            self.router.set_lengths(self.risks.edge_lengths(self.lengths))
            routed += self.router.route(sources, bounds[first : last + 1], batch)
            loads += batch
            share = (last - first) / groups
            self._lengthen(self.risks.loads(batch, share), share, rate)
            if self.counter.spend(_UPDATE_STEPS + self.graph.size):
                break
        self.steps *= _GROWTH
        self.trees = self.steps * groups / (self.counter.steps - before)
        return loads, routed

    def _groups(self) -> tuple[IndexArray, IndexArray]:
        """Sources in groups of near neighbours, few enough for one tree each."""
        graph, group = self.graph, np.arange(self.graph.node_count, dtype=np.int32)
        clusterer = Clusterer(graph.node_count, int(self.random.integers(2**62)))
        while graph.arc_count and graph.node_count > max(self.trees, _BATCHES):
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
            overload = np.minimum(loads / self.weights / self.typical, _MOST_OVERLOAD)
            self.lengths = self._within_budget(self.lengths * np.exp(rate * (overload - share)))

    def _within_budget(self, lengths: RealArray) -> RealArray:
        """Scale lengths to be a fractional removal that spends the budget."""
        lengths = np.maximum(lengths, _LEAST_LENGTH * self.limit / self.weights.sum())
        return np.minimum(lengths * (self.limit / (lengths * self.weights).sum()), 1.0)
