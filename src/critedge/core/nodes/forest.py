"""A union-find forest to which vertices are restored, and which can go back in time."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.joining import joining
from cython.cimports.critedge.core.structures.native import Flags, Index, Indices


class Forest:
    """It starts with every owner failed. Connectivity only adds up, so it rounds well."""

    def __init__(self, vertices: Any, tally: Any) -> None:
        self.graph, self.is_signed, self.own = vertices.graph, vertices.is_signed, vertices.own
        self.first_member, self.members = vertices.holdings
        count = self.graph.node_count
        self.is_alive = np.less(vertices.owner, 0).view(np.uint8)
        self.parent, self.size = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
        self.mass, self.tally = np.array(self.graph.mass), np.array(tally, np.int32, order="C")
        self.log = np.empty(2 * count, np.int32)
        self.depth = self.steps = 0
        self.doubt = vertices.error_share * abs(np.asarray(self.graph.mass))
        self.former_mass, self.former_doubt, self.value = np.zeros((3, 2 * count + 1))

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
        self.value[self.depth] = self.value[self.depth - 1] + self.own[vertex]
        self.steps += 2 + self.graph.start[vertex + 1] - self.graph.start[vertex]
        arc: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            if self.is_alive[self.graph.head[arc]]:
                self.join(self.root(vertex), self.root(self.graph.head[arc]))

    def attach(self, owner: Index) -> cython.void:
        """Hang each failed vertex on one living neighbour. No path leads through it then."""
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
                    self.value[self.depth] += self.own[vertex]
                    break

    def join(self, one: Index, other: Index) -> cython.void:
        if one == other:
            return
        if self.size[one] < self.size[other]:
            one, other = other, one
        self.log[self.depth], self.former_mass[self.depth] = other, self.mass[one]
        self.former_doubt[self.depth] = self.doubt[one]
        self.depth += 1
        gain: cython.double = joining(self.mass[one], self.mass[other], self.is_signed)
        self.value[self.depth] = self.value[self.depth - 1] + gain
        if self.doubt[one] or self.doubt[other]:
            self.is_unsure |= self.is_level(one) or self.is_level(other)
        self.doubt[one] += self.doubt[other]
        self.parent[other] = one
        self.size[one] += self.size[other]
        self.mass[one] += self.mass[other]
        column: Index
        for column in range(self.tally.shape[1]):
            self.tally[one, column] += self.tally[other, column]

    def is_level(self, piece: Index) -> cython.bint:
        """Whether rounding leaves it open if a piece is short of supply."""
        return abs(self.mass[piece]) < self.doubt[piece]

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
            self.doubt[one] = self.former_doubt[self.depth]
            self.size[one] -= self.size[other]
            for column in range(self.tally.shape[1]):
                self.tally[one, column] -= self.tally[other, column]

    def matters(self, owner: Index) -> cython.bint:
        """Whether a failed owner adds to the damage. Each gain counts, however the sum rounds."""
        depth: Index = self.depth
        value: cython.double = self.value[depth]
        self.value[depth], self.is_unsure = 0, False
        self.restore(owner)
        gain: cython.double = self.value[self.depth]
        self.rewind(depth)
        self.value[depth] = value
        return gain > 0 or self.is_unsure


def without_idle(vertices: Any, failed: Any) -> Any:
    """The same damage, less each owner that adds nothing to it. Dear leaves go first."""
    forest: Forest = Forest(vertices, np.empty((len(vertices.owner), 0)))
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
