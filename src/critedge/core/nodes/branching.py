"""The worst few failures, by branch and bound.

A subproblem confines each member of a failure to a range of owners, and the longest range is halved
until each holds one. Failing everything in all the ranges at once does at least as much damage as
any choice from them, which gives the bound. Owners that are near in number are near in the graph,
so that bound soon becomes close. As ranges shrink, owners are restored to a union-find structure.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.nodes.spot_checks import SpotChecker
from cython.cimports.critedge.core.nodes.union_find import UnionFind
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

from critedge.core.nodes.tuning import BRANCHING

LONG_RANGE = cython.declare(Index, BRANCHING.long_range)
MOST_STEPS = 2.0**62
# What one subproblem costs, besides its work on the union-find structure.
BRANCH_STEPS = cython.declare(Count, 6)


@cython.final
@cython.cclass
class VertexBranching:
    """Keeps the `most_kept` worst failures in which every member matters, or only such weak spots.

    If it `wants_worst`, it drops the failures that are behind the worst by more than rounding.
    """

    forest: UnionFind
    checker: SpotChecker
    counter: StepCounter
    end: Count
    costs: Weights
    limit: Weight
    direct_loss: Reals  # the most that each owner takes with it, apart from what it cuts off
    largest_mass: cython.double  # of a component
    other_mass: cython.double
    wants_worst: cython.bint
    relative_error: cython.double
    absolute_error: cython.double

    size: Index
    low: Indices
    high: Indices
    range_count: Indices  # how many of the ranges hold each owner
    least_cost: Weights  # of each range
    most_loss: Reals

    found: IndexRows
    found_value: Reals
    found_cost: Weights
    found_count: Index
    last: Index  # the least damaging of them
    ceiling: cython.double  # failures that leave more than this are of no interest
    is_scoring: cython.bint
    least_value: Reals  # when scoring: of any spot that each owner is in

    def __init__(
        self, vertices: Any, node_counts: Any, overlap: Any, most_kept: int, counter: StepCounter
    ) -> None:
        """With an `overlap`, it seeks weak spots that differ from the regions in `node_counts`."""
        self.forest, self.counter = UnionFind(vertices, node_counts), counter
        self.relative_error, self.absolute_error = vertices.rounding
        self.wants_worst = overlap is None
        self.checker = None if overlap is None else SpotChecker(self.forest, vertices, overlap)
        self.costs, self.limit, self.direct_loss = (
            vertices.costs,
            vertices.limit,
            vertices.direct_losses,
        )
        masses = np.bincount(vertices.components, vertices.graph.mass)
        self.largest_mass, self.other_mass = masses.max(), masses.sum() - masses.max()
        self.found_value, self.found_cost = np.empty(most_kept), np.empty(most_kept, np.int64)
        self.ceiling = INFINITY

    def run(self, most: int, steps: float) -> tuple[Any, Any, Any, bool]:
        """Failures of up to `most` owners, padded with -1; values; costs; and whether it ended."""
        count: Index = self.costs.shape[0]
        self.found = np.empty((self.found_value.shape[0], most), np.int32)
        self.end = self.counter.steps + int(min(steps, MOST_STEPS))
        for size in range(1, most + 1):
            self.size, self.range_count = size, np.full(count, size, np.int32)
            self.low, self.high = np.zeros(size, np.int32), np.full(size, count, np.int32)
            self.least_cost = np.full(size, np.min(self.costs))
            self.most_loss = np.full(size, np.max(self.direct_loss))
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
        """Branch with one member confined to a smaller range, and then take that back."""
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
                self.most_loss[member] = max(self.most_loss[member], self.direct_loss[owner])
                continue
            self.range_count[owner] -= 1
            if not self.range_count[owner]:
                self.forest.restore(owner)
        self.forest.steps += (last - first) // 2
        self.branch()
        for owner in range(first, last):
            if not low <= owner < high:
                self.range_count[owner] += 1
        self.forest.rewind(depth)
        self.low[member], self.high[member] = first, last
        self.least_cost[member], self.most_loss[member] = cost, loss
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def closer_bound(self) -> cython.double:
        """A bound which uses that only one owner of each range fails.

        All of them are attached again as leaves, which carry no paths. Then the most that the
        heaviest of each range could lose by its own failure is taken off.
        """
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
        return value * (1 - self.relative_error) - lost * (1 + self.relative_error)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_behind(self, value: cython.double, cost: Weight) -> cython.bint:
        """Whether a failure with this value and cost would not be kept."""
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
        if self.is_scoring and not self.raises_a_score(value):
            return
        is_wanted: cython.bint = self.wants_worst or self.checker.is_spot(self.low, self.size)
        # What rounding leaves open is kept for a list, which checks it exactly. A score does not.
        if not is_wanted and (self.is_scoring or not self.checker.is_doubtful()):
            return
        index: Index
        for index in range(self.size):
            if not self.forest.matters(self.low[index]):
                return
        if not self.is_scoring:
            self.keep(value, cost)
            return
        for index in range(self.size):
            self.least_value[self.low[index]] = min(self.least_value[self.low[index]], value)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def raises_a_score(self, value: cython.double) -> cython.bint:
        index: Index
        for index in range(self.size):  # noqa: SIM110
            if value < self.least_value[self.low[index]]:
                return True
        return False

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
                self.ceiling, value * (1 + self.relative_error) + self.absolute_error
            )
        self.forest.steps += self.found_count // 2
        for index in range(self.found_count):
            ahead: cython.double = self.found_value[index] - self.found_value[self.last]
            if ahead > 0 or (ahead == 0 and self.found_cost[index] > self.found_cost[self.last]):
                self.last = index
