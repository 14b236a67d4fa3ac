"""A load for each edge, such that failures part no more pairs than their loads add up to.

Any routing of the pairs gives such loads, since a pair that is parted has lost its route. Against
one or two failures, the small cuts give much tighter ones. Pairs are unordered here.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.pairs.choices import FAILED, OPEN
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.heap import Heap
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Bits,
    Index,
    Reals,
    Weight,
    random_below,
    random_bits,
)

# An edge's length is the shortest, plus up to the longest times the fourth power of its load for
# its weight, relative to the busiest edge.
LONGEST = cython.declare(cython.double, 2.0**30)
SHORTEST = cython.declare(cython.double, 2.0**18)
# Stands in for a load of 0, which must not be divided by.
TINY = cython.declare(cython.double, 1e-300)
# What a tree of shortest paths costs.
TREE_PASSES = cython.declare(Index, 5)


class EdgeLoads:
    """Edges are numbered as in `Graph.edges`, and each has a `state` that the caller sets."""

    def __init__(self, graph: Graph, counter: StepCounter) -> None:
        self.graph, self.counter, self.random = graph, counter, 0
        self.tails, self.heads, self.weight = graph.edges()
        self.edge_of = graph.edge_numbers()
        nodes, edges = graph.node_count, graph.arc_count // 2
        self.state, self.heap = np.zeros(edges, np.uint8), Heap(nodes)
        self.order, self.parent, self.parent_edge, self.next_arc, self.piece = np.zeros(
            (5, nodes), np.int32
        )
        self.below, self.piece_mass = np.zeros((2, nodes))
        self.most_below, self.least_below, self.length = np.zeros((3, edges))
        self.label, self.crossing = np.zeros(edges, np.uint64), np.zeros(nodes, np.uint64)
        self.table = np.zeros(2 << edges.bit_length(), np.int32)

    def can_fail(self, edge: Index, budget: Weight) -> cython.bint:
        return self.state[edge] == OPEN and self.weight[edge] <= budget

    def find_forest(self) -> cython.double:
        """Find a depth-first forest of what is left. Returns half the sum of its squared masses."""
        node: Index
        squares: cython.double = 0
        self.piece[:] = NONE
        self.reached = 0
        for node in range(self.graph.node_count):
            if self.piece[node] == NONE:
                self.descend(node)
        self.sum_below()
        for node in range(self.graph.node_count):
            if self.parent[node] == NONE:
                self.piece_mass[node] = self.below[node]
                squares += self.below[node] * self.below[node]
        return squares / 2

    def descend(self, root: Index) -> cython.void:
        node: Index = root
        self.piece[root], self.parent[root], self.parent_edge[root] = root, NONE, NONE
        self.order[self.reached], self.next_arc[root] = root, self.graph.start[root]
        self.reached += 1
        while node != NONE:
            arc: Index = self.next_arc[node]
            if arc == self.graph.start[node + 1]:
                node = self.parent[node]
                continue
            self.next_arc[node] += 1
            other: Index = self.graph.head[arc]
            if self.piece[other] == NONE and self.state[self.edge_of[arc]] != FAILED:
                self.piece[other], self.parent[other] = root, node
                self.parent_edge[other], self.next_arc[other] = (
                    self.edge_of[arc],
                    self.graph.start[other],
                )
                self.order[self.reached], node = other, other
                self.reached += 1

    def sum_below(self) -> cython.void:
        index: Index
        for index in range(self.graph.node_count):
            self.below[index] = self.graph.mass[index]
        for index in range(self.graph.node_count - 1, -1, -1):
            node: Index = self.order[index]
            if self.parent[node] != NONE:
                self.below[self.parent[node]] += self.below[node]

    def parted(self, node: Index, mass: cython.double) -> cython.double:
        """The pairs between this much of a node's piece and the rest of it."""
        return mass * max(self.piece_mass[self.piece[node]] - mass, 0)

    def of_bridges(self, loads: Reals) -> cython.void:
        """After `find_forest`: the loads for one failure, which are what each bridge parts.

        Each back edge draws random bits, and a tree edge's label is the XOR of those that leap over
        it. So a bridge has the label 0.
        """
        edge: Index
        index: Index
        self.crossing[:] = 0
        for edge in range(self.state.shape[0]):
            tail, head = self.tails[edge], self.heads[edge]
            loads[edge], self.label[edge] = 0, 0
            if (
                self.state[edge] != FAILED
                and self.parent_edge[tail] != edge
                and self.parent_edge[head] != edge
            ):
                self.label[edge] = random_bits(cython.address(self.random))
                self.crossing[tail] ^= self.label[edge]
                self.crossing[head] ^= self.label[edge]
        for index in range(self.graph.node_count - 1, -1, -1):
            node: Index = self.order[index]
            if self.parent[node] != NONE:
                self.crossing[self.parent[node]] ^= self.crossing[node]
                self.label[self.parent_edge[node]] = self.crossing[node]
                if not self.crossing[node]:
                    loads[self.parent_edge[node]] = self.parted(node, self.below[node])

    def of_two_cuts(self, loads: Reals) -> cython.void:
        """After `of_bridges`: the loads for two failures.

        Edges with one label are in series: they lie on one path from the root, and any two are a
        cut. That cuts off what is below the one and not below the other. Each edge's load is half
        of the worst cut that it could be in.
        """
        edge: Index
        self.table[:] = NONE
        for edge in range(self.state.shape[0]):
            if self.label[edge] and self.state[edge] == OPEN:
                first: Index = self.class_of(edge)
                mass: cython.double = 0
                if self.parent_edge[self.tails[edge]] == edge:
                    mass = self.below[self.tails[edge]]
                elif self.parent_edge[self.heads[edge]] == edge:
                    mass = self.below[self.heads[edge]]
                loads[edge] = mass
                self.most_below[first] = (
                    mass if first == edge else max(self.most_below[first], mass)
                )
                self.least_below[first] = (
                    mass if first == edge else min(self.least_below[first], mass)
                )
        for edge in range(self.state.shape[0]):
            if self.label[edge] and self.state[edge] == OPEN:
                first = self.class_of(edge)
                mass = max(
                    self.most_below[first] - loads[edge], loads[edge] - self.least_below[first]
                )
                mass = min(mass, self.piece_mass[self.piece[self.tails[edge]]] / 2)
                loads[edge] = self.parted(self.tails[edge], mass) / 2

    def class_of(self, edge: Index) -> Index:
        """The first edge that was met with the same label, from a hash table."""
        mask: Bits = self.table.shape[0] - 1
        slot: Bits = self.label[edge] & mask
        while self.table[slot] != NONE and self.label[self.table[slot]] != self.label[edge]:
            slot = (slot + 1) & mask
        if self.table[slot] == NONE:
            self.table[slot] = edge
        return self.table[slot]

    def add_tree(self, loads: Reals, share: cython.double, budget: Weight) -> cython.void:
        """Move a share of every pair to a tree of shortest paths that shuns the busy edges."""
        edge: Index
        node: Index
        busiest: cython.double = TINY
        for edge in range(self.state.shape[0]):
            self.length[edge] = (
                loads[edge] / self.weight[edge] if self.can_fail(edge, budget) else 0
            )
            busiest = max(busiest, self.length[edge])
            loads[edge] *= 1 - share
        for edge in range(self.state.shape[0]):
            square: cython.double = (self.length[edge] / busiest) * (self.length[edge] / busiest)
            if self.can_fail(edge, budget):
                self.length[edge] = SHORTEST + LONGEST * square * square
        self.piece[:] = NONE
        self.reached = 0
        first: Index = random_below(cython.address(self.random), self.graph.node_count)
        for node in range(self.graph.node_count):
            if self.piece[(first + node) % self.graph.node_count] == NONE:
                self.grow((first + node) % self.graph.node_count)
        self.sum_below()
        for node in range(self.graph.node_count):
            self.piece_mass[node] = self.below[node]
        for node in range(self.graph.node_count):
            if self.parent[node] != NONE:
                loads[self.parent_edge[node]] += share * self.parted(node, self.below[node])
        self.counter.steps += TREE_PASSES * self.graph.size

    def grow(self, root: Index) -> cython.void:
        """Dijkstra's algorithm."""
        arc: Index
        self.parent[root] = NONE
        self.heap.offer(root, 0)
        while self.heap.size:
            node: Index = self.heap.pop()
            self.piece[node], self.order[self.reached] = root, node
            self.reached += 1
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                other, edge = self.graph.head[arc], self.edge_of[arc]
                if self.piece[other] != NONE or self.state[edge] == FAILED:
                    continue
                distance: Weight = self.heap.key[node] + cython.cast(Weight, self.length[edge])
                if not self.heap.holds(other) or distance < self.heap.key[other]:
                    self.heap.offer(other, distance)
                    self.parent[other], self.parent_edge[other] = node, edge
