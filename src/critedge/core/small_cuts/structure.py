"""Every minimal cut of up to three edges, in space that is linear in the graph.

An edge's *covers* are the stubs below it that are tied above it. Edges form a cut exactly when
each stub covers an even number of them. So an edge with no cover is a bridge, and edges with the
same covers form a *series*, any two of which are a cut: a chain is one series, however many cuts
it holds. The minimal cuts of three edges take one edge from each of three series.

Each stub draws 64 random bits, and an edge's label is the XOR of its covers' bits (Pritchard and
Thurimella, 2011). Labels that cancel reveal every cut. Where to look for three that do is from
Nadara, Radecki, Smulewicz and Sokołowski, "Determining 4-edge-connected components in linear
time", 2021.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.small_cuts.tree import depth_first, first_covers, heavy_first
from critedge.core.structures.arrays import Array, IndexArray, indices_of, pair_keys, running_sums
from critedge.core.structures.graph import connect

#: The series that holds the bridges.
BRIDGES = 0


@dataclass(frozen=True)
class Forest:
    """The arrays of `depth_first`. Vertex ``v`` has the subtree ``v .. end[v] - 1``."""

    parent: IndexArray
    edge: IndexArray
    node: IndexArray
    tie: IndexArray
    end: IndexArray

    @classmethod
    def of(cls, node_count: int, tails: IndexArray, heads: IndexArray, first: int = 0) -> Self:
        rows = depth_first(node_count, tails, heads, first)
        rank, size = heavy_first(rows[0])
        order = np.empty_like(rank)
        order[rank] = np.arange(len(rank), dtype=np.int32)
        parent, edge, node, tie = rows.take(order, axis=1)
        renamed = np.append(rank, np.int32(-1))
        return cls(renamed[parent], edge, node, renamed[tie], (rank + size)[order])

    @cached_property
    def stubs(self) -> IndexArray:
        return indices_of(self.tie >= 0)

    @cached_property
    def root(self) -> IndexArray:
        roots = indices_of(self.parent < 0)
        return np.repeat(roots, self.end[roots] - roots)

    def sums_before(self, values: Array) -> Array:
        """Running sums in preorder of one value per node: a subtree's sum is a difference."""
        at_vertices = values.take(self.node, axis=0)
        at_vertices[self.stubs] = 0
        return running_sums(at_vertices)

    def covers(self, stubs: IndexArray) -> IndexArray:
        return first_covers(self.parent, self.tie, np.ascontiguousarray(stubs))

    def labels(self, seed: int) -> Array:
        bits = np.zeros(len(self.end) + 1, np.uint64)
        drawn = np.random.default_rng(seed).bit_generator.random_raw(len(self.stubs))
        bits[self.stubs + 1] = drawn
        np.bitwise_xor.at(bits, self.tie[self.stubs] + 1, drawn)
        before = np.bitwise_xor.accumulate(bits)
        return before[self.end] ^ before[:-1]

    def identities(self) -> list[IndexArray]:
        """Two edges have the same covers if they have the same first, last and number of them."""
        ties = np.bincount(self.tie[self.stubs], minlength=len(self.end))
        before = running_sums((self.tie >= 0) - ties)
        count = before[self.end] - before[:-1]
        return [self.covers(self.stubs), self.covers(self.stubs[::-1]), count]


@dataclass(frozen=True)
class SmallCuts:
    forest: Forest
    #: Series ``s`` is the vertices ``members[start[s]:start[s + 1]]``, in ascending order.
    members: IndexArray
    start: IndexArray
    #: Rows of three series that make a cut. Chance could add a false one, but hide none.
    triples: IndexArray

    @classmethod
    def find(
        cls, node_count: int, tails: IndexArray, heads: IndexArray, root: int, most_edges: int
    ) -> Self:
        forest = Forest.of(node_count, tails, heads, root)
        members, start, labels = _series(forest)
        if most_edges < 3:
            return cls(forest, members, start, np.empty((0, 3), np.int32))
        # With one edge left of each series, and no bridge, no cut has fewer than three edges.
        kept = forest.edge[members[start[1:-1]]]
        others = np.ones(len(tails), bool)
        others[kept] = False
        merged = connect(node_count, tails[others], heads[others])
        triples = _triples(merged[tails[kept]], merged[heads[kept]], labels)
        return cls(forest, members, start, triples + 1)


def _series(forest: Forest) -> tuple[IndexArray, IndexArray, Array]:
    """The members and start of each series, and the label of each but the bridges."""
    identities = forest.identities()
    for seed in itertools.count():
        labels = forest.labels(seed)
        order = np.argsort(labels).astype(np.int32)
        is_same = np.diff(labels[order]) == 0
        # Two series that drew one label would hide cuts, so that is ruled out and not left to odds.
        if not any(np.diff(each[order])[is_same].any() for each in identities):
            break
    # A series goes by its first vertex, so that neighbours in the graph are so in memory.
    is_first = np.r_[True, ~is_same][: len(order)]
    firsts = np.minimum.reduceat(order, indices_of(is_first))
    leader = np.empty_like(order)
    leader[order] = firsts[np.cumsum(is_first) - 1]
    edges = indices_of(forest.parent >= 0)
    members = edges[np.argsort(leader[edges], kind="stable")]
    later = indices_of(np.diff(leader[members], prepend=0) > 0)
    return members, np.r_[0, later, len(members)].astype(np.int32), labels[members[later]]


def _triples(tails: IndexArray, heads: IndexArray, labels: Array) -> IndexArray:
    """The cuts of three edges, in a multigraph that has none of fewer.

    If such a cut has a stub, that is the first, the last or the lowest tied of the covers of one
    of its other edges. The rest survive the contraction of the stubs, a third of all edges.
    """
    edges, found = indices_of(tails != heads), [np.empty((0, 3), np.int32)]
    by_label = np.argsort(labels).astype(np.int32)
    ascending = labels[by_label]
    while len(edges):
        count = int(max(tails[edges].max(), heads[edges].max())) + 1
        forest = Forest.of(count, tails[edges], heads[edges])
        stubs, inner = forest.stubs, indices_of((forest.parent >= 0) & (forest.tie < 0))
        own = edges[forest.edge[inner]]
        for order in stubs, stubs[::-1], stubs[np.argsort(-forest.tie[stubs], kind="stable")]:
            partner = edges[forest.edge[forest.covers(order)[inner]]]
            wanted = labels[own] ^ labels[partner]
            turn = np.argsort(wanted)  # searching in order is several times quicker
            third = np.empty_like(own)
            third[turn] = by_label.take(ascending.searchsorted(wanted[turn]), mode="clip")
            found.append(np.column_stack([own, partner, third])[labels[third] == wanted])
        tied = edges[forest.edge[stubs]]
        merged = connect(count, tails[tied], heads[tied])
        tails, heads = merged.take(tails, mode="clip"), merged.take(heads, mode="clip")
        edges = own[tails[own] != heads[own]]
    triples = np.sort(np.concatenate(found), axis=1)
    keys = pair_keys(triples[:, 0], triples[:, 1])
    return triples[np.unique(keys, return_index=True)[1]]
