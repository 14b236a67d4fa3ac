"""Minimum cuts between the two ends of an ordered graph, from the cheapest to the most even."""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow, flow_in
from cython.cimports.critedge.core.flows.marks import ALL_NODES, BACKWARD, FORWARD, OPEN
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Flags,
    Index,
    Indices,
    Weight,
)
from cython.cimports.libc.math import INFINITY

from critedge.core.structures.arrays import Array

# The share of what the lighter side lacks that is added to its terminals at a time.
STRIDE = cython.declare(cython.double, 0.125)


@cython.final
@cython.cclass
class Cutter:
    """The first `sources` nodes are sources, and the nodes from `first_sink` on are sinks.

    Once the flow is maximal, the terminals of the lighter side are extended and the flow
    grows on, which trades weight for balance. The best cut is the most even one that weighs at
    most `room` or, failing that, the one with the least ``weight + multiplier * squares``.
    """

    graph: Graph
    counter: StepCounter
    flow: Flow  # forward of it lies the sources' side, and backward the sinks'
    value: Weight
    sources: Index
    first_sink: Index

    total_mass: cython.double
    reached_mass: cython.double
    weighed: Index  # how many nodes of the tree that mass counts

    multiplier: cython.double
    room: Weight
    best_side: Flags
    best_value: Weight
    best_squares: cython.double

    def __init__(
        self,
        graph: Graph,
        sources: int,
        first_sink: int,
        multiplier: float,
        room: int,
        counter: StepCounter,
    ) -> None:
        self.graph, self.sources, self.first_sink = graph, sources, first_sink
        self.multiplier, self.room, self.counter = multiplier, room, counter
        self.flow, self.best_side = flow_in(graph, counter), np.zeros(graph.node_count, np.uint8)
        self.total_mass = np.sum(graph.mass)
        self.best_squares = INFINITY

    def run(self, steps: Count) -> Array | None:
        """Flags for the source side of the best cut, or None if `steps` are too few for one."""
        end: Count = self.counter.steps + steps
        with cython.nogil:
            while not self.counter.tick(self.graph.arc_count) and self.counter.steps < end:
                if self.augment():
                    continue
                if not self.beats_best(self.total_mass / 2) or not self.survey():
                    break
        return np.asarray(self.best_side) if self.best_squares < INFINITY else None

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def augment(self) -> cython.bint:
        """Search from the sources, and send flow down each branch of the tree that meets a sink."""
        before: Weight = self.value
        self.flow.side[:] = OPEN
        node: Index
        arc: Index
        for node in range(self.first_sink, self.graph.node_count):
            self.flow.side[node] = BACKWARD
        self.begin(FORWARD, 0)
        self.spread(0, self.sources)
        for node in range(self.first_sink, self.graph.node_count):
            for arc in range(self.graph.start[node], self.graph.start[node + 1]):
                if self.flow.side[self.graph.head[arc]] == FORWARD:
                    self.flow.tree_arc[node] = self.flow.twin[arc]
                    self.value += self.flow.send(node, self.flow.residual[self.flow.twin[arc]])
        return self.value > before

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def survey(self) -> cython.bint:
        """Try a chain of minimum cuts, and return whether new terminals could be more even."""
        least: cython.double = self.reached_mass
        self.begin(BACKWARD, 0)
        self.spread(self.first_sink, self.graph.node_count)
        most: cython.double = self.total_mass - self.reached_mass
        self.try_chain(least)
        if least > self.total_mass / 2:
            self.add_sinks(STRIDE * (least - self.total_mass / 2))
        elif most < self.total_mass / 2:
            self.add_sources(STRIDE * (self.total_mass / 2 - most))
        else:
            return False
        return self.sources <= self.first_sink

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def try_chain(self, least: cython.double) -> cython.void:
        """A node that reaches no sink can join the sources, with all it reaches, at no cost."""
        self.begin(FORWARD, least)
        joined: Index = 0 if self.consider() else NONE
        node: Index
        for node in range(self.sources, self.first_sink):
            if self.flow.side[node] == OPEN:
                self.spread(node, node + 1)
                joined = self.flow.tree_size if self.consider() else joined
        if joined != NONE:
            for node in range(self.graph.node_count):
                self.best_side[node] = self.flow.side[node] == FORWARD
            for node in range(joined, self.flow.tree_size):
                self.best_side[self.flow.tree[node]] = False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_sources(self, mass: cython.double) -> cython.void:
        while mass >= 0 and self.sources <= self.first_sink:
            if self.flow.side[self.sources] != FORWARD:
                mass -= self.graph.mass[self.sources]
            self.sources += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_sinks(self, mass: cython.double) -> cython.void:
        while mass >= 0 and self.sources <= self.first_sink:
            self.first_sink -= 1
            if self.flow.side[self.first_sink] != BACKWARD:
                mass -= self.graph.mass[self.first_sink]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def squares(self, mass: cython.double) -> cython.double:
        return mass * mass + (self.total_mass - mass) * (self.total_mass - mass)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def beats_best(self, mass: cython.double) -> cython.bint:
        """Whether a cut of the present weight, with `mass` on one side, would be the best."""
        gain: cython.double = self.best_squares - self.squares(mass)
        if self.value <= self.room or self.best_squares == INFINITY:
            return gain > 0
        return self.best_value > self.room and self.multiplier * gain > self.value - self.best_value

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def consider(self) -> cython.bint:
        if not self.beats_best(self.reached_mass):
            return False
        self.best_value, self.best_squares = self.value, self.squares(self.reached_mass)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def begin(self, direction: cython.uchar, mass: cython.double) -> cython.void:
        self.flow.begin_tree(direction)
        self.reached_mass, self.weighed = mass, 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def spread(self, first: Index, last: Index) -> cython.void:
        """Claim these nodes for the tree, and all the open ones that they reach."""
        node: Index
        for node in range(first, last):
            self.flow.plant(node)
        self.flow.grow(ALL_NODES)
        while self.weighed < self.flow.tree_size:
            self.reached_mass += self.graph.mass[self.flow.tree[self.weighed]]
            self.weighed += 1


def depth_order(graph: Graph, labels: Indices, part: Index, other: Index) -> Array:
    """The nodes of `part`, breadth-first from its border with `other`."""
    order = np.empty(graph.node_count, np.int32)
    queue: Indices = order
    seen: Flags = np.zeros(graph.node_count, np.uint8)
    queued: Index = 0
    scanned: Index = 0
    node: Index
    arc: Index
    with cython.nogil:
        for node in range(graph.node_count):
            if labels[node] != part:
                seen[node] = True
                continue
            for arc in range(graph.start[node], graph.start[node + 1]):
                seen[node] |= labels[graph.head[arc]] == other
            queue[queued] = node
            queued += seen[node]
        while scanned < queued:
            for arc in range(graph.start[queue[scanned]], graph.start[queue[scanned] + 1]):
                if not seen[graph.head[arc]]:
                    seen[graph.head[arc]] = True
                    queue[queued] = graph.head[arc]
                    queued += 1
            scanned += 1
    return order[:queued]
