"""Nested regions from one flow at a price.

At a price for the budget, an arc costs the lesser of its capacity and of failing, and the best
region is a least cut. That is seldom of the size that the budget buys. So a widening ball of nodes
is held inside it, or outside, and the best region with each ball is weighed against the budget.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.ball import Ball
from cython.cimports.critedge.core.flows.descent import Descent
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import ALL_NODES, BACKWARD, FORWARD, OPEN
from cython.cimports.critedge.core.flows.prices import Best, Price
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weights,
)
from cython.cimports.libc.math import INFINITY

from critedge.core.structures.arrays import IndexArray, Mask, RealArray, WeightArray

# Each step holds this many times as many new nodes as the one before.
PACE = cython.declare(cython.double, 1.15)
TREE_STEPS, CALL_STEPS = cython.declare(Count, 12), cython.declare(Count, 3000)
MOVING = cython.declare(cython.uchar, 2)


@cython.final
@cython.cclass
class Widening:
    """A region is worth its `mass`, less the `capacity` of the arcs that leave it and survive.

    An arc fails for its `charge`, and `ranks` puts those first that give the most for it.
    """

    flow: Flow
    descent: Descent
    direction: cython.uchar
    mass: Weights
    capacity: Weights
    charge: Reals
    ranks: Indices

    # The side that widens, in the order in which it was joined.
    joined: Indices
    size: Index
    is_joined: Flags
    # What the region lacks if nothing fails, and two Fenwick trees by rank over its border.
    lack: cython.double
    charges: Reals
    savings: Reals

    ball: Ball
    pins: Indices

    def __init__(
        self,
        flow: Flow,
        arcs: tuple[WeightArray, RealArray, IndexArray],
        mass: WeightArray,
        is_inside: bool,
        seed: int,
    ) -> None:
        """`flow` is settled at the price. The side that widens `is_inside` the region, or not."""
        self.flow, self.descent, self.mass = flow, Descent(flow), mass
        self.capacity, self.charge, self.ranks = arcs
        self.direction = FORWARD if is_inside else BACKWARD
        self.joined, self.pins = np.empty((2, flow.node_count), np.int32)
        self.is_joined = np.zeros(flow.node_count, np.uint8)
        self.ball = Ball(flow.start, flow.head, np.zeros(flow.node_count, bool), seed)
        self.charges, self.savings = np.zeros((2, len(self.ranks) + 1))
        self.lack = 0 if is_inside else float(np.sum(mass, dtype=float))
        with cython.nogil:
            self.measure_depths()
            self.plant_excess(self.direction)
            flow.grow(ALL_NODES)
            self.join_tree()

    def region(self, added: IndexArray) -> Mask:
        """The best region at the price, once the side that widens has these nodes too."""
        side = np.array(self.is_joined, bool)
        side[added] = True
        return side if self.direction == FORWARD else ~side

    def widen(
        self,
        centre: Index,
        limit: cython.double,
        price: tuple[float, int],
        pay: tuple[float, int],
        floor: cython.double,
    ) -> list[tuple[float, IndexArray]]:
        """Widen around `centre`, until no region can be worth more than `floor`.

        Returns the best step's worth if the `limit` is spent on it, with the nodes that had joined;
        and the same for the profit if each unit must earn `pay`. Each price comes with the count of
        the ranks that fail at it.
        """
        bounding: Price = Price(price[0], price[1])
        whole: Best = Best(Price(0, self.ranks.shape[0]), -INFINITY, self.size)
        paying: Best = Best(Price(pay[0], pay[1]), -INFINITY, self.size)
        first: Index = self.size
        lack: cython.double = self.lack
        pace: cython.double = 1
        with cython.nogil:
            before: Count = self.flow.checkpoint()
            self.ball.add(centre, 0)
            while self.hold(self.draw_pins(cython.cast(Index, pace))):
                whole, paying = self.better(whole, limit), self.better(paying, limit)
                pace = min(pace * PACE, self.flow.node_count)
                if self.profit(INFINITY, bounding) + bounding.amount * limit < floor:
                    break
            self.take_back(first)
            self.flow.rewind(before)
            self.flow.counter.tick(CALL_STEPS)
        self.lack = lack
        return [
            (whole.profit, np.array(self.joined[first : whole.size])),
            (paying.profit, np.array(self.joined[first : paying.size])),
        ]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def better(self, best: Best, limit: cython.double) -> Best:
        profit: cython.double = self.profit(limit, best.price)
        return Best(best.price, profit, self.size) if profit > best.profit else best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def plant_excess(self, direction: cython.uchar) -> cython.void:
        node: Index
        self.flow.begin_tree(direction)
        for node in range(self.flow.node_count):
            if self.flow.room(node) < 0:
                self.flow.plant(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_depths(self) -> cython.void:
        """How far each node is from the other side, which leads the searches there."""
        index: Index
        self.plant_excess(FORWARD + BACKWARD - self.direction)
        self.flow.grow(ALL_NODES)
        self.flow.forget_tree()
        for index in range(self.flow.tree_size):
            parent: Index = self.flow.parent(self.flow.tree[index])
            if parent != NONE:
                self.descent.depth[self.flow.tree[index]] = self.descent.depth[parent] + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_pins(self, most: Index) -> Index:
        """The next nodes of a ragged ball that have yet to join."""
        count: Index = 0
        while count < most and self.ball.passed < self.ball.size:
            node: Index = self.ball.advance()
            if not self.is_joined[node]:
                self.pins[count] = node
                count += 1
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def hold(self, count: Index) -> cython.int:
        """Send all that can be sent from the pins. What they then reach joins with them."""
        index: Index
        while count:
            self.descent.begin(self.direction)
            for index in range(count):
                self.flow.plant(self.pins[index])
            last: Index = self.descent.grow()
            if last == NONE:
                self.join_tree()
                return not self.flow.counter.tick(self.flow.steps)
            # The same tree serves until one of its paths is full.
            while last != NONE:
                self.flow.absorb(last, self.flow.room(last))
                last = NONE if self.flow.room(last) else self.descent.grow()
            self.flow.forget_tree()
            if self.flow.counter.tick(self.flow.steps):
                break
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def join_tree(self) -> cython.void:
        index: Index
        first: Index = self.size
        for index in range(self.flow.tree_size):
            self.joined[self.size] = self.flow.tree[index]
            self.size += 1
        self.move(first, 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def take_back(self, first: Index) -> cython.void:
        index: Index
        self.move(first, -1)
        for index in range(first, self.size):
            self.flow.side[self.joined[index]] = OPEN
        self.ball.clear()
        self.size = first

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def move(self, first: Index, sign: cython.int) -> cython.void:
        """Let the nodes from `first` on join or, with a negative `sign`, leave again."""
        index: Index
        arc: Index
        for index in range(first, self.size):
            self.is_joined[self.joined[index]] = MOVING
        for index in range(first, self.size):
            node: Index = self.joined[index]
            self.lack += (sign if self.direction == FORWARD else -sign) * self.mass[node]
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                if not self.is_joined[self.flow.head[arc]]:
                    self.count(self.flow.along(arc), sign)
                elif self.is_joined[self.flow.head[arc]] != MOVING:
                    self.count(self.flow.along(self.flow.twin[arc]), -sign)
        for index in range(first, self.size):
            self.is_joined[self.joined[index]] = sign > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count(self, arc: Index, sign: cython.double) -> cython.void:
        """Add an arc to the border, or take it away."""
        self.lack -= sign * self.capacity[arc]
        slot: Index = self.ranks[arc] + 1
        while slot and slot < self.charges.shape[0]:
            self.charges[slot] += sign * self.charge[arc]
            self.savings[slot] += sign * self.capacity[arc]
            slot += slot & -slot
        self.flow.steps += TREE_STEPS

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def profit(self, limit: cython.double, price: Price) -> cython.double:
        """What the region lacks once its border has failed as far as fits, less what that costs."""
        lack: cython.double = self.lack
        spent: cython.double = 0
        slot: Index = 0
        stride: Index = 1 << 30
        while stride:
            if stride <= price.ranks - slot and spent + self.charges[slot + stride] <= limit:
                slot += stride
                spent += self.charges[slot]
                lack += self.savings[slot]
            stride >>= 1
        return lack - price.amount * spent
