"""The worst few failures, by branch and bound.

Each member of a failure is confined to a range of owners, and ranges are halved until they hold
one. While everything in the ranges is deleted from the forest, its connectivity is a bound.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.forest import Forest
from cython.cimports.critedge.core.nodes.region import Region
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Index,
    IndexRows,
    Indices,
    Reals,
    Weight,
    Weights,
)
from cython.cimports.libc.math import INFINITY

# The closer bound takes a pass over the ranges, which pays while they are this long.
LONG_RANGE = cython.declare(Index, 6)
BRANCH_STEPS = cython.declare(Count, 6)


@cython.final
@cython.cclass
class VertexBranching:
    """Keeps the `room` worst failures in which every member matters, or only such weak spots.

    If it `wants_worst`, it drops the failures that are behind the worst by more than rounding.
    """

    forest: Forest
    region: Region
    counter: StepCounter
    end: Count
    costs: Weights
    limit: Weight
    own_loss: Reals  # the most that each owner takes with it, apart from what it cuts off
    largest_mass: cython.double  # of a component
    other_mass: cython.double
    wants_worst: cython.bint
    relative_doubt: cython.double
    absolute_doubt: cython.double

    size: Index
    low: Indices
    high: Indices
    cover: Indices  # how many of the ranges hold each owner
    least_cost: Weights  # of each range
    most_loss: Reals

    found: IndexRows
    found_value: Reals
    found_cost: Weights
    found_count: Index
    last: Index  # the least damaging of them
    ceiling: cython.double
    is_scoring: cython.bint
    least_value: Reals  # when scoring: of any spot that each owner is in

    def __init__(
        self, vertices: Any, tally: Any, overlap: Any, room: int, counter: StepCounter
    ) -> None:
        """With an `overlap`, it seeks weak spots that differ from the regions in `tally`."""
        self.forest, self.counter = Forest(vertices, tally), counter
        self.relative_doubt, self.absolute_doubt = vertices.rounding
        self.wants_worst = overlap is None
        self.region = None if overlap is None else Region(self.forest, vertices, overlap)
        self.costs, self.limit, self.own_loss = vertices.costs, vertices.limit, vertices.own_losses
        wholes = np.bincount(vertices.components, vertices.graph.mass)
        self.largest_mass, self.other_mass = wholes.max(), wholes.sum() - wholes.max()
        self.found_value, self.found_cost = np.empty(room), np.empty(room, np.int64)
        self.ceiling = INFINITY

    def run(self, most: int, steps: float) -> tuple[Any, Any, Any, bool]:
        """Failures of up to `most` owners, padded with -1; values; costs; and whether it ended."""
        count: Index = self.costs.shape[0]
        self.found = np.empty((self.found_value.shape[0], most), np.int32)
        self.end = self.counter.steps + int(min(steps, 2.0**62))
        for size in range(1, most + 1):
            self.size, self.cover = size, np.full(count, size, np.int32)
            self.low, self.high = np.zeros(size, np.int32), np.full(size, count, np.int32)
            self.least_cost = np.full(size, np.min(self.costs))
            self.most_loss = np.full(size, np.max(self.own_loss))
            with cython.nogil:
                self.branch()
        has_ended = self.counter.steps < self.end and not self.counter.expired
        kept = slice(self.found_count)
        rows, values = np.asarray(self.found)[kept], np.asarray(self.found_value)[kept]
        return rows, values, np.asarray(self.found_cost)[kept], has_ended

    def damages(self, most: int, steps: float) -> tuple[Any, bool]:
        """For each owner, the most that a spot with it takes away; and whether it ended."""
        owner: Index
        for owner in range(self.costs.shape[0]):
            self.forest.restore(owner)
        intact = self.forest.value[self.forest.depth]
        self.forest.rewind(0)
        self.is_scoring, self.ceiling = True, np.nextafter(intact, -1)
        self.least_value = np.full(self.costs.shape[0], intact)
        has_ended = self.run(most, steps)[3]
        return intact - np.asarray(self.least_value), has_ended

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def branch(self) -> cython.int:
        is_late: cython.bint = self.counter.tick(self.forest.steps + BRANCH_STEPS)
        self.forest.steps = 0
        if is_late or self.counter.steps >= self.end:
            return 0
        longest: Index = 0
        cost: Weight = 0
        earliest: Index = 0
        member: Index
        for member in range(self.size):
            # Members are in rising order, so that each failure is met once.
            earliest = max(earliest, self.low[member]) + 1
            cost += self.least_cost[member]
            if earliest > self.high[member] or cost > self.limit:
                return 0
            if self.high[member] - self.low[member] > self.high[longest] - self.low[longest]:
                longest = member
        length: Index = self.high[longest] - self.low[longest]
        if self.is_behind(self.forest.value[self.forest.depth], cost):
            return 0
        if length == 1:
            self.consider(cost)
        elif length < LONG_RANGE or not self.is_behind(self.closer_bound(), cost):
            middle: Index = self.low[longest] + length // 2
            self.narrow(longest, self.low[longest], middle)
            self.narrow(longest, middle, self.high[longest])
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def narrow(self, member: Index, low: Index, high: Index) -> cython.int:
        first: Index = self.low[member]
        last: Index = self.high[member]
        depth: Index = self.forest.depth
        cost: Weight = self.least_cost[member]
        loss: cython.double = self.most_loss[member]
        self.low[member], self.high[member] = low, high
        self.least_cost[member], self.most_loss[member] = self.costs[low], 0
        owner: Index
        for owner in range(first, last):
            if low <= owner < high:
                self.least_cost[member] = min(self.least_cost[member], self.costs[owner])
                self.most_loss[member] = max(self.most_loss[member], self.own_loss[owner])
                continue
            self.cover[owner] -= 1
            if not self.cover[owner]:
                self.forest.restore(owner)
        self.forest.steps += (last - first) // 2
        self.branch()
        for owner in range(first, last):
            self.cover[owner] += not low <= owner < high
        self.forest.rewind(depth)
        self.low[member], self.high[member] = first, last
        self.least_cost[member], self.most_loss[member] = cost, loss
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def closer_bound(self) -> cython.double:
        """Of each range only one fails. Hang them all on the forest, and take off the heaviest."""
        depth: Index = self.forest.depth
        lost: cython.double = 0
        squares: cython.double = 0
        member: Index
        owner: Index
        for member in range(self.size):
            for owner in range(self.low[member], self.high[member]):
                self.forest.attach(owner)
            lost += self.most_loss[member]
            squares += self.most_loss[member] * self.most_loss[member]
        value: cython.double = self.forest.value[self.forest.depth]
        self.forest.rewind(depth)
        if not self.forest.is_signed:
            # The pairs with an end that fails, which grow with each mass up to half of the whole.
            whole: cython.double = self.largest_mass + min(self.other_mass, lost)
            lost = lost * (2 * whole - lost) - squares if 2 * lost <= whole else INFINITY
        return value * (1 - self.relative_doubt) - lost * (1 + self.relative_doubt)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_behind(self, value: cython.double, cost: Weight) -> cython.bint:
        if value > self.ceiling:
            return True
        if self.found_count < self.found.shape[0]:
            return False
        if value == self.found_value[self.last]:
            return cost >= self.found_cost[self.last]
        return value > self.found_value[self.last]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def consider(self, cost: Weight) -> cython.void:
        value: cython.double = self.forest.value[self.forest.depth]
        is_news: cython.bint = not self.is_scoring
        index: Index
        for index in range(self.size * self.is_scoring):
            is_news |= value < self.least_value[self.low[index]]
        if not is_news:
            return
        is_wanted: cython.bint = self.wants_worst or self.region.is_spot(self.low, self.size)
        # A list looks at each again in exact arithmetic, which a score cannot.
        if not is_wanted and (self.is_scoring or not self.region.is_doubtful()):
            return
        for index in range(self.size):
            if not self.forest.matters(self.low[index]):
                return
        for index in range(self.size * self.is_scoring):
            self.least_value[self.low[index]] = min(self.least_value[self.low[index]], value)
        if not self.is_scoring:
            self.keep(value, cost)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep(self, value: cython.double, cost: Weight) -> cython.void:
        index: Index
        slot: Index = self.found_count if self.found_count < self.found.shape[0] else self.last
        self.found_count = max(self.found_count, slot + 1)
        self.found_value[slot], self.found_cost[slot] = value, cost
        for index in range(self.found.shape[1]):
            self.found[slot, index] = self.low[index] if index < self.size else NONE
        if self.wants_worst:
            self.ceiling = min(
                self.ceiling, value * (1 + self.relative_doubt) + self.absolute_doubt
            )
        self.forest.steps += self.found_count // 2
        for index in range(self.found_count):
            ahead: cython.double = self.found_value[index] - self.found_value[self.last]
            if ahead > 0 or (ahead == 0 and self.found_cost[index] > self.found_cost[self.last]):
                self.last = index
