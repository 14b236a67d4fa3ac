"""The best partition of a tiny graph, by trying all that could be: quicker than one cycle."""

import cython
import numpy as np
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import Index, Indices, Reals, Weight
from cython.cimports.libc.math import INFINITY

from critedge.core.structures.arrays import IndexArray

#: Eleven nodes have 678,570 partitions, and each further node multiplies that by six or more.
MOST_NODES = 11


def best_of_all(graph: Graph, limit: Weight) -> IndexArray:
    """The cheapest of the most damaging partitions within `limit`."""
    enumeration: _Enumeration = _Enumeration(graph, limit)
    with cython.nogil:
        enumeration.place(0, 0, 0, 0)
    return np.asarray(enumeration.best_label)


@cython.final
@cython.cclass
class _Enumeration:
    graph: Graph
    limit: Weight
    label: Indices
    part_mass: Reals
    best_label: Indices
    best_cut: Weight
    best_pairs: cython.double

    def __init__(self, graph: Graph, limit: Weight) -> None:
        self.graph, self.limit, self.best_pairs = graph, limit, INFINITY
        self.label, self.best_label = np.zeros((2, graph.node_count), np.int32)
        self.part_mass = np.zeros(graph.node_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def place(self, node: Index, parts: Index, cut: Weight, pairs: cython.double) -> cython.void:
        """Try `node` in each part so far and in a new one. Neither measure can fall later."""
        if cut > self.limit or pairs > self.best_pairs:
            return
        if pairs == self.best_pairs and cut >= self.best_cut:
            return
        part: Index
        if node == self.graph.node_count:
            self.best_cut, self.best_pairs = cut, pairs
            for part in range(node):
                self.best_label[part] = self.label[part]
            return
        for part in range(parts, -1, -1):
            mass: cython.double = self.part_mass[part]
            self.label[node], self.part_mass[part] = part, mass + self.graph.mass[node]
            added: cython.double = mass * self.graph.mass[node]
            self.place(node + 1, max(parts, part + 1), cut + self.severed(node), pairs + added)
            self.part_mass[part] = mass

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def severed(self, node: Index) -> Weight:
        """The weight from `node` to earlier nodes in other parts."""
        weight: Weight = 0
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            other: Index = self.graph.head[arc]
            if other < node and self.label[other] != self.label[node]:
                weight += self.graph.weight[arc]
        return weight
