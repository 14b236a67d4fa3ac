"""A union-find structure to which failed vertices are restored, with rollback."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.joining import join_gain
from cython.cimports.critedge.core.structures.native import Flags, Index, Indices

# What restoring a vertex costs, besides its arcs.
VISIT_STEPS = cython.declare(Index, 2)


class UnionFind:
    """It starts with every owner failed. Connectivity is only added to, so nothing cancels."""

    def __init__(self, vertices: Any, node_counts: Any) -> None:
        self.graph, self.is_signed, self.self_served = (
            vertices.graph,
            vertices.is_signed,
            vertices.self_served,
        )
        self.first_member, self.members = vertices.members_by_owner
        count = self.graph.node_count
        self.is_alive = np.less(vertices.owner, 0).view(np.uint8)
        self.parent, self.size = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
        self.mass, self.node_counts = (
            np.array(self.graph.mass),
            np.array(node_counts, np.int32, order="C"),
        )
        self.log = np.empty(2 * count, np.int32)
        self.depth = self.steps = 0
        self.mass_error = vertices.error_share * abs(np.asarray(self.graph.mass))
        self.former_mass, self.former_error, self.value = np.zeros((3, 2 * count + 1))

    def root(self, vertex: Index) -> Index:
        while self.parent[vertex] != vertex:
            vertex = self.parent[vertex]
        return vertex

    def restore(self, owner: Index) -> cython.void:
        index: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            self.restore_vertex(self.members[index])

    def restore_vertex(self, vertex: Index) -> cython.void:
        self.is_alive[vertex], self.log[self.depth] = True, ~vertex
        self.depth += 1
        self.value[self.depth] = self.value[self.depth - 1] + self.self_served[vertex]
        self.steps += VISIT_STEPS + self.graph.start[vertex + 1] - self.graph.start[vertex]
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            if self.is_alive[self.graph.head[arc]]:
                self.join(self.root(vertex), self.root(self.graph.head[arc]))

    def attach(self, owner: Index) -> cython.void:
        """Join each failed vertex to one living neighbour, as a leaf that carries no path."""
        index: Index
        arc: Index
        for index in range(self.first_member[owner], self.first_member[owner + 1]):
            vertex: Index = self.members[index]
            if self.parent[vertex] != vertex or self.size[vertex] > 1:
                continue
            for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
                self.steps += 1
                if self.is_alive[self.graph.head[arc]]:
                    self.join(self.root(self.graph.head[arc]), vertex)
                    self.value[self.depth] += self.self_served[vertex]
                    break

    def join(self, one: Index, other: Index) -> cython.void:
        if one == other:
            return
        if self.size[one] < self.size[other]:
            one, other = other, one
        self.log[self.depth], self.former_mass[self.depth] = other, self.mass[one]
        self.former_error[self.depth] = self.mass_error[one]
        self.depth += 1
        gain: cython.double = join_gain(self.mass[one], self.mass[other], self.is_signed)
        self.value[self.depth] = self.value[self.depth - 1] + gain
        if self.mass_error[one] or self.mass_error[other]:
            self.is_unsure |= self.is_balanced(one) or self.is_balanced(other)
        self.mass_error[one] += self.mass_error[other]
        self.parent[other] = one
        self.size[one] += self.size[other]
        self.mass[one] += self.mass[other]
        column: Index
        for column in range(self.node_counts.shape[1]):
            self.node_counts[one, column] += self.node_counts[other, column]

    def is_balanced(self, piece: Index) -> cython.bint:
        """Whether a piece's demand and supply are too close for floats to order them."""
        return abs(self.mass[piece]) < self.mass_error[piece]

    def rewind(self, depth: Index) -> cython.void:
        column: Index
        while self.depth > depth:
            self.depth -= 1
            other: Index = self.log[self.depth]
            if other < 0:
                self.is_alive[~other] = False
                continue
            one: Index = self.parent[other]
            self.parent[other], self.mass[one] = other, self.former_mass[self.depth]
            self.mass_error[one] = self.former_error[self.depth]
            self.size[one] -= self.size[other]
            for column in range(self.node_counts.shape[1]):
                self.node_counts[one, column] -= self.node_counts[other, column]

    def matters(self, owner: Index) -> cython.bint:
        """Whether restoring a failed owner would gain anything.

        The gain is counted from 0, so that rounding cannot lose it in a large total.
        """
        depth: Index = self.depth
        value: cython.double = self.value[depth]
        self.value[depth], self.is_unsure = 0, False
        self.restore(owner)
        gain: cython.double = self.value[self.depth]
        self.rewind(depth)
        self.value[depth] = value
        return gain > 0 or self.is_unsure


def without_redundant(vertices: Any, failed: Any) -> Any:
    """The same damage, without the owners that add nothing to it.

    The dearest are tried first, and of equals those of least degree.
    """
    forest: UnionFind = UnionFind(vertices, np.empty((len(vertices.owner), 0)))
    result = failed.copy()
    is_failed: Flags = result.view(np.uint8)
    degrees = np.bincount(vertices.owner + 1, np.diff(vertices.graph.start))[1:]
    order: Indices = np.lexsort((degrees, -vertices.costs, failed)).astype(np.int32)
    index: Index
    with cython.nogil:
        for index in range(order.shape[0]):
            owner: Index = order[index]
            if not is_failed[owner] or not forest.matters(owner):
                forest.restore(owner)
                is_failed[owner] = False
    return result
