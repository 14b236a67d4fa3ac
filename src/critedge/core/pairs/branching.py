"""Branch and bound on the busiest edge, for budgets that buy a few.

Every edge has a *load*, and a removal parts no more pairs than its loads add up to. So one that
beats the best so far must hold an edge with a large load. Each branch fails one such edge, the
busiest first, and spares those before it. A failed edge parts nothing while a detour joins its
ends, so the branch goes on with the edges of a shortest detour. Only when the graph has fallen
apart there are the loads worked out anew.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.critedge.core.pairs.choices import (
    FAILED,
    OPEN,
    SPARED,
    RatedEdge,
    RatedEdges,
    Shortlist,
)
from cython.cimports.critedge.core.pairs.detours import Detours
from cython.cimports.critedge.core.pairs.loads import EdgeLoads
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Index,
    Indices,
    RealRows,
    Weight,
    Weights,
)
from cython.cimports.libc.stdlib import qsort

from critedge.core.pairs.tuning import BRANCHING
from critedge.core.structures.arrays import IndexArray

# Where rounding leaves near ties, the search gives up after recording this many.
MOST_RECORDS = cython.declare(Count, 2000)
MOST_STEPS = cython.declare(Count, 2**62)
TREES = cython.declare(Index, BRANCHING.trees)
LEAST_SHARE = cython.declare(cython.double, BRANCHING.least_tree_share)
# What a depth-first search of the graph costs.
WALK_PASSES = cython.declare(Count, 2)


class WorstRemovals(NamedTuple):
    #: Ever worse removals, and those that rounding may have tied: the pairs parted, and the edges.
    records: list[tuple[float, IndexArray]]
    #: What a removal that was not looked at could part; 0 if there is none above the floor.
    unexplored: float


@cython.final
@cython.cclass
class EdgeBranching:
    edges: EdgeLoads
    detours: Detours
    counter: StepCounter
    cheapest: Weights  # running sums of the least weights, one for each level
    intact: cython.double
    error: cython.double
    step: cython.double

    floor: cython.double  # the pairs that a removal must part to be of interest
    last_step: Count
    is_stopped: cython.bint
    unexplored: cython.double
    loads: RealRows
    options: RatedEdges  # one stretch for each level
    paths: Indices  # likewise
    spared: Indices  # a stack
    spared_count: Count
    chosen: Indices
    records: list  # type: ignore[type-arg]
    record_count: Count

    def __init__(
        self, graph: Graph, most_failures: int, error: float, step: float, counter: StepCounter
    ) -> None:
        """A count of pairs is off by `error` at most. If `step` is 1, true counts are whole."""
        self.edges, self.counter, self.error, self.step = (
            EdgeLoads(graph, counter),
            counter,
            error,
            step,
        )
        self.detours, count = Detours(self.edges), graph.arc_count // 2
        self.cheapest = np.sort(self.edges.weight)[:most_failures].cumsum()
        self.intact, self.loads = self.edges.find_forest(), np.zeros((most_failures + 1, count))
        option = np.dtype([("rate", np.float64), ("edge", np.int32)], align=True)
        self.options = np.empty((most_failures + 1) * count + 1, option)
        self.paths = np.empty((most_failures + 1) * count, np.int32)
        self.spared, self.chosen = np.empty(count, np.int32), np.empty(most_failures + 1, np.int32)

    def worst(self, budget: Weight, floor: float, steps: float) -> WorstRemovals:
        """The removals within `budget` that part more than `floor`, as far as `steps` reach."""
        self.floor, self.last_step = floor, self.counter.steps + int(min(steps, MOST_STEPS))
        self.records, self.record_count, self.unexplored, self.is_stopped = [], 0, 0, False
        with cython.nogil:
            self.explore(0, budget)
        return WorstRemovals(self.records, self.unexplored)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def may_beat(self, pairs: cython.double) -> cython.bint:
        return pairs + self.error >= self.floor + self.step

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explore(self, depth: Index, budget: Weight) -> cython.int:
        """Record the present removal and branch on. Each failed edge joins two components."""
        parted: cython.double = self.intact - self.edges.find_forest()
        self.counter.steps += WALK_PASSES * self.edges.graph.size
        if depth and self.may_beat(parted):
            self.record(depth, parted)
        if budget < self.cheapest[0]:
            return 0
        mark: Count = self.spared_count
        trees: Index = 0
        while True:
            before: Count = self.counter.steps
            trees = self.update_loads(depth, budget, trees)
            shortlist: Shortlist = self.list_busiest(depth, budget, parted)
            due: Count = 2 * self.counter.steps - before if trees else MOST_STEPS
            if self.try_busiest(shortlist, depth, budget, parted, due):
                break
        self.unspare(mark)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def try_busiest(
        self, shortlist: Shortlist, depth: Index, budget: Weight, parted: cython.double, due: Count
    ) -> cython.int:
        """Branch on each listed edge. False if it stops at step `due`, for better loads."""
        while shortlist.at < shortlist.end:
            bound: cython.double = parted + self.most_added(shortlist, budget)
            if not self.may_beat(bound):
                break
            edge: Index = self.options[shortlist.at].edge
            shortlist.at += 1
            self.fail(edge, shortlist, depth, depth, budget, parted)
            if self.is_stopped:
                self.unexplored = bound  # the levels above overwrite it with theirs
                break
            self.spare(edge)
            if self.counter.steps > due:
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def fail(
        self,
        edge: Index,
        shortlist: Shortlist,
        pending: Index,
        depth: Index,
        budget: Weight,
        most: cython.double,
    ) -> cython.int:
        """Branch on failing `edge`, after failures that part `most` pairs at most.

        The chosen edges from the position `pending` on may still have detours.
        """
        budget, most = budget - self.edges.weight[edge], most + self.loads[shortlist.row, edge]
        if self.counter.tick(1) or self.counter.steps > self.last_step:
            self.is_stopped = True
        elif self.may_beat(most + self.most_added(shortlist, budget)):
            self.edges.state[edge], self.chosen[depth] = FAILED, edge
            self.cut_detours(shortlist, pending, depth + 1, budget, most)
            self.edges.state[edge] = OPEN
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def cut_detours(
        self,
        shortlist: Shortlist,
        pending: Index,
        depth: Index,
        budget: Weight,
        most: cython.double,
    ) -> cython.int:
        """Branch on the edges of one detour, or `explore` if no failed edge has any."""
        base: Count = depth * self.spared.shape[0]
        count: Index = NONE
        while pending < depth and count == NONE:
            count = self.detours.shortest(self.chosen[pending], budget, self.paths, base)
            if count == NONE:
                pending += 1
        if count == NONE:
            return self.explore(depth, budget)
        if not count or self.detours.cannot_be_cut(self.chosen[pending], budget):
            return 0
        mark: Count = self.spared_count
        at: Count
        for at in range(base, base + count):
            if not self.is_stopped:
                self.fail(self.paths[at], shortlist, pending, depth, budget, most)
                self.spare(self.paths[at])
        self.unspare(mark)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def update_loads(self, depth: Index, budget: Weight, trees: Index) -> Index:
        """Work out a level's loads, or improve them. Returns how many trees they are from."""
        # Unless three more edges can fail, the cuts of one and two edges give the loads.
        if self.cheapest.shape[0] < 3 or budget < self.cheapest[2]:
            self.edges.of_bridges(self.loads[depth])
            if self.cheapest.shape[0] > 1 and budget >= self.cheapest[1]:
                self.edges.of_two_cuts(self.loads[depth])
            self.counter.steps += WALK_PASSES * self.edges.graph.size
            return 0
        tree: Index
        for tree in range(trees, trees + TREES):
            self.edges.add_tree(self.loads[depth], max(1.0 / (tree + 1), LEAST_SHARE), budget)
        return trees + TREES

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def list_busiest(self, depth: Index, budget: Weight, parted: cython.double) -> Shortlist:
        """List the edges that could be the busiest of a removal that beats the floor."""
        base: Count = depth * self.spared.shape[0]
        shortlist: Shortlist = Shortlist(depth, base, base, 0)
        edge: Index
        for edge in range(self.spared.shape[0]):
            if self.edges.can_fail(edge, budget):
                rate: cython.double = self.loads[depth, edge] / self.edges.weight[edge]
                if self.may_beat(parted + rate * budget):
                    self.options[shortlist.end] = RatedEdge(rate, edge)
                    shortlist.end += 1
                else:
                    shortlist.rest = max(shortlist.rest, rate)
        qsort(
            cython.address(self.options[base]),
            shortlist.end - base,
            cython.sizeof(RatedEdge),
            _busiest_first,
        )
        return shortlist

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def most_added(self, shortlist: Shortlist, budget: Weight) -> cython.double:
        """A bound on what further failures part: a fractional knapsack of the loads."""
        added: cython.double = 0
        at: Count = shortlist.at
        if budget < self.cheapest[0]:
            return 0
        while budget > 0 and at < shortlist.end:
            if self.edges.state[self.options[at].edge] == OPEN:
                weight: Weight = min(self.edges.weight[self.options[at].edge], budget)
                added, budget = added + self.options[at].rate * weight, budget - weight
            at += 1
        return added + shortlist.rest * budget

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def spare(self, edge: Index) -> cython.void:
        self.edges.state[edge], self.spared[self.spared_count] = SPARED, edge
        self.spared_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unspare(self, mark: Count) -> cython.void:
        while self.spared_count > mark:
            self.spared_count -= 1
            self.edges.state[self.spared[self.spared_count]] = OPEN

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def record(self, size: Index, parted: cython.double) -> cython.int:
        self.floor = max(self.floor, parted - self.error if self.step == 0 else parted)
        self.record_count += 1
        self.is_stopped = self.record_count > MOST_RECORDS and self.step == 0
        with cython.gil:
            self.records.append((parted, np.array(self.chosen[:size])))
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _busiest_first(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    first: RatedEdge = cython.cast(cython.pointer[RatedEdge], one)[0]
    second: RatedEdge = cython.cast(cython.pointer[RatedEdge], other)[0]
    if first.rate == second.rate:
        return first.edge - second.edge
    return 1 if first.rate < second.rate else -1
