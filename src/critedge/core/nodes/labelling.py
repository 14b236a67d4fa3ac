"""Parts of a graph with some vertices deleted, under changes that can be undone."""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.joining import join_gain
from cython.cimports.critedge.core.nodes.sentinels import FAILED
from cython.cimports.critedge.core.structures.native import Count, Index

# As the former part of a vertex that has not changed since the last commit.
UNTOUCHED = cython.declare(Index, -2)
UNLIMITED = cython.declare(Count, 1 << 62)
# What the depth-first search spends on a vertex, besides its arcs.
VISIT_STEPS = cython.declare(Count, 4)


class Labelling:
    """No arc joins two parts, but a part need not be connected.

    So `value` may overstate the connectivity, and never understates it. That lets a border move
    without a search for what it has cut off.
    """

    def __init__(self, vertices: Any, failed: Any) -> None:
        self.graph, self.is_signed, self.self_served = (
            vertices.graph,
            vertices.is_signed,
            vertices.self_served,
        )
        count, (start, members) = self.graph.node_count, vertices.members_by_owner
        charge = np.zeros(count, np.int64)
        charge[members[start[: len(start) - 1]]] = vertices.costs
        self.charge = charge
        self.label = np.where(vertices.deleted(failed), FAILED, 0).astype(np.int32)
        self.part_mass, self.part_size = np.zeros(2 * count), np.zeros(2 * count, np.int32)
        self.changed, self.queue, self.next_arc, self.order, self.low, self.parent = np.empty(
            (6, count), np.int32
        )
        self.below, self.cut_off, self.gain = np.empty((3, count))
        self.cost, self.value = 0, 0.0
        self.steps = self.change_count = self.search_number = self.next_part = 0
        self.former = np.full(count, UNTOUCHED, np.int32)
        self.seen = np.zeros(count, np.int64)

    def assign(self, vertex: Index, part: Index) -> cython.void:
        """Move a vertex to a part or to FAILED, with its cost, its value and the journal."""
        home: Index = self.label[vertex]
        mass: cython.double = self.graph.mass[vertex]
        if self.former[vertex] == UNTOUCHED:
            self.former[vertex], self.changed[self.change_count] = home, vertex
            self.change_count += 1
        if part == FAILED:
            self.cost += self.charge[vertex]
        else:
            self.value += self.self_served[vertex] + join_gain(
                mass, self.part_mass[part], self.is_signed
            )
        self.put(vertex, part)
        if home == FAILED:
            self.cost -= self.charge[vertex]
        else:
            self.value -= self.self_served[vertex] + join_gain(
                mass, self.part_mass[home], self.is_signed
            )

    def put(self, vertex: Index, part: Index) -> cython.void:
        """Move a vertex, and update only the parts."""
        home: Index = self.label[vertex]
        self.label[vertex] = part
        self.steps += 1
        if home != FAILED:
            self.part_size[home] -= 1
            self.part_mass[home] -= self.graph.mass[vertex]
            if not self.part_size[home]:
                self.part_mass[home] = 0
        if part != FAILED:
            self.part_size[part] += 1
            self.part_mass[part] += self.graph.mass[vertex]

    def commit(self) -> cython.void:
        while self.change_count:
            self.change_count -= 1
            self.former[self.changed[self.change_count]] = UNTOUCHED
        self.committed_cost, self.committed_value = self.cost, self.value

    def undo(self) -> cython.void:
        index: Index
        for index in range(self.change_count):
            self.put(self.changed[index], self.former[self.changed[index]])
        self.cost, self.value = self.committed_cost, self.committed_value
        self.commit()

    def new_part(self) -> Index:
        while self.part_size[self.next_part]:
            self.next_part = (self.next_part + 1) % self.part_size.shape[0]
        return self.next_part

    def absorb(self, vertex: Index, part: Index) -> cython.void:
        """Move the whole piece of `vertex` to another part."""
        index: Index
        for index in range(self.explore(vertex, UNLIMITED, self.search_number + 1)):
            self.assign(self.queue[index], part)

    def split_around(self, vertex: Index, search_arcs: Count) -> cython.double:
        """Give small pieces beside a failed vertex parts of their own. Returns their mass."""
        first_search: Count = self.search_number + 1
        split: cython.double = 0
        arc: Index
        index: Index
        for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
            root: Index = self.graph.head[arc]
            self.steps += 1
            if self.label[root] == FAILED or self.seen[root] >= first_search:
                continue
            size: Index = self.explore(root, search_arcs, first_search)
            if 0 < size < self.part_size[self.label[root]]:
                part: Index = self.new_part()
                for index in range(size):
                    self.assign(self.queue[index], part)
                split += self.part_mass[part]
        return split

    def explore(self, root: Index, search_arcs: Count, first_search: Count) -> Index:
        """Queue the component of `root`, and return its size, or 0 past `search_arcs` arcs.

        It is 0 too on meeting a search since `first_search`, which has given up on this component.
        """
        self.search_number += 1
        self.queue[0], self.seen[root] = root, self.search_number
        part: Index = self.label[root]
        size: Index = 1
        done: Index = 0
        arc: Index
        while done < size:
            vertex: Index = self.queue[done]
            degree: Index = self.graph.start[vertex + 1] - self.graph.start[vertex]
            done, search_arcs = done + 1, search_arcs - degree
            if search_arcs < 0:
                return 0
            self.steps += degree + 1
            for arc in range(self.graph.start[vertex], self.graph.start[vertex + 1]):
                other: Index = self.graph.head[arc]
                if self.label[other] != part or self.seen[other] == self.search_number:
                    continue
                if self.seen[other] >= first_search:
                    return 0
                self.queue[size], self.seen[other] = other, self.search_number
                size += 1
        return size

    def rate_cut_vertices(self, root: Index) -> Index:
        """Queue the component of `root`, with the `gain` of failing each vertex. Returns its size.

        This is Hopcroft and Tarjan's depth-first search for cut vertices.
        """
        self.search_number += 1
        self.enter(root, 0)
        size: Index = 1
        vertex: Index = root
        while vertex != FAILED:
            if self.next_arc[vertex] < self.graph.start[vertex + 1]:
                other: Index = self.graph.head[self.next_arc[vertex]]
                self.next_arc[vertex] += 1
                if self.label[other] == FAILED:
                    continue
                if self.seen[other] == self.search_number:
                    self.low[vertex] = min(self.low[vertex], self.order[other])
                else:
                    self.enter(other, size)
                    self.parent[other], vertex, size = vertex, other, size + 1
                continue
            child: Index = vertex
            vertex = FAILED if child == root else self.parent[child]
            if vertex != FAILED:
                self.below[vertex] += self.below[child]
                self.low[vertex] = min(self.low[vertex], self.low[child])
                if self.low[child] >= self.order[vertex]:
                    self.gain[vertex] += join_gain(
                        self.cut_off[vertex], self.below[child], self.is_signed
                    )
                    self.cut_off[vertex] += self.below[child]
        index: Index
        for index in range(size):
            vertex = self.queue[index]
            rest: cython.double = self.below[root] - self.cut_off[vertex]
            self.gain[vertex] += join_gain(self.cut_off[vertex], rest, self.is_signed)
        return size

    def enter(self, vertex: Index, number: Index) -> cython.void:
        self.queue[number], self.seen[vertex] = vertex, self.search_number
        self.order[vertex] = self.low[vertex] = number
        self.below[vertex] = self.cut_off[vertex] = self.graph.mass[vertex]
        self.gain[vertex], self.next_arc[vertex] = (
            self.self_served[vertex],
            self.graph.start[vertex],
        )
        self.steps += VISIT_STEPS + self.graph.start[vertex + 1] - self.graph.start[vertex]

    def refresh(self) -> cython.void:
        """Make each part one component, and count afresh what rounding has let drift."""
        self.part_mass[:] = 0
        self.part_size[:] = 0
        self.value = self.cost = self.next_part = 0
        first_search: Count = self.search_number + 1
        root: Index
        index: Index
        for root in range(self.graph.node_count):
            if self.label[root] == FAILED:
                self.cost += self.charge[root]
            elif self.seen[root] < first_search:
                part: Index = self.next_part
                self.part_size[part] = self.explore(root, UNLIMITED, UNLIMITED)
                self.next_part += 1
                for index in range(self.part_size[part]):
                    vertex: Index = self.queue[index]
                    mass: cython.double = self.graph.mass[vertex]
                    gain: cython.double = join_gain(mass, self.part_mass[part], self.is_signed)
                    self.value += self.self_served[vertex] + gain
                    self.label[vertex] = part
                    self.part_mass[part] += mass
        self.commit()
