"""Route pairs of nodes along shortest-path trees, and count the load on each edge."""

import cython
import numpy as np
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.heap import Heap
from cython.cimports.critedge.core.structures.native import (
    Count,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.structures.arrays import RealArray

# A length of 1, in the whole numbers that the heap orders.
UNIT = cython.declare(Weight, 1 << 40)
# What taking a node from the heap costs.
HEAP_STEPS = cython.declare(Count, 8)


@cython.final
@cython.cclass
class Router:
    """Routes the pairs that are closer than 1. Edges are numbered as in `Graph.edges`."""

    graph: Graph
    counter: StepCounter
    edge_of: Indices
    length: Weights
    heap: Heap

    tree: Indices  # the nodes reached, nearest first
    tree_size: Index
    in_tree: Indices  # the number of the last tree that settled each node
    tree_number: Index
    parent: Indices
    parent_edge: Indices
    mass_below: Reals
    sources_below: Reals

    def __init__(self, graph: Graph, counter: StepCounter) -> None:
        self.graph, self.counter, self.heap = graph, counter, Heap(graph.node_count)
        self.edge_of = graph.edge_numbers()
        self.tree, self.in_tree, self.parent, self.parent_edge = np.zeros(
            (4, graph.node_count), np.int32
        )
        self.mass_below, self.sources_below = np.zeros((2, graph.node_count))

    def set_lengths(self, lengths: RealArray) -> None:
        """Give each edge a length from 0 to 1. Among equally short paths, fewer edges win."""
        self.length = ((lengths * UNIT).astype(np.int64) + 1)[np.asarray(self.edge_of)]

    def route(self, sources: Indices, bounds: Indices, loads: Reals) -> float:
        """Route from each group ``sources[bounds[i]:bounds[i + 1]]`` along its first node's tree.

        Adds to `loads`, and returns the pairs routed, which never pair a node with itself.
        """
        routed: cython.double = 0
        group: Index
        with cython.nogil:
            for group in range(bounds.shape[0] - 1):
                if self.counter.tick(self.grow(sources[bounds[group]])):
                    break
                routed += self.load(sources[bounds[group] : bounds[group + 1]], loads)
        return routed

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def grow(self, root: Index) -> Count:
        """Dijkstra's algorithm out to a distance of 1. Returns the steps that it took."""
        self.tree_number += 1
        self.tree_size = 0
        self.heap.offer(root, 0)
        steps: Count = 0
        arc: Index
        while self.heap.size:
            node: Index = self.heap.pop()
            self.in_tree[node] = self.tree_number
            self.tree[self.tree_size] = node
            self.tree_size += 1
            self.mass_below[node] = self.graph.mass[node]
            self.sources_below[node] = 0
            steps += HEAP_STEPS + self.graph.start[node + 1] - self.graph.start[node]
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                other: Index = self.graph.head[arc]
                distance: Weight = self.heap.key[node] + self.length[arc]
                if distance >= UNIT or self.in_tree[other] == self.tree_number:
                    continue
                if not self.heap.holds(other) or distance < self.heap.key[other]:
                    self.heap.offer(other, distance)
                    self.parent[other], self.parent_edge[other] = node, self.edge_of[arc]
        return steps

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def load(self, sources: Indices, loads: Reals) -> cython.double:
        """Route each source in the tree to every other node of the tree."""
        sending: cython.double = 0
        reached: cython.double = 0
        routed: cython.double = 0
        index: Index
        for index in range(self.tree_size):
            reached += self.graph.mass[self.tree[index]]
        for index in range(sources.shape[0]):
            node: Index = sources[index]
            if self.in_tree[node] == self.tree_number:
                self.sources_below[node] = self.graph.mass[node]
                sending += self.graph.mass[node]
                routed += self.graph.mass[node] * (reached - self.graph.mass[node])
        for index in range(self.tree_size - 1, 0, -1):
            node = self.tree[index]
            below: cython.double = self.mass_below[node]
            inside: cython.double = self.sources_below[node]
            loads[self.parent_edge[node]] += inside * (reached - below) + (sending - inside) * below
            self.mass_below[self.parent[node]] += below
            self.sources_below[self.parent[node]] += inside
        return routed
