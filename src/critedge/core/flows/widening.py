"""Nested regions from one flow, in which a Lagrange multiplier stands in for the budget.

At a price for each unit of the budget, an arc costs the lesser of its capacity and the price of
failing it. The region with the largest deficit is then one side of a minimum cut, but its border
seldom costs just what the budget buys. So ever more nodes around a centre are pinned to one side,
and after each step the minimum cut is valued under the true budget.
"""

import cython
import numpy as np
from cython.cimports.critedge.core.flows.ball import Ball
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.guided import GuidedSearch
from cython.cimports.critedge.core.flows.marks import ALL_NODES, BACKWARD, FORWARD, OPEN
from cython.cimports.critedge.core.flows.prices import BestStep, Price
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

from critedge.core.search.shared_tuning import REGIONS
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, WeightArray

PACE = cython.declare(cython.double, REGIONS.widening_pace)
# What an update of the Fenwick trees costs, and a call from Python.
TREE_STEPS, CALL_STEPS = cython.declare(Count, 12), cython.declare(Count, 3000)
# A third value of `is_joined`, for the nodes that are just changing sides.
MOVING = cython.declare(cython.uchar, 2)
# The first stride of a search in a Fenwick tree: the largest power of two that an index holds.
LONGEST_STRIDE = cython.declare(Index, 1 << 30)


@cython.final
@cython.cclass
class Widening:
    """A region's deficit is its `mass`, less the `capacity` of its border's surviving arcs.

    Failing an arc costs its `charge`. The `ranks` order the arcs by falling capacity per charge.
    """

    flow: Flow
    guided: GuidedSearch
    direction: cython.uchar
    mass: Weights
    capacity: Weights
    charge: Reals
    ranks: Indices

    # The side that widens, in the order in which it was joined.
    joined: Indices
    size: Index
    is_joined: Flags
    # The region's deficit if nothing fails, and Fenwick trees of its border's charges and
    # capacities, by rank.
    deficit: cython.double
    charges: Reals
    capacities: Reals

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
        self.flow, self.guided, self.mass = flow, GuidedSearch(flow), mass
        self.capacity, self.charge, self.ranks = arcs
        self.direction = FORWARD if is_inside else BACKWARD
        self.joined, self.pins = np.empty((2, flow.node_count), np.int32)
        self.is_joined = np.zeros(flow.node_count, np.uint8)
        self.ball = Ball(flow.start, flow.head, np.zeros(flow.node_count, bool), seed)
        self.charges, self.capacities = np.zeros((2, len(self.ranks) + 1))
        self.deficit = 0 if is_inside else float(np.sum(mass, dtype=float))
        with cython.nogil:
            self.measure_depths()
            self.root_at_excess(self.direction)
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
        piece_price: tuple[float, int],
        floor: cython.double,
    ) -> list[tuple[float, IndexArray]]:
        """Widen around `centre`, until no region can have a deficit above `floor`.

        Returns two steps, each as its value and the nodes that had joined by then. The first has
        the largest deficit once `limit` is spent on its border. The second has the largest profit,
        where each unit spent costs `piece_price`. `price` is that of the flow. Both prices come
        with the number of ranks that are worth failing at them.
        """
        bounding: Price = Price(price[0], price[1])
        most_deficit: BestStep = BestStep(Price(0, self.ranks.shape[0]), -INFINITY, self.size)
        most_profit: BestStep = BestStep(
            Price(piece_price[0], piece_price[1]), -INFINITY, self.size
        )
        first: Index = self.size
        deficit: cython.double = self.deficit
        pace: cython.double = 1
        with cython.nogil:
            before: Count = self.flow.checkpoint()
            self.ball.add(centre, 0)
            while self.pin(self.draw_pins(cython.cast(Index, pace))):
                most_deficit, most_profit = (
                    self.better(most_deficit, limit),
                    self.better(most_profit, limit),
                )
                pace = min(pace * PACE, self.flow.node_count)
                if self.profit(INFINITY, bounding) + bounding.amount * limit < floor:
                    break
            self.take_back(first)
            self.flow.rewind(before)
            self.flow.counter.tick(CALL_STEPS)
        self.deficit = deficit
        return [
            (most_deficit.profit, np.array(self.joined[first : most_deficit.size])),
            (most_profit.profit, np.array(self.joined[first : most_profit.size])),
        ]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def better(self, best: BestStep, limit: cython.double) -> BestStep:
        profit: cython.double = self.profit(limit, best.price)
        return BestStep(best.price, profit, self.size) if profit > best.profit else best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def root_at_excess(self, direction: cython.uchar) -> cython.void:
        """Start a tree from every node with an excess or, BACKWARD, with a deficit."""
        node: Index
        self.flow.begin_tree(direction)
        for node in range(self.flow.node_count):
            if self.flow.deficit(node) < 0:
                self.flow.add_root(node)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def measure_depths(self) -> cython.void:
        """How far each node is from the other side, which leads the searches there."""
        index: Index
        self.root_at_excess(FORWARD + BACKWARD - self.direction)
        self.flow.grow(ALL_NODES)
        self.flow.forget_tree()
        for index in range(self.flow.tree_size):
            parent: Index = self.flow.parent(self.flow.tree[index])
            if parent != NONE:
                self.guided.depth[self.flow.tree[index]] = self.guided.depth[parent] + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def draw_pins(self, most: Index) -> Index:
        """Take up to `most` more nodes from the ball that have yet to join, and count them."""
        count: Index = 0
        while count < most and self.ball.scanned < self.ball.size:
            node: Index = self.ball.advance()
            if not self.is_joined[node]:
                self.pins[count] = node
                count += 1
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def pin(self, count: Index) -> cython.int:
        """Send all that the pins can send, and join what they still reach. False at the end."""
        index: Index
        while count:
            self.guided.begin(self.direction)
            for index in range(count):
                self.flow.add_root(self.pins[index])
            last: Index = self.guided.grow()
            if last == NONE:
                self.join_tree()
                return not self.flow.counter.tick(self.flow.steps)
            # The same tree serves until one of its paths is full.
            while last != NONE:
                self.flow.absorb(last, self.flow.deficit(last))
                last = NONE if self.flow.deficit(last) else self.guided.grow()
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
            self.deficit += (sign if self.direction == FORWARD else -sign) * self.mass[node]
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                if not self.is_joined[self.flow.head[arc]]:
                    self.count_arc(self.flow.along(arc), sign)
                elif self.is_joined[self.flow.head[arc]] != MOVING:
                    self.count_arc(self.flow.along(self.flow.twin[arc]), -sign)
        for index in range(first, self.size):
            self.is_joined[self.joined[index]] = sign > 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def count_arc(self, arc: Index, sign: cython.double) -> cython.void:
        """Add an arc to the border, or take it away."""
        self.deficit -= sign * self.capacity[arc]
        slot: Index = self.ranks[arc] + 1
        while slot and slot < self.charges.shape[0]:
            self.charges[slot] += sign * self.charge[arc]
            self.capacities[slot] += sign * self.capacity[arc]
            slot += slot & -slot
        self.flow.steps += TREE_STEPS

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def profit(self, limit: cython.double, price: Price) -> cython.double:
        """The deficit once the border has failed by rank as far as fits, less the price."""
        deficit: cython.double = self.deficit
        spent: cython.double = 0
        slot: Index = 0
        stride: Index = LONGEST_STRIDE
        while stride:
            if stride <= price.ranks - slot and spent + self.charges[slot + stride] <= limit:
                slot += stride
                spent += self.charges[slot]
                deficit += self.capacities[slot]
            stride >>= 1
        return deficit - price.amount * spent
