"""The pairs that each further edge or node would part, all from one depth-first search.

An edge parts any only if it is a bridge, and a node parts its neighbours only if it is a cut
vertex. Tarjan's low points show both.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.search.scanner import Scanner
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Index,
    Indices,
    Reals,
    Weights,
)

from critedge.core.flows.arc_lists import Arcs
from critedge.core.model.exact import as_floats
from critedge.core.model.measure import LoadMeasure
from critedge.core.model.network import Network
from critedge.core.structures.arrays import IndexArray, running_sums
from critedge.core.structures.graph import NODE_STEPS

VISIT_STEPS = cython.declare(Count, 3 * NODE_STEPS)


@cython.final
@cython.cclass
class ArticulationScanner(Scanner):  # type: ignore[misc]
    """Elements are numbered as in the network. A group can fail, but is never scanned."""

    start: Indices
    head: Indices
    edge: Indices
    first_node: Index
    element: Indices  # of each thing
    is_out: Indices  # for each element, how many failures have taken it
    first_member: Weights  # for each element, where the edges start that it takes as a group
    members: Indices
    mass: Reals  # whole numbers, so that their sums are exact
    intact_mass: Reals  # of each node's component
    per_partner: Reals  # the share of a node's pairs that a unit of mass makes up
    unit: cython.double

    order: Indices  # the nodes in preorder
    number: Indices  # each node's place in that
    end: Indices  # and the place after its last descendant
    low: Indices
    parent: Indices
    parent_edge: Indices
    next_arc: Indices
    root: Indices
    below: Reals  # the mass of each node's subtree
    parted: Reals  # the mass of those of its children's subtrees that hang on it alone
    added: Reals  # for each element, what its failure would add
    weight_of: Reals
    differences: Reals  # by place in the order

    def __init__(self, network: Network, elements: IndexArray, given: IndexArray) -> None:
        measure, count = network.measure, network.node_count
        assert isinstance(measure, LoadMeasure)
        Scanner.__init__(self, count, len(elements))
        arcs = Arcs(count, network.tails, network.heads)
        self.start, self.head, self.edge = arcs.start, arcs.head, arcs.link
        self.first_node, self.element = network.first_node, elements
        elements_count = network.first_group + len(network.groups.names)
        is_member = network.exposure[1] >= network.first_group
        edges, owners = network.exposure[0][is_member], network.exposure[1][is_member]
        self.members = edges[np.argsort(owners, kind="stable")].astype(np.int32)
        self.first_member = running_sums(np.bincount(owners, minlength=elements_count))
        taken = np.r_[given, edges[np.isin(owners, given)]]
        self.is_out = np.bincount(taken, minlength=elements_count).astype(np.int32)
        floats, scale = as_floats(measure.sizes(measure.loads))
        mass, labels = np.floor(floats), network.components()
        whole = np.bincount(labels, mass)[labels].astype(np.float64)
        self.mass, self.intact_mass, self.unit = mass, whole, float(scale**2 * measure.unit)
        self.per_partner = np.where((mass > 0) & (whole > mass), 1 / np.maximum(whole - mass, 1), 0)
        self.order, self.number, self.end, self.low = np.zeros((4, count), np.int32)
        self.parent, self.parent_edge, self.next_arc, self.root = np.zeros((4, count), np.int32)
        self.below, self.parted = np.zeros((2, count))
        self.added, self.weight_of = np.zeros((2, elements_count))
        self.differences = np.zeros(count + 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=True)
    def fail(self) -> cython.double:
        lost: cython.double = 0
        count: Index = 0
        node: Index
        self.take(1)
        for node in range(self.node_count):
            self.number[node] = NONE
        for node in range(self.node_count):
            if self.number[node] == NONE:
                count = self.search(node, count)
                lost += self.below[node] * (self.intact_mass[node] - self.below[node])
        self.steps += self.head.shape[0] + VISIT_STEPS * self.node_count
        return lost * self.unit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restore(self) -> cython.void:
        self.take(-1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take(self, times: Index) -> cython.void:
        index: Index
        at: Count
        for index in range(self.failed_count):
            element: Index = self.element[self.failed[index]]
            self.is_out[element] += times
            for at in range(self.first_member[element], self.first_member[element + 1]):
                self.is_out[self.members[at]] += times

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def search(self, root: Index, count: Index) -> Index:
        """Number one component from `count` on, and return the next number."""
        node: Index = root
        self.visit(root, NONE, NONE, count)
        count += 1
        while node != NONE:
            arc: Index = self.next_arc[node]
            if arc == self.start[node + 1] or self.is_out[self.first_node + node]:
                self.end[node] = count
                node = self.finish(node)
                continue
            self.next_arc[node] += 1
            other: Index = self.head[arc]
            if self.is_out[self.edge[arc]] or self.is_out[self.first_node + other]:
                continue
            if self.number[other] == NONE:
                self.visit(other, node, self.edge[arc], count)
                node, count = other, count + 1
            elif self.edge[arc] != self.parent_edge[node]:
                self.low[node] = min(self.low[node], self.number[other])
        return count

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def visit(self, node: Index, parent: Index, edge: Index, number: Index) -> cython.void:
        self.order[number], self.number[node], self.low[node] = node, number, number
        self.parent[node], self.parent_edge[node] = parent, edge
        self.root[node] = node if parent == NONE else self.root[parent]
        self.next_arc[node], self.below[node], self.parted[node] = (
            self.start[node],
            self.mass[node],
            0,
        )

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def finish(self, node: Index) -> Index:
        parent: Index = self.parent[node]
        if parent != NONE:
            self.low[parent] = min(self.low[parent], self.low[node])
            self.below[parent] += self.below[node]
            if self.hangs_on_parent(node):
                self.parted[parent] += self.below[node]
        return parent

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def hangs_on_parent(self, node: Index) -> cython.bint:
        return self.parent[node] != NONE and self.low[node] >= self.number[self.parent[node]]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_below_bridge(self, node: Index) -> cython.bint:
        return self.parent[node] != NONE and self.low[node] == self.number[node]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def scan(self, everything: cython.bint) -> cython.int:
        """A piece of a component loses its mass times that of all the other pieces."""
        index: Index
        for index in range(self.first_node):
            self.added[index] = 0
        for index in range(self.node_count):  # parents first
            node: Index = self.order[index]
            whole: cython.double = self.below[self.root[node]]
            own: cython.double = self.mass[node]
            away: cython.double = own + self.parted[node]
            self.added[self.first_node + node] = own * (whole - own) + (whole - away) * away
            subtree: cython.double = self.below[node] * (whole - self.below[node])
            if self.hangs_on_parent(node):
                self.added[self.first_node + self.parent[node]] += subtree
            if self.is_below_bridge(node):
                self.added[self.parent_edge[node]] = 2 * subtree
        for index in range(self.thing_count):
            if not self.has_failed[index]:
                self.scanned[self.scanned_count] = index
                self.increments[self.scanned_count] = self.added[self.element[index]] * self.unit
                self.scanned_count += 1
        self.steps += self.first_node + VISIT_STEPS * self.node_count + 2 * self.thing_count
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def add_node_losses(self, weight: cython.double, sums: Reals) -> cython.int:
        node: Index
        for node in range(self.node_count):
            lost: cython.double = self.intact_mass[node] - self.below[self.root[node]]
            sums[node] += weight * lost * self.per_partner[node]
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def add_node_increments(
        self, weight: cython.double, of_things: Reals, sums: Reals
    ) -> cython.int:
        """A subtree is a range of the order, so the partners lost are kept as differences."""
        partners: cython.double = 0
        index: Index
        for index in range(self.thing_count):
            self.weight_of[self.element[index]] = 0 if self.has_failed[index] else of_things[index]
        for index in range(self.node_count + 1):
            self.differences[index] = 0
        for index in range(self.node_count):
            self.lose_partners_at(index)
        for index in range(self.node_count):
            partners += self.differences[index]
            sums[self.order[index]] += weight * partners * self.per_partner[self.order[index]]
        self.steps += VISIT_STEPS * self.node_count
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def lose_partners_at(self, node: Index) -> cython.void:
        """By the failure of this node, of its parent, and of the edge between the two."""
        root: Index = self.root[node]
        parent: Index = self.parent[node]
        outside: cython.double = self.below[root] - self.below[node]
        away: cython.double = self.mass[node] + self.parted[node]
        weight: cython.double = self.weight_of[self.first_node + node]
        self.add_to(self.number[root], self.end[root], weight * away)
        alone: cython.double = self.below[root] - self.mass[node]
        self.add_to(self.number[node], self.number[node] + 1, weight * (alone - away))
        if self.hangs_on_parent(node):
            away = self.mass[parent] + self.parted[parent]
            weight = self.weight_of[self.first_node + parent]
            self.add_to(self.number[node], self.end[node], weight * (outside - away))
        if self.is_below_bridge(node):
            weight = self.weight_of[self.parent_edge[node]]
            self.add_to(self.number[root], self.end[root], weight * self.below[node])
            self.add_to(self.number[node], self.end[node], weight * (outside - self.below[node]))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_to(self, first: Index, last: Index, amount: cython.double) -> cython.void:
        self.differences[first] += amount
        self.differences[last] -= amount
