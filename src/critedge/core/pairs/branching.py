"""Branch and bound on the busiest edge, for budgets that buy a few.

A removal that beats the best so far must hold an edge with a large load. Each branch fails one, the
busiest first, and spares those before it. The branch then goes on to cut every detour around that
edge, and only when the graph has fallen apart there are the loads worked out anew.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.critedge.core.pairs.choices import (
    FAILED,
    OPEN,
    SPARED,
    Ledger,
    Option,
    Options,
)
from cython.cimports.critedge.core.pairs.detours import Detours
from cython.cimports.critedge.core.pairs.exposure import Exposure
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

from critedge.core.structures.arrays import IndexArray

MOST_RECORDS = cython.declare(Count, 2000)
MOST_STEPS = cython.declare(Count, 2**62)
# Loads start from this many trees. As many more follow whenever branching has cost as much again.
TREES = cython.declare(Index, 6)
# A new tree takes over at least this share of each pair, since the old ones shun what is spared.
LEAST_SHARE = cython.declare(cython.double, 0.02)
WALK_PASSES = cython.declare(Count, 2)


class Findings(NamedTuple):
    #: Ever worse removals, and those that rounding may have tied: the pairs parted, and the edges.
    records: list[tuple[float, IndexArray]]
    #: What a removal that was not looked at could part; 0 if there is none above the floor.
    unexplored: float


@cython.final
@cython.cclass
class EdgeBranching:
    edges: Exposure
    detours: Detours
    counter: StepCounter
    cheapest: Weights  # running sums of the least weights, one for each level
    intact: cython.double
    error: cython.double
    step: cython.double

    floor: cython.double
    last_step: Count
    is_stopped: cython.bint
    unexplored: cython.double
    loads: RealRows
    options: Options  # a row of room for each level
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
            Exposure(graph, counter),
            counter,
            error,
            step,
        )
        self.detours, count = Detours(self.edges), graph.arc_count // 2
        self.cheapest = np.sort(self.edges.weight)[:most_failures].cumsum()
        self.intact, self.loads = self.edges.walk(), np.zeros((most_failures + 1, count))
        option = np.dtype([("rate", np.float64), ("edge", np.int32)], align=True)
        self.options = np.empty((most_failures + 1) * count + 1, option)
        self.paths = np.empty((most_failures + 1) * count, np.int32)
        self.spared, self.chosen = np.empty(count, np.int32), np.empty(most_failures + 1, np.int32)

    def worst(self, room: Weight, floor: float, steps: float) -> Findings:
        """The removals within `room` that part more than `floor`, as far as `steps` reach."""
        self.floor, self.last_step = floor, self.counter.steps + int(min(steps, MOST_STEPS))
        self.records, self.record_count, self.unexplored, self.is_stopped = [], 0, 0, False
        with cython.nogil:
            self.explore(0, room)
        return Findings(self.records, self.unexplored)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def may_beat(self, pairs: cython.double) -> cython.bint:
        return pairs + self.error >= self.floor + self.step

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explore(self, depth: Index, room: Weight) -> cython.int:
        """Every edge that has failed so far lies between two pieces."""
        parted: cython.double = self.intact - self.edges.walk()
        self.counter.steps += WALK_PASSES * self.edges.graph.size
        if depth and self.may_beat(parted):
            self.record(depth, parted)
        if room < self.cheapest[0]:
            return 0
        mark: Count = self.spared_count
        trees: Index = 0
        while True:
            before: Count = self.counter.steps
            trees = self.weigh(depth, room, trees)
            ledger: Ledger = self.gather(depth, room, parted)
            due: Count = 2 * self.counter.steps - before if trees else MOST_STEPS
            if self.try_busiest(ledger, depth, room, parted, due):
                break
        self.unspare(mark)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def try_busiest(
        self, ledger: Ledger, depth: Index, room: Weight, parted: cython.double, due: Count
    ) -> cython.int:
        """Returns whether that was all, rather than that the loads are `due` to be improved."""
        while ledger.at < ledger.end:
            bound: cython.double = parted + self.most_added(ledger, room)
            if not self.may_beat(bound):
                break
            edge: Index = self.options[ledger.at].edge
            ledger.at += 1
            self.fail(edge, ledger, depth, depth, room, parted)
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
        ledger: Ledger,
        pending: Index,
        depth: Index,
        room: Weight,
        most: cython.double,
    ) -> cython.int:
        """What has failed parts `most` at most. From `pending` on, it may still have detours."""
        room, most = room - self.edges.weight[edge], most + self.loads[ledger.row, edge]
        if self.counter.tick(1) or self.counter.steps > self.last_step:
            self.is_stopped = True
        elif self.may_beat(most + self.most_added(ledger, room)):
            self.edges.state[edge], self.chosen[depth] = FAILED, edge
            self.cut_detours(ledger, pending, depth + 1, room, most)
            self.edges.state[edge] = OPEN
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def cut_detours(
        self, ledger: Ledger, pending: Index, depth: Index, room: Weight, most: cython.double
    ) -> cython.int:
        base: Count = depth * self.spared.shape[0]
        count: Index = NONE
        while pending < depth and count == NONE:
            count = self.detours.shortest(self.chosen[pending], room, self.paths, base)
            pending += count == NONE
        if count == NONE:
            return self.explore(depth, room)
        if not count or self.detours.is_too_strong(self.chosen[pending], room):
            return 0
        mark: Count = self.spared_count
        at: Count
        for at in range(base, base + count):
            if not self.is_stopped:
                self.fail(self.paths[at], ledger, pending, depth, room, most)
                self.spare(self.paths[at])
        self.unspare(mark)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def weigh(self, depth: Index, room: Weight, trees: Index) -> Index:
        """Work out a level's loads, or improve them. Returns how many trees they are from."""
        if self.cheapest.shape[0] < 3 or room < self.cheapest[2]:
            self.edges.of_bridges(self.loads[depth])
            if self.cheapest.shape[0] > 1 and room >= self.cheapest[1]:
                self.edges.of_two_cuts(self.loads[depth])
            self.counter.steps += WALK_PASSES * self.edges.graph.size
            return 0
        tree: Index
        for tree in range(trees, trees + TREES):
            self.edges.add_tree(self.loads[depth], max(1.0 / (tree + 1), LEAST_SHARE), room)
        return trees + TREES

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def gather(self, depth: Index, room: Weight, parted: cython.double) -> Ledger:
        """List the edges that could be the busiest of a removal that beats the floor."""
        base: Count = depth * self.spared.shape[0]
        ledger: Ledger = Ledger(depth, base, base, 0)
        edge: Index
        for edge in range(self.spared.shape[0]):
            if self.edges.can_fail(edge, room):
                rate: cython.double = self.loads[depth, edge] / self.edges.weight[edge]
                if self.may_beat(parted + rate * room):
                    self.options[ledger.end] = Option(rate, edge)
                    ledger.end += 1
                else:
                    ledger.rest = max(ledger.rest, rate)
        qsort(
            cython.address(self.options[base]),
            ledger.end - base,
            cython.sizeof(Option),
            _busiest_first,
        )
        return ledger

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def most_added(self, ledger: Ledger, room: Weight) -> cython.double:
        """The largest loads that fit, with a part of the last."""
        added: cython.double = 0
        at: Count = ledger.at
        if room < self.cheapest[0]:
            return 0
        while room > 0 and at < ledger.end:
            if self.edges.state[self.options[at].edge] == OPEN:
                weight: Weight = min(self.edges.weight[self.options[at].edge], room)
                added, room = added + self.options[at].rate * weight, room - weight
            at += 1
        return added + ledger.rest * room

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
        self.floor = max(self.floor, parted - self.error * (self.step == 0))
        self.record_count += 1
        self.is_stopped = self.record_count > MOST_RECORDS and self.step == 0
        with cython.gil:
            self.records.append((parted, np.array(self.chosen[:size])))
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _busiest_first(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    first: Option = cython.cast(cython.pointer[Option], one)[0]
    second: Option = cython.cast(cython.pointer[Option], other)[0]
    if first.rate == second.rate:
        return first.edge - second.edge
    return 1 if first.rate < second.rate else -1
