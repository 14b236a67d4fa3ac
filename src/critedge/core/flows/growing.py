"""Nested regions around a centre, each the largest that a border of its weight can enclose.

The source takes in every node that it can without more flow to the sinks. Then the next node of a
ball around the centre is pinned to it, and the flow grows. This is one side of FlowCutter (Hamann
and Strasser, 2018). A search that fails is paid for by the nodes that it adds.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.ball import Ball
from cython.cimports.critedge.core.flows.descent import Descent
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import FORWARD, OPEN, SHUT
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Bits,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
    random_below,
)

from critedge.core.structures.arrays import IndexArray, RealArray, WeightArray

#: A region: how many nodes it has, the weight of its border, its damage, and its border's arcs as
#: raw 32-bit integers.
Record = tuple[int, int, float, bytes]

# The outlet of a sink, which no level passes.
SINK = cython.declare(Weight, np.iinfo(np.int64).max)
# A promising region is grown anew from its middle, until this many tries in a row gain nothing.
TRIES = cython.declare(Index, 2)
# A region is widened after each pin from this share of the limit on, and before that whenever it
# has grown by this factor.
LATE_SHARE, GROWTH = cython.declare(cython.double, 0.75), cython.declare(cython.double, 1.5)
# What passing a node of a ball costs.
BALL_STEPS = cython.declare(Count, 8)


@cython.final
@cython.cclass
class Grower:
    """Grows one source after another in a flow, and leaves that empty again after each."""

    flow: Flow
    descent: Descent
    mass: Reals
    widths: Weights  # falling to 1: thin arcs come last, since a path through one carries little
    is_signed: cython.bint
    random_state: Bits
    ball: Ball
    inside: Ball  # bars every node, until a region's own are let in to find its middle
    is_covered: Flags  # whether a node would be a centre that finds little that is new

    limit: Weight
    whole: cython.double  # the mass that the region is cut from
    source: Indices
    source_size: Index
    widened: Index  # its size when it was last widened
    source_mass: cython.double
    weight: Weight
    damage: cython.double  # the most of any region around the present centre
    border: Indices  # the arcs that leave the source, and some that once did
    border_size: Index
    records: list  # type: ignore[type-arg]

    def __init__(
        self, flow: Flow, mass: RealArray, widths: WeightArray, is_signed: bool, seed: int
    ) -> None:
        self.flow, self.mass, self.is_signed, self.random_state = flow, mass, is_signed, seed
        self.descent, self.widths = Descent(flow), widths
        self.ball = Ball(flow.start, flow.head, np.ones(flow.node_count, bool), seed + 1)
        self.source = np.empty(flow.node_count, np.int32)
        self.border = np.empty(flow.head.shape[0] + 1, np.int32)

    def aim(self, nodes: Indices, depths: Indices, is_sink: Flags) -> None:
        """Keep to these nodes, whose `depths` fall towards the sinks among them."""
        index: Index
        with cython.nogil:
            self.flow.side[:] = SHUT
            self.ball.is_barred[:] = True
            for index in range(nodes.shape[0]):
                node: Index = nodes[index]
                self.flow.side[node], self.descent.depth[node] = OPEN, depths[index]
                self.flow.outlet[node] = SINK * is_sink[index]
                self.ball.is_barred[node] = is_sink[index]
        self.records = []

    def around(self, core: Indices, limit: Weight, whole: float) -> tuple[IndexArray, list[Record]]:
        """The regions within `limit` that hold the core. Each begins the list of nodes."""
        self.limit, self.whole = limit, whole
        index: Index
        with cython.nogil:
            for index in range(core.shape[0]):
                self.ball.add(core[index], 0)
            self.grow(core.shape[0])
        return np.array(self.source[: self.source_size]), self.records

    def scatter(
        self,
        centres: Indices,
        wholes: Reals,
        limit: Weight,
        reach: Index,
        promising: cython.double,
        steps: Count,
    ) -> list[Record]:
        """The regions within `limit` around one centre after another, for about `steps`.

        With a `reach`, whatever lies beyond so many nodes around the centre is a sink too.
        """
        self.limit, self.inside = limit, Ball(self.flow.start, self.flow.head, np.ones_like(wholes))
        self.is_covered = np.array(self.ball.is_barred)
        end: Count = self.flow.counter.steps + steps
        index: Index
        with cython.nogil:
            if reach:
                self.flow.outlet[:] = SINK
            for index in range(centres.shape[0]):
                if self.flow.counter.steps >= end or self.flow.counter.expired:
                    break
                if not self.is_covered[centres[index]]:
                    self.whole = wholes[centres[index]]
                    self.settle_on(centres[index], reach, promising, end)
        return self.records

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def settle_on(
        self, centre: Index, reach: Index, promising: cython.double, end: Count
    ) -> cython.int:
        """A ball stays longest within a region if it starts from the middle."""
        self.grow_from(centre, reach)
        best: cython.double = self.damage
        tries: Index = TRIES if best > promising else 0
        while tries and self.source_size and self.flow.counter.steps < end:
            self.grow_from(self.middle(), reach)
            tries = TRIES if self.damage > best else tries - 1
            best = max(best, self.damage)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def grow_from(self, centre: Index, reach: Index) -> cython.int:
        index: Index
        self.ball.add(centre, 0)
        while self.ball.passed < reach and self.ball.advance() != NONE:
            pass
        ringed: Index = self.ball.passed
        for index in range(ringed):
            node: Index = self.ball.nodes[index]
            self.flow.outlet[node] = 0
            self.descent.depth[node] = self.flow.node_count - 1 - self.ball.distance[node]
        self.grow(1)
        for index in range(ringed):
            self.flow.outlet[self.ball.nodes[index]] = SINK
        for index in range(self.source_size):
            self.is_covered[self.source[index]] = True
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def grow(self, core: Index) -> cython.int:
        """Pin the ball's nodes in turn, the first `core` together. Then take it all back."""
        self.source_size = self.border_size = self.weight = self.widened = 0
        self.source_mass = self.damage = 0
        empty: Count = self.flow.checkpoint()
        index: Index
        if self.pin_core(core):
            index = 0
            while not self.is_due() or self.widen():
                while self.has_node(index) and self.flow.side[self.ball.nodes[index]]:
                    index += 1
                if not self.has_node(index) or not self.pin(self.ball.nodes[index]):
                    break
        for index in range(self.source_size):
            self.flow.side[self.source[index]] = OPEN
        self.flow.counter.tick(BALL_STEPS * self.ball.passed)
        self.flow.rewind(empty)
        self.ball.clear()
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_due(self) -> cython.bint:
        """Widening costs more than a pin, so far from the limit it waits for real growth."""
        is_late: cython.bint = self.weight >= LATE_SHARE * self.limit
        return is_late or self.source_size >= GROWTH * self.widened or self.is_past_half(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def has_node(self, index: Index) -> cython.bint:
        """Whether the ball, once it has advanced that far, has a node there that is no sink."""
        if index == self.ball.passed and self.ball.advance() == NONE:
            return False
        return self.flow.outlet[self.ball.nodes[index]] != SINK

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def pin_core(self, core: Index) -> cython.int:
        """No search enters the core, since a path through it could as well start further on."""
        index: Index
        fits: cython.bint = True
        for index in range(core):
            self.flow.side[self.ball.nodes[index]] = SHUT
        for index in range(core):
            self.flow.side[self.ball.nodes[index]] = OPEN
            fits = fits and self.pin(self.ball.nodes[index])
        return fits

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def pin(self, node: Index) -> cython.int:
        """Send flow from a node until it can join the source. False if that passes the limit."""
        self.flow.level += 1  # which nodes reach a sink is about to change
        grade: Index = 0
        while self.weight <= self.limit and not self.flow.counter.expired:
            self.flow.thinnest = self.widths[grade]
            last: Index = self.descent.search(node)
            if last == NONE and self.flow.thinnest == 1:
                self.take_tree()
                return True
            self.flow.forget_tree()
            if last == NONE:
                grade += 1
            else:
                self.weight += self.flow.send(last, SINK)
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def widen(self) -> cython.int:
        """Take in each neighbour that cannot reach a sink, and record the region.

        False if it has passed the half, beyond which a larger region parts fewer pairs.
        """
        index: Index = 0
        while index < self.border_size and not self.is_past_half(0):
            node: Index = self.flow.head[self.border[index]]
            index += 1
            if self.flow.side[node]:
                continue
            node = self.descent.search(node)
            if node != NONE:
                self.mark_path(node)
                continue
            if self.is_past_half(self.flow.tree_size):
                self.flow.forget_tree()
                self.record()
            self.take_tree()
        self.widened = self.source_size
        self.record()
        return not self.is_past_half(0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def mark_path(self, node: Index) -> cython.void:
        """These nodes reach a sink, so until the flow changes a search may end at them."""
        self.flow.forget_tree()
        while node != NONE:
            self.flow.outlet[node] = max(self.flow.outlet[node], self.flow.level)
            node = self.flow.parent(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_past_half(self, joining: Index) -> cython.bint:
        """Whether the source would be, with so many nodes of the tree."""
        mass: cython.double = self.source_mass
        index: Index
        for index in range(joining):
            mass += self.mass[self.flow.tree[index]]
        return not self.is_signed and 2 * mass > self.whole

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_tree(self) -> cython.void:
        index: Index
        arc: Index
        for index in range(self.flow.tree_size):
            node: Index = self.flow.tree[index]
            self.source[self.source_size], self.flow.side[node] = node, FORWARD
            self.source_size += 1
            self.source_mass += self.mass[node]
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                self.border[self.border_size] = arc
                self.border_size += not self.flow.side[self.flow.head[arc]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def record(self) -> cython.int:
        kept: Index = 0
        index: Index
        for index in range(self.border_size):
            self.border[kept] = self.border[index]
            kept += not self.flow.side[self.flow.head[self.border[index]]]
        self.border_size = kept
        inner: cython.double = self.source_mass
        outer: cython.double = self.whole - inner
        damage: cython.double = 2 * inner * outer
        if self.is_signed:
            damage = max(inner, 0) + max(outer, 0) - max(self.whole, 0)
        if kept and damage > self.damage:
            self.damage = damage
            with cython.gil:
                arcs = cython.cast(cython.p_char, cython.address(self.border[0]))
                size = kept * cython.sizeof(Index)
                self.records.append((self.source_size, self.weight, damage, arcs[:size]))
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def middle(self) -> Index:
        """A node of the last region, among the third that is farthest from its border."""
        index: Index
        self.inside.size = self.inside.passed = 0
        for index in range(self.source_size):
            self.inside.is_barred[self.source[index]] = False
        for index in range(self.border_size):
            if self.inside.is_barred[self.flow.head[self.border[index]]]:
                self.inside.add(self.flow.head[self.flow.twin[self.border[index]]], 0)
        while self.inside.advance() != NONE:
            pass
        for index in range(self.source_size):  # any that the border does not lead to
            self.inside.add(self.source[index], 0)
        self.flow.counter.steps += BALL_STEPS * self.source_size
        index = random_below(cython.address(self.random_state), 1 + self.source_size // 3)
        return self.inside.nodes[self.source_size - 1 - index]
