"""The one problem type that every method solves, and the one thing that it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.model.budget import Budget, affordable, to_units
from critedge.core.model.exact import as_floats, exact_sum
from critedge.core.model.measure import LoadMeasure, Measure
from critedge.core.model.network import Network
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    RealArray,
    WeightArray,
    indices_of,
    pair_keys,
    sum_by_group,
)
from critedge.core.structures.graph import Graph, connect, from_edges

# A bundle of parallel edges can outweigh the budget only after a contraction, and each
# further round finds far fewer of them.
_CONTRACTION_ROUNDS = 4


@dataclass(frozen=True)
class Answer:
    """Edges to remove, as positions in the network, and a bound if the method proved one."""

    removed: IndexArray
    #: In the units of the measure.
    lower_bound: int | None = None

    def is_proven(self, network: Network) -> bool:
        bound = self.lower_bound
        return bound is not None and bound >= network.connectivity(self.removed)


@dataclass(frozen=True)
class Reduction:
    """A smaller graph with the same best answers: its partitions are the problem's answers."""

    graph: Graph
    #: The contraction map: the node of `graph` that holds each node of the network.
    contraction: IndexArray
    #: The exact loads of each node of `graph`, whose masses are their sizes over `scale`.
    loads: Array
    #: A power of two. If it is 1, the masses and all their sums are exact.
    scale: int
    #: The connectivity within the nodes of `graph`, which no affordable removal touches.
    least_connectivity: int

    @cached_property
    def counts(self) -> RealArray:
        """How many nodes of the network each node of `graph` holds."""
        return np.bincount(self.contraction, minlength=self.graph.node_count).astype(np.float64)


@dataclass(frozen=True)
class Problem:
    """A network and a budget, with weights in whole units."""

    network: Network
    budget: Budget
    #: Edges that can fail and that fit the budget on their own.
    removable: Mask
    #: The weight of each removable edge in units; 0 for the others.
    units: WeightArray
    #: The budget in units.
    limit: int
    #: Answers to related problems, affordable or not, for a method to start from.
    hints: Sequence[IndexArray]
    #: Whether the reduction keeps the edges that cost nothing. The worst cut loses them all.
    keeps_free_edges: bool = False
    #: Labels that are shared only by nodes that no affordable removal separates.
    joined: IndexArray | None = None

    @classmethod
    def pose(
        cls,
        network: Network,
        budget: Budget,
        hints: Sequence[IndexArray] = (),
        *,
        cautious: bool = False,
    ) -> Self:
        removable = network.can_fail & affordable(network.weights, budget)
        units = np.zeros(len(removable), np.int64)
        units[removable], limit = to_units(network.weights[removable], budget, cautious=cautious)
        return cls(network, budget, removable, units, limit, hints)

    @property
    def measure(self) -> LoadMeasure:
        """For the engines that work on loads."""
        assert isinstance(self.network.measure, LoadMeasure)
        return self.network.measure

    def measured_by(self, measure: Measure) -> Self:
        return replace(self, network=self.network.measured_by(measure), joined=None)

    @property
    def most_bought(self) -> int:
        """The largest number of elements that can fail together."""
        return int(np.sort(self.units[self.removable]).cumsum().searchsorted(self.limit, "right"))

    def fits(self, removed: IndexArray) -> bool:
        """Whether the edges fit the budget, by their own weights rather than by units."""
        return self.budget.covers(exact_sum(self.network.weights[removed]))

    def proving(self, answer: Answer, floor: int | None = None) -> Answer:
        """The answer, proven if it meets a bound: by default, that of all failing together."""
        if not self.network.measure.is_monotone:
            return answer
        if floor is None:
            floor = self.network.connectivity(indices_of(self.removable))
        is_met = self.network.connectivity(answer.removed) <= floor
        return Answer(answer.removed, floor) if is_met else answer

    @property
    def has_rounded_edges_away(self) -> bool:
        """Whether an edge is free in units only, because other weights dwarf it."""
        return bool((self.removable & (self.units == 0) & (self.network.weights > 0)).any())

    @cached_property
    def reduction(self) -> Reduction:
        """Contract what no affordable cut can separate, and drop the free edges."""
        network, fixed = self.network, ~self.removable
        contraction = self.joined
        if contraction is None:
            alike = self.measure.interchangeable()
            ends = np.r_[network.tails[fixed], alike[1:]], np.r_[network.heads[fixed], alike[:-1]]
            contraction = connect(network.node_count, *ends)
        priced = self.removable if self.keeps_free_edges else self.units > 0
        graph = from_edges(
            contraction[network.tails[priced]],
            contraction[network.heads[priced]],
            self.units[priced],
            np.zeros(contraction.max(initial=-1) + 1),
        )
        for _ in range(_CONTRACTION_ROUNDS):
            if np.max(graph.weight, initial=0) <= self.limit:
                break
            tails, heads, weights = graph.edges()
            heavy = weights > self.limit
            merged = connect(graph.node_count, tails[heavy], heads[heavy])
            graph, contraction = graph.contract(merged), merged[contraction]
        ranks = graph.breadth_first_ranks()
        contraction, measure = ranks[contraction], self.measure
        loads = sum_by_group(contraction, measure.loads, graph.node_count)
        masses, scale = as_floats(measure.sizes(loads))
        graph = graph.contract(ranks).with_mass(masses)
        return Reduction(graph, contraction, loads, scale, measure.held_by(loads))

    def connectivity(self, labels: IndexArray) -> int:
        """What a partition of the reduced graph leaves, exactly."""
        labels = self.reduction.graph.components(labels)
        parts = sum_by_group(labels, self.reduction.loads, labels.max(initial=-1) + 1)
        return self.measure.held_by(parts)

    def rank(self, labels: IndexArray) -> tuple[int, int]:
        """Lower is better: more damage first, then less cost."""
        return self.connectivity(labels), self.reduction.graph.cut_weight(labels)

    def edges_between(self, labels: IndexArray) -> IndexArray:
        """The edges that a partition of the reduced graph cuts, free edges included."""
        pieces = self.reduction.graph.components(labels)
        return indices_of(self.network.between(pieces[self.reduction.contraction]))

    def reduced_edges(self) -> IndexArray:
        """Where each edge is in the reduced graph's `edges`, or -1 if it lies within a node."""
        reduction, network = self.reduction, self.network
        tails, heads, _ = reduction.graph.edges()
        keys = pair_keys(tails, heads)
        order = np.append(np.argsort(keys), -1).astype(np.int32)
        ends = reduction.contraction[network.tails], reduction.contraction[network.heads]
        return np.where(
            ends[0] == ends[1], -1, order[keys[order[:-1]].searchsorted(pair_keys(*ends))]
        )

    def partition_after(self, removed: IndexArray) -> IndexArray:
        """The partition of the reduced graph that a removal leaves, or one close to it."""
        labels = np.empty(self.reduction.graph.node_count, np.int32)
        labels[self.reduction.contraction] = self.network.components(removed)
        return self.reduction.graph.components(labels)

    def sides_after(self, removed: IndexArray) -> IndexArray:
        """Flags for the nodes of the reduced graph that a removal leaves short of supply."""
        labels, measure = self.network.components(removed), self.measure
        masses = measure.sizes(sum_by_group(labels, measure.loads, labels.max() + 1))
        sides = np.empty(self.reduction.graph.node_count, np.int32)
        sides[self.reduction.contraction] = (masses > 0)[labels]
        return sides
