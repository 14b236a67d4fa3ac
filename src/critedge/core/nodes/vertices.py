"""One graph in which every kind of failure deletes vertices.

A node is a vertex. An edge is subdivided by a massless vertex if it can fail alone, and by one more
for each group that it is in. Each element that can fail is the *owner* of some vertices, and its
failure deletes them. Whatever cannot fail is contracted.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.model.exact import FLOAT_BITS, as_floats, narrowed, total
from critedge.core.model.problem import Problem
from critedge.core.structures.arrays import (
    Array,
    IndexArray,
    Mask,
    RealArray,
    WeightArray,
    indices_of,
    running_sums,
    sum_by_group,
)
from critedge.core.structures.graph import Graph, connect, from_edges, pairs_by_part

NOBODY = -1
EDGE, NODE, GROUP = range(3)
# A generous count, for the bound on the error of a sum of products.
_ROUNDINGS_PER_VERTEX = 16


@dataclass(frozen=True)
class Vertices:
    """Owners are numbered from 0, and vertices that have none are never adjacent."""

    graph: Graph
    owner: IndexArray
    #: For each owner, its element of the network, its kind and its weight in units.
    elements: IndexArray
    kinds: IndexArray
    costs: WeightArray
    limit: int
    is_signed: bool
    #: The demand that each vertex serves from its own supply, and loses only by failing.
    self_served: RealArray
    #: The vertex that holds each node of the network.
    contraction: IndexArray
    #: The exact size of each vertex, and the power of two by which its mass falls short of that.
    sizes: Array
    scale: int
    #: The share by which a sum of masses, or of their products, may be off.
    error_share: float
    #: False if some loads are too small beside the others to be seen at all.
    has_all_loads: bool

    @classmethod
    def of(cls, problem: Problem, gone: Mask | None = None) -> Self:
        """The elements that are `gone` have failed for good."""
        network, measure = problem.network, problem.measure
        edges, elements = network.exposure
        is_node = (elements >= network.first_node) & (elements < network.first_group)
        chosen = indices_of(problem.removable[elements] & ~is_node)
        chosen = chosen[np.argsort(edges[chosen], kind="stable")]
        edges, middles = edges[chosen], network.node_count + np.arange(len(chosen), dtype=np.int32)
        # An edge becomes a path from its tail through its middle vertices to its head.
        is_first = np.diff(edges, prepend=-1) > 0
        before, last = np.where(is_first, network.tails[edges], middles - 1), network.tails.copy()
        np.maximum.at(last, edges, middles)
        element = np.r_[np.arange(network.first_node, network.first_group), elements[chosen]]
        loads = np.zeros((len(element), measure.loads.shape[1]), measure.loads.dtype)
        loads[: network.node_count] = measure.loads
        is_signed = measure.is_signed
        # A source that could serve all the demand gets over twice that, so that floats see no tie.
        # Sums then stay within three times the total.
        exact = narrowed(np.c_[measure.sizes(loads), measure.alone(loads)], 3 * total(loads))
        exact[measure.interchangeable(), 0] = -2 * total(loads[:, 0]) - 1
        floats, scale = as_floats(exact)
        every = np.arange(len(problem.units), dtype=np.int32)
        tails, heads = np.r_[before, last], np.r_[middles, network.heads]
        gone = np.zeros_like(problem.removable) if gone is None else gone
        kept = ~gone[element[tails]] & ~gone[element[heads]]
        tails, heads = tails[kept], heads[kept]
        whole = cls(
            graph=from_edges(tails, heads, np.ones(len(tails), np.int64), floats[:, 0].copy()),
            owner=element.astype(np.int32),
            elements=every,
            kinds=np.searchsorted([network.first_node, network.first_group], every, "right").astype(
                np.int32
            ),
            costs=problem.units,
            limit=problem.limit,
            is_signed=is_signed,
            self_served=floats[:, 1].copy(),
            contraction=np.arange(network.node_count, dtype=np.int32),
            sizes=exact[:, 0],
            scale=scale,
            error_share=_error_share(floats, scale, is_signed),
            has_all_loads=np.count_nonzero(floats) == np.count_nonzero(exact),
        )
        return whole.restricted_to(problem.removable & ~gone)[0]

    def restricted_to(self, can_fail: Mask) -> tuple[Self, IndexArray]:
        """The smaller graph in which only these owners can fail, and which owner each was."""
        may_fail = np.append(can_fail, False)[self.owner]
        tails, heads, _ = self.graph.edges()
        fixed = ~may_fail[tails] & ~may_fail[heads]
        merged = connect(len(may_fail), tails[fixed], heads[fixed])
        graph = self.graph.contract(merged)
        ranks = graph.breadth_first_ranks()
        merged, owner = ranks[merged], np.full(graph.node_count, NOBODY, np.int32)
        owner[merged[may_fail]] = self.owner[may_fail]
        # Owners that are near in number are then near in the graph.
        present, first = np.unique(owner, return_index=True)
        present, first = present[present != NOBODY], first[present != NOBODY]
        kept = present[np.lexsort((first, self.kinds[present]))]
        number = np.full(len(can_fail) + 1, NOBODY, np.int32)
        number[kept] = np.arange(len(kept))
        sizes = sum_by_group(merged, self.sizes, graph.node_count)
        smaller = replace(
            self,
            graph=graph.contract(ranks).with_mass((sizes / self.scale).astype(np.float64)),
            sizes=sizes,
            owner=number[owner],
            elements=self.elements[kept],
            costs=self.costs[kept],
            kinds=self.kinds[kept],
            self_served=np.bincount(
                merged, np.where(may_fail, self.self_served, 0), graph.node_count
            ).astype(np.float64),
            contraction=merged[self.contraction],
        )
        return smaller, kept

    @cached_property
    def rounding(self) -> tuple[float, float]:
        """By what share, and by how much besides, two values can be out of order."""
        # Pairs only add up, but demand and supply cancel.
        total_mass = float(np.abs(self.graph.mass).sum() + self.self_served.sum())
        return (0.0, self.error_share * total_mass) if self.is_signed else (self.error_share, 0.0)

    @cached_property
    def members_by_owner(self) -> tuple[IndexArray, IndexArray]:
        """Owner ``o`` has the vertices ``members[start[o]:start[o + 1]]``."""
        owned = indices_of(self.owner != NOBODY)
        start = running_sums(np.bincount(self.owner[owned], minlength=len(self.costs)))
        return start.astype(np.int32), owned[np.argsort(self.owner[owned], kind="stable")]

    @cached_property
    def counts(self) -> IndexArray:
        """How many nodes of the network each vertex holds."""
        return np.bincount(self.contraction, minlength=self.graph.node_count).astype(np.int32)

    @cached_property
    def components(self) -> IndexArray:
        return self.graph.components(np.zeros(self.graph.node_count, np.int32))

    @cached_property
    def direct_losses(self) -> RealArray:
        """For each owner, its mass; for supply, the greater of its demand and its supply."""
        losses = np.bincount(self.owner + 1, np.abs(self.graph.mass) + self.self_served)
        return losses[1:].astype(np.float64)

    def typical_cost(self, failed: Mask) -> float:
        return max(float(self.costs[failed if failed.any() else slice(None)].mean()), 1.0)

    def removal(self, failed: Mask) -> IndexArray:
        return np.sort(self.elements[failed])

    def flags(self, removed: IndexArray) -> Mask:
        """Which owners are among these elements."""
        return np.isin(self.elements, removed)

    def deleted(self, failed: Mask) -> Mask:
        return np.append(failed, False)[self.owner]

    def parts(self, failed: Mask) -> IndexArray:
        """The components that are left, where a deleted vertex is one of its own."""
        alone = np.arange(1, self.graph.node_count + 1, dtype=np.int32)
        return self.graph.components(np.where(self.deleted(failed), alone, np.int32(0)))

    def with_ranked_masses(self, failed: Mask) -> Self:
        """The same graph with small whole masses, for judging this one failure without rounding.

        Each component that it leaves has the rank of its exact mass, with that mass's sign.
        """
        if not self.error_share:
            return self
        parts = self.parts(failed)
        levels, ranks = np.unique(
            sum_by_group(parts, self.sizes, parts.max() + 1), return_inverse=True
        )
        mass = np.zeros(len(parts))
        firsts = np.unique(parts, return_index=True)[1]
        mass[firsts] = np.sign(levels).astype(int)[ranks] * (ranks + 1)
        return replace(self, graph=self.graph.with_mass(mass), error_share=0.0)

    def values(self, failed: Mask, regions: IndexArray) -> RealArray:
        """The connectivity left, less a constant, in each of some regions that no part spans."""
        parts, mass = self.parts(failed), np.asarray(self.graph.mass)
        home = np.empty(parts.max(initial=-1) + 1, np.int32)
        home[parts], count = regions, regions.max(initial=-1) + 1
        if not self.is_signed:
            return sum_by_group(home, pairs_by_part(parts, mass), count)
        deficit = np.maximum(sum_by_group(parts, mass, len(home)), 0)
        lost = sum_by_group(regions, np.where(self.deleted(failed), self.self_served, 0), count)
        return -sum_by_group(home, deficit, count) - lost


def without_free(problem: Problem) -> tuple[Vertices, IndexArray]:
    """What costs nothing may as well fail. The graph without it, and what that is."""
    is_free = problem.removable & (problem.units == 0)
    return Vertices.of(problem, gone=is_free), indices_of(is_free)


def _error_share(floats: RealArray, scale: int, is_signed: bool) -> float:
    is_exact = scale == 1 and (is_signed or float(abs(floats).sum()) ** 2 < 2**FLOAT_BITS)
    return 0.0 if is_exact else _ROUNDINGS_PER_VERTEX * len(floats) * 2.0**-FLOAT_BITS
