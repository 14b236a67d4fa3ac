"""The adjacency arrays that every kernel reads, and the ways to derive one graph from another.

A partition is an array of labels, one per node, each below the node count.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.critedge.core.structures.memory import new_indices, new_reals, new_weights
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.structures.arrays import IndexArray, RealArray, WeightArray

# Visiting a node takes about as long as reading this many arcs.
NODE_STEPS = 4
STEPS_PER_NODE = cython.declare(Count, NODE_STEPS)


class Graph:
    """An undirected graph with no loops or parallel edges, each edge stored as two arcs.

    The arcs of node ``v`` are ``start[v] .. start[v + 1] - 1``. A node's `mass` is the
    total node weight that it stands for, and `inner_pairs` counts the pairs that contraction has
    hidden within nodes. `size` is the steps that one pass over the graph takes.
    """

    def __init__(
        self, start: IndexArray, head: IndexArray, weight: WeightArray, mass: RealArray
    ) -> None:
        self.inner_pairs = 0.0
        self.assemble(start, head, weight, mass)

    def assemble(self, start: Indices, head: Indices, weight: Weights, mass: Reals) -> cython.void:
        self.start, self.head, self.weight, self.mass = start, head, weight, mass
        self.node_count: int = mass.shape[0]
        self.arc_count: int = head.shape[0]
        self.size: int = self.arc_count + STEPS_PER_NODE * self.node_count

    def with_mass(self, mass: RealArray) -> Graph:
        return Graph(self.start, self.head, self.weight, mass)

    def total_weight(self) -> int:
        twice: Weight = 0
        arc: Index
        for arc in range(self.arc_count):
            twice += self.weight[arc]
        return twice // 2

    def edges(self) -> tuple[IndexArray, IndexArray, WeightArray]:
        """Each edge once: its lower end, its higher end and its weight."""
        count: Index = self.arc_count // 2
        result = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int64)
        tails: Indices = result[0]
        heads: Indices = result[1]
        weights: Weights = result[2]
        edge: Index = 0
        node: Index
        arc: Index
        for node in range(self.node_count):
            for arc in range(self.start[node], self.start[node + 1]):
                if node < self.head[arc]:
                    tails[edge], heads[edge], weights[edge] = node, self.head[arc], self.weight[arc]
                    edge += 1
        return result

    def edge_numbers(self) -> IndexArray:
        """For each arc, the place of its edge in `edges`."""
        twins = self.twins()
        is_first = np.arange(self.arc_count) < twins
        number = np.cumsum(is_first, dtype=np.int32) - np.int32(1)
        return np.where(is_first, number, number[twins])

    def crossings(self, labels: Indices) -> WeightArray:
        """For each node, the weight of its edges to other parts."""
        result = np.empty(self.node_count, np.int64)
        leaving: Weights = result
        node: Index
        arc: Index
        with cython.nogil:
            for node in range(self.node_count):
                weight: Weight = 0
                for arc in range(self.start[node], self.start[node + 1]):
                    if labels[self.head[arc]] != labels[node]:
                        weight += self.weight[arc]
                leaving[node] = weight
        return result

    def cut_weight(self, labels: Indices) -> int:
        """The total weight of the edges between parts."""
        twice: Weight = 0
        node: Index
        arc: Index
        with cython.nogil:
            for node in range(self.node_count):
                for arc in range(self.start[node], self.start[node + 1]):
                    if labels[self.head[arc]] != labels[node]:
                        twice += self.weight[arc]
        return twice // 2

    def components(self, labels: Indices) -> IndexArray:
        """Split every part into its connected pieces, numbered in order of their first node."""
        return self.overlay(labels, labels)

    def overlay(self, labels: Indices, others: Indices) -> IndexArray:
        """The connected pieces that neither of two partitions cuts."""
        result = np.empty(self.node_count, np.int32)
        piece: Indices = result
        queue: Indices = new_indices(self.node_count + 1)
        with cython.nogil:
            self.find_pieces(labels, others, piece, queue)
        return result

    def breadth_first_ranks(self) -> IndexArray:
        """A renumbering under which neighbours lie close together in memory."""
        whole, ranks = np.zeros(self.node_count, np.int32), np.empty(self.node_count, np.int32)
        order = np.empty(self.node_count + 1, np.int32)
        self.find_pieces(whole, whole, ranks, order)
        ranks[order[: self.node_count]] = np.arange(self.node_count, dtype=np.int32)
        return ranks

    def find_pieces(
        self, labels: Indices, others: Indices, piece: Indices, queue: Indices
    ) -> Index:
        """Fill in the overlay's pieces, and count them. `queue` needs one place to spare."""
        piece[: self.node_count] = NONE
        queued: Index = 0
        count: Index = 0
        root: Index
        for root in range(self.node_count):
            if piece[root] == NONE:
                piece[root], queue[queued] = count, root
                queued = _flood(self, labels, others, piece, queue, queued)
                count += 1
        return count

    def contract(self, labels: Indices) -> Graph:
        """One node per part. Nodes labelled -1 are left out, with their edges."""
        count: Index = label_count(labels)
        # Each part's nodes as a linked list, and where its arc from the latest part stands.
        first: Indices = new_indices(count)
        following: Indices = new_indices(self.node_count)
        slot: Indices = new_indices(count)
        coarse: Graph = Graph.__new__(Graph)
        coarse.start, coarse.mass = new_indices(count + 1), new_reals(count)
        coarse.head, coarse.weight = new_indices(self.arc_count), new_weights(self.arc_count)
        coarse.inner_pairs, coarse.start[0] = self.inner_pairs, 0
        node: Index
        part: Index
        with cython.nogil:
            first[:] = NONE
            slot[:] = NONE
            for node in range(self.node_count - 1, -1, -1):
                if labels[node] != NONE:
                    following[node] = first[labels[node]]
                    first[labels[node]] = node
            for part in range(count):
                coarse.start[part + 1], coarse.mass[part] = coarse.start[part], 0
                node = first[part]
                while node != NONE:
                    _absorb(self, node, labels, coarse, slot)
                    node = following[node]
        _trim(coarse)
        return coarse

    def subgraph(self, nodes: IndexArray) -> Graph:
        """The graph that `nodes` induce, numbered in their order."""
        labels = np.full(self.node_count, NONE, np.int32)
        labels[nodes] = np.arange(len(nodes), dtype=np.int32)
        return self.contract(labels)

    def twins(self) -> IndexArray:
        """For each arc, the arc that runs the other way."""
        result = np.empty(self.arc_count, np.int32)
        twin: Indices = result
        inward: Indices = np.empty(self.arc_count, np.int32)
        source: Indices = np.empty(self.arc_count, np.int32)
        slot: Indices = np.array(self.start)
        node: Index
        arc: Index
        with cython.nogil:
            for node in range(self.node_count):
                for arc in range(self.start[node], self.start[node + 1]):
                    inward[slot[self.head[arc]]] = arc
                    source[slot[self.head[arc]]] = node
                    slot[self.head[arc]] += 1
            for node in range(self.node_count):
                for arc in range(self.start[node], self.start[node + 1]):
                    slot[source[arc]] = inward[arc]
                for arc in range(self.start[node], self.start[node + 1]):
                    twin[arc] = slot[self.head[arc]]
        return result


def from_edges(tails: Indices, heads: Indices, weights: Weights, mass: Reals) -> Graph:
    """Build a graph from an edge list. Parallel edges add up and loops are dropped."""
    nodes: Index = mass.shape[0]
    start = np.zeros(nodes + 1, np.int32)
    start[1:] = np.cumsum(np.bincount(tails, minlength=nodes) + np.bincount(heads, minlength=nodes))
    arcs: Index = start[nodes]
    multigraph: Graph = Graph(start, np.empty(arcs, np.int32), np.empty(arcs, np.int64), mass)
    slot: Indices = start.copy()
    edge: Index
    with cython.nogil:
        for edge in range(tails.shape[0]):
            multigraph.head[slot[tails[edge]]] = heads[edge]
            multigraph.weight[slot[tails[edge]]] = weights[edge]
            slot[tails[edge]] += 1
            multigraph.head[slot[heads[edge]]] = tails[edge]
            multigraph.weight[slot[heads[edge]]] = weights[edge]
            slot[heads[edge]] += 1
    return multigraph.contract(np.arange(nodes, dtype=np.int32))


def pairs_by_part(labels: Indices, mass: Reals) -> RealArray:
    """The ordered pairs within each part, each counted as the product of its masses.

    Nothing is subtracted: a part's square less its nodes' own squares would lose every light
    pair beside one heavy node.
    """
    result = np.zeros(label_count(labels))
    pairs: Reals = result
    so_far: Reals = new_reals(pairs.shape[0])
    node: Index
    with cython.nogil:
        so_far[:] = 0
        for node in range(labels.shape[0]):
            pairs[labels[node]] += 2 * so_far[labels[node]] * mass[node]
            so_far[labels[node]] += mass[node]
    return result


def connect(node_count: Index, tails: Indices, heads: Indices) -> IndexArray:
    """The components of an edge list, numbered in order of their first node."""
    result = np.empty(node_count, np.int32)
    parent: Indices = result
    with cython.nogil:
        join_ends(parent, tails, heads)
    return result


def join_ends(parent: Indices, tails: Indices, heads: Indices) -> Index:
    """Fill `parent` as `connect` would, and return the number of components."""
    count: Index = 0
    edge: Index
    node: Index
    for node in range(parent.shape[0]):
        parent[node] = node
    for edge in range(tails.shape[0]):
        one: Index = _root(parent, tails[edge])
        other: Index = _root(parent, heads[edge])
        parent[max(one, other)] = min(one, other)
    # A parent precedes its children, so it already holds its component's number.
    for node in range(parent.shape[0]):
        if parent[node] == node:
            parent[node] = count
            count += 1
        else:
            parent[node] = parent[parent[node]]
    return count


def label_count(labels: Indices) -> Index:
    count: Index = 0
    node: Index
    for node in range(labels.shape[0]):
        count = max(count, labels[node] + 1)
    return count


@cython.cfunc
def _trim(graph: Graph) -> cython.void:
    """Shorten a new graph's arrays of arcs to the part that it has filled."""
    used: Index = graph.start[graph.mass.shape[0]]
    head: Indices = new_indices(used)
    weight: Weights = new_weights(used)
    arc: Index
    with cython.nogil:
        for arc in range(used):
            head[arc], weight[arc] = graph.head[arc], graph.weight[arc]
    graph.assemble(graph.start, head, weight, graph.mass)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _root(parent: Indices, node: Index) -> Index:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _flood(
    graph: Graph, labels: Indices, others: Indices, piece: Indices, queue: Indices, front: Index
) -> Index:
    """Spread the piece at the queue's front within its two parts. Returns the queue's length."""
    label: Index = labels[queue[front]]
    other_label: Index = others[queue[front]]
    number: Index = piece[queue[front]]
    queued: Index = front + 1
    arc: Index
    while front < queued:
        node: Index = queue[front]
        front += 1
        for arc in range(graph.start[node], graph.start[node + 1]):
            other: Index = graph.head[arc]
            # Without branches, because the processor could not predict them.
            is_new: Index = (
                (labels[other] == label) & (others[other] == other_label) & (piece[other] == NONE)
            )
            piece[other] += is_new * (number - NONE)
            queue[queued] = other
            queued += is_new
    return queued


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _absorb(fine: Graph, node: Index, labels: Indices, coarse: Graph, slot: Indices) -> cython.void:
    """Add a node's mass and arcs to its part, which is the last one that `coarse` has so far."""
    part: Index = labels[node]
    coarse.inner_pairs += 2 * coarse.mass[part] * fine.mass[node]
    coarse.mass[part] += fine.mass[node]
    arc: Index
    for arc in range(fine.start[node], fine.start[node + 1]):
        other: Index = labels[fine.head[arc]]
        if other == part or other == NONE:  # noqa: SIM109
            continue
        if slot[other] >= coarse.start[part]:
            coarse.weight[slot[other]] += fine.weight[arc]
        else:
            slot[other] = coarse.start[part + 1]
            coarse.head[slot[other]] = other
            coarse.weight[slot[other]] = fine.weight[arc]
            coarse.start[part + 1] += 1
