"""One graph in which every kind of failure deletes vertices.

A node is a vertex. An edge gets a massless vertex in its middle for itself, if it can fail alone,
and one for each of its groups. So every element *owns* some vertices, and nothing else differs.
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
    #: What each vertex serves by itself, and loses only by failing.
    own: RealArray
    #: The vertex that holds each node of the network.
    contraction: IndexArray
    #: The exact size of each vertex, and the power of two by which its mass falls short of that.
    sizes: Array
    scale: int
    #: The share by which a sum of masses, or of their products, may be off.
    error_share: float
    #: False if some loads are too small beside the others to be seen at all.
    is_faithful: bool

    @classmethod
    def of(cls, problem: Problem, gone: Mask | None = None) -> Self:
        """The elements that are `gone` have failed for good."""
        network, measure = problem.network, problem.measure
        edges, elements = network.exposure
        is_node = (elements >= network.first_node) & (elements < network.first_group)
        chosen = indices_of(problem.removable[elements] & ~is_node)
        chosen = chosen[np.argsort(edges[chosen], kind="stable")]
        edges, middles = edges[chosen], network.node_count + np.arange(len(chosen), dtype=np.int32)
        # Each middle hangs on the one before it, and the edge goes on from its last.
        is_first = np.diff(edges, prepend=-1) > 0
        before, last = np.where(is_first, network.tails[edges], middles - 1), network.tails.copy()
        np.maximum.at(last, edges, middles)
        element = np.r_[np.arange(network.first_node, network.first_group), elements[chosen]]
        loads = np.zeros((len(element), measure.loads.shape[1]), measure.loads.dtype)
        loads[: network.node_count] = measure.loads
        is_signed = measure.is_signed
        exact = narrowed(np.c_[measure.sizes(loads), measure.alone(loads)], 3 * total(loads))
        # A source with more than all the demand gets twice that, lest floats see a tie.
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
            own=floats[:, 1].copy(),
            contraction=np.arange(network.node_count, dtype=np.int32),
            sizes=exact[:, 0],
            scale=scale,
            error_share=_error_share(floats, scale, is_signed),
            is_faithful=np.count_nonzero(floats) == np.count_nonzero(exact),
        )
        return whole.among(problem.removable & ~gone)[0]

    def among(self, can_fail: Mask) -> tuple[Self, IndexArray]:
        """The smaller graph in which only these owners can fail, and which owner each was."""
        is_free = np.append(can_fail, False)[self.owner]
        tails, heads, _ = self.graph.edges()
        fixed = ~is_free[tails] & ~is_free[heads]
        merged = connect(len(is_free), tails[fixed], heads[fixed])
        graph = self.graph.contract(merged)
        ranks = graph.breadth_first_ranks()
        merged, owner = ranks[merged], np.full(graph.node_count, NOBODY, np.int32)
        owner[merged[is_free]] = self.owner[is_free]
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
            own=np.bincount(merged, self.own * is_free, graph.node_count).astype(np.float64),
            contraction=merged[self.contraction],
        )
        return smaller, kept

    @cached_property
    def rounding(self) -> tuple[float, float]:
        """By what share, and by how much besides, two values can be out of order."""
        # Pairs only add up, but demand and supply cancel.
        bulk = float(np.abs(self.graph.mass).sum() + self.own.sum())
        return (0.0, self.error_share * bulk) if self.is_signed else (self.error_share, 0.0)

    @cached_property
    def holdings(self) -> tuple[IndexArray, IndexArray]:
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
    def own_losses(self) -> RealArray:
        """For each owner, its mass; for supply, the greater of its demand and its supply."""
        losses = np.bincount(self.owner + 1, np.abs(self.graph.mass) + self.own)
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
        return self.graph.components(alone * self.deleted(failed))

    def sharpened(self, failed: Mask) -> Self:
        """Small whole masses that compare as the exact ones do, for what this failure leaves."""
        if not self.error_share:
            return self
        parts = self.parts(failed)
        levels, ranks = np.unique(
            sum_by_group(parts, self.sizes, parts.max() + 1), return_inverse=True
        )
        mass = np.zeros(len(parts))
        mass[np.unique(parts, return_index=True)[1]] = np.sign(levels).astype(int)[ranks] * (
            ranks + 1
        )
        return replace(self, graph=self.graph.with_mass(mass), error_share=0.0)

    def values(self, failed: Mask, regions: IndexArray) -> RealArray:
        """The connectivity left, less a constant, in each of some regions that no part spans."""
        parts, mass = self.parts(failed), np.asarray(self.graph.mass)
        home = np.empty(parts.max(initial=-1) + 1, np.int32)
        home[parts], count = regions, regions.max(initial=-1) + 1
        if not self.is_signed:
            return sum_by_group(home, pairs_by_part(parts, mass), count)
        short = np.maximum(sum_by_group(parts, mass, len(home)), 0)
        forfeit = sum_by_group(regions, self.own * self.deleted(failed), count)
        return -sum_by_group(home, short, count) - forfeit


def without_free(problem: Problem) -> tuple[Vertices, IndexArray]:
    """What costs nothing may as well fail. The graph without it, and what that is."""
    is_free = problem.removable & (problem.units == 0)
    return Vertices.of(problem, gone=is_free), indices_of(is_free)


def _error_share(floats: RealArray, scale: int, is_signed: bool) -> float:
    is_exact = scale == 1 and (is_signed or float(abs(floats).sum()) ** 2 < 2**FLOAT_BITS)
    return 0.0 if is_exact else 16 * len(floats) * 2.0**-FLOAT_BITS
