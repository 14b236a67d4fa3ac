"""Every minimal cut of up to three edges, in space that is linear in the graph.

Take a depth-first forest. Each back edge closes one cycle with the tree, and *leaps over* the edges
of that cycle, itself included. A set of edges is a cut exactly when it has an even number of edges
on each of these cycles. So an edge that nothing leaps over is a bridge. Edges that the same back
edges leap over are in *series*, and any two of them are a cut, like two links of a chain. A series
is stored once, however many cuts it holds. A minimal cut of three edges takes one edge from each of
three series.

To compare sets of back edges quickly, each back edge draws 64 random bits, and an edge's label is
the XOR of those that leap over it (Pritchard and Thurimella, 2011). The labels of a cut then
cancel. Where to look for three that do is from Nadara, Radecki, Smulewicz and Sokołowski,
"Determining 4-edge-connected components in linear time", 2021.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from critedge.core.small_cuts.tree import depth_first, find_leaping, heavy_first
from critedge.core.structures.arrays import Array, IndexArray, indices_of, pair_keys, running_sums
from critedge.core.structures.graph import connect

#: The largest cuts that are listed in full.
MOST_EDGES = 3
#: The series that holds the bridges.
BRIDGES = 0


@dataclass(frozen=True)
class DepthFirstForest:
    """The arrays of `depth_first`. Vertex ``v`` has the subtree ``v .. end[v] - 1``."""

    parent: IndexArray
    edge: IndexArray
    node: IndexArray
    upper_end: IndexArray
    end: IndexArray

    @classmethod
    def of(cls, node_count: int, tails: IndexArray, heads: IndexArray, first: int = 0) -> Self:
        rows = depth_first(node_count, tails, heads, first)
        rank, size = heavy_first(rows[0])
        order = np.empty_like(rank)
        order[rank] = np.arange(len(rank), dtype=np.int32)
        parent, edge, node, upper_end = rows.take(order, axis=1)
        renamed = np.append(rank, np.int32(-1))
        return cls(renamed[parent], edge, node, renamed[upper_end], (rank + size)[order])

    @cached_property
    def back_edges(self) -> IndexArray:
        return indices_of(self.upper_end >= 0)

    @cached_property
    def root(self) -> IndexArray:
        roots = indices_of(self.parent < 0)
        return np.repeat(roots, self.end[roots] - roots)

    def sums_before(self, values: Array) -> Array:
        """Running sums in preorder of one value per node: a subtree's sum is a difference."""
        at_vertices = values.take(self.node, axis=0)
        at_vertices[self.back_edges] = 0
        return running_sums(at_vertices)

    def first_leaping(self, back_edges: IndexArray) -> IndexArray:
        return find_leaping(self.parent, self.upper_end, np.ascontiguousarray(back_edges))

    def labels(self, seed: int) -> Array:
        """For each edge, the XOR of the random bits of the back edges that leap over it."""
        bits = np.zeros(len(self.end) + 1, np.uint64)
        drawn = np.random.default_rng(seed).bit_generator.random_raw(len(self.back_edges))
        bits[self.back_edges + 1] = drawn
        np.bitwise_xor.at(bits, self.upper_end[self.back_edges] + 1, drawn)
        before = np.bitwise_xor.accumulate(bits)
        return before[self.end] ^ before[:-1]

    def identities(self) -> list[IndexArray]:
        """For each edge: the first back edge that leaps over it, the last, and their number.

        Two edges are in series if these agree.
        """
        ending_at = np.bincount(self.upper_end[self.back_edges], minlength=len(self.end))
        before = running_sums((self.upper_end >= 0) - ending_at)
        count = before[self.end] - before[:-1]
        return [
            self.first_leaping(self.back_edges),
            self.first_leaping(self.back_edges[::-1]),
            count,
        ]


@dataclass(frozen=True)
class SmallCuts:
    forest: DepthFirstForest
    #: Series ``s`` is the vertices ``members[start[s]:start[s + 1]]``, in ascending order.
    members: IndexArray
    start: IndexArray
    #: Rows of three series that make a cut. Chance could add a false one, but hide none.
    triples: IndexArray

    @classmethod
    def find(
        cls, node_count: int, tails: IndexArray, heads: IndexArray, root: int, most_edges: int
    ) -> Self:
        forest = DepthFirstForest.of(node_count, tails, heads, root)
        members, start, labels = _series(forest)
        if most_edges < MOST_EDGES:
            return cls(forest, members, start, np.empty((0, 3), np.int32))
        # With one edge left of each series, and no bridge, no cut has fewer than three edges.
        kept = forest.edge[members[start[1:-1]]]
        others = np.ones(len(tails), bool)
        others[kept] = False
        merged = connect(node_count, tails[others], heads[others])
        triples = _triples(merged[tails[kept]], merged[heads[kept]], labels)
        return cls(forest, members, start, triples + 1)


def _series(forest: DepthFirstForest) -> tuple[IndexArray, IndexArray, Array]:
    """The members and start of each series, and the label of each but the bridges."""
    identities = forest.identities()
    for seed in itertools.count():
        labels = forest.labels(seed)
        order = np.argsort(labels).astype(np.int32)
        is_same = np.diff(labels[order]) == 0
        # Two series that drew one label would hide cuts, so that is ruled out and not left to odds.
        if not any(np.diff(each[order])[is_same].any() for each in identities):
            break
    # Series are sorted by their first vertex, which keeps near edges near in memory.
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

    If such a cut has a back edge, then among those that leap over one of its tree edges, that is
    the first, the last, or the one that ends deepest. The labels of these two give that of the
    third. The cuts of three tree edges survive when the back edges are contracted. Those are at
    least a third of all edges, so repeating this takes linear time.
    """
    edges, found = indices_of(tails != heads), [np.empty((0, 3), np.int32)]
    by_label = np.argsort(labels).astype(np.int32)
    ascending = labels[by_label]
    while len(edges):
        count = int(max(tails[edges].max(), heads[edges].max())) + 1
        forest = DepthFirstForest.of(count, tails[edges], heads[edges])
        back_edges, inner = (
            forest.back_edges,
            indices_of((forest.parent >= 0) & (forest.upper_end < 0)),
        )
        own = edges[forest.edge[inner]]
        for order in (
            back_edges,
            back_edges[::-1],
            back_edges[np.argsort(-forest.upper_end[back_edges], kind="stable")],
        ):
            partner = edges[forest.edge[forest.first_leaping(order)[inner]]]
            wanted = labels[own] ^ labels[partner]
            turn = np.argsort(wanted)  # searching in order is several times quicker
            third = np.empty_like(own)
            third[turn] = by_label.take(ascending.searchsorted(wanted[turn]), mode="clip")
            found.append(np.column_stack([own, partner, third])[labels[third] == wanted])
        contracted = edges[forest.edge[back_edges]]
        merged = connect(count, tails[contracted], heads[contracted])
        tails, heads = merged.take(tails, mode="clip"), merged.take(heads, mode="clip")
        edges = own[tails[own] != heads[own]]
    triples = np.sort(np.concatenate(found), axis=1)
    keys = pair_keys(triples[:, 0], triples[:, 1])
    return triples[np.unique(keys, return_index=True)[1]]
