"""Branch and bound on one flow, which is repaired after each failure.

The deficit of a set is at most what is unsent now, plus the flow on the failed arcs that leave it.
So to do better, a removal must shut a target that carries much. Each branch takes one, the fullest
first, and spares those before it. It may also assume that the arc does leave the set, and force
more flow around it. That lowers the bound, and shows the detours, which are what must fail next.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.repair import Repair
from cython.cimports.critedge.core.structures.native import (
    Count,
    Flags,
    Index,
    Indices,
    Weight,
    Weights,
)
from cython.cimports.critedge.core.supply.choices import Option, Options
from cython.cimports.critedge.core.supply.sieve import Sieve
from cython.cimports.libc.stdlib import qsort

from critedge.core.structures.arrays import IndexArray
from critedge.core.supply.targets import Targets

#: The most failures that it can choose together.
MOST_FAILURES = 12
MOST_RECORDS = cython.declare(Count, 50_000)
MOST_STEPS = cython.declare(Count, 2**62)
SORTING_STEPS, BRANCH_STEPS = cython.declare(Count, 8), cython.declare(Count, 40)
# What is sought: the worst removal; all that may be weak spots; or for each target, the worst that
# it does together with its own detours.
WORST, ALL = cython.declare(Index, 0), cython.declare(Index, 1)
NEARBY = cython.declare(Index, 2)


class Findings(NamedTuple):
    #: Some targets, and what they leave unsent if each of their lone arcs leaves the set.
    records: list[tuple[int, IndexArray]]
    #: What a removal that was not looked at could leave unsent; 0 if there is none above the floor.
    unexplored: int


@cython.final
@cython.cclass
class FlowBranching:
    repair = cython.declare(Repair, visibility="readonly")
    flow: Flow
    arc_first: Indices
    arc_targets: Indices
    cost: Weights
    cheapest: Weights  # running sums of the least costs, one for each level
    slack: Weight
    infinite: Weight
    sieve: Sieve
    at_root: Weights  # each target's flow
    by_flow: Indices

    mode: Index
    floor: Weight
    last_step: Count
    options: Options  # a stack, with a run for each level
    chosen: Indices
    spared: Flags
    seen: Weights
    visit: Count
    worst_with: Weights
    records: list  # type: ignore[type-arg]
    record_count: Count
    unexplored: Weight

    def __init__(self, targets: Targets, flow: Flow, most_failures: int) -> None:
        self.flow, self.repair = flow, Repair(flow, targets.first, targets.shut_arcs)
        self.arc_first, self.arc_targets = targets.by_arc
        self.cost, self.cheapest = targets.cost, targets.least_costs[:most_failures]
        self.slack, self.infinite, count = targets.slack, targets.infinite, len(targets.cost)
        has_joints = bool(targets.problem.network.groups.names) or targets.model.layers > 1
        self.sieve = Sieve(self.repair, targets.slack, has_joints)
        self.at_root, self.seen, self.worst_with = np.zeros((3, count), np.int64)
        target: Index
        for target in range(count):
            self.at_root[target] = self.repair.carried(target)
        self.by_flow = np.argsort(-np.asarray(self.at_root), kind="stable").astype(np.int32)
        option = np.dtype([("flow", np.int64), ("target", np.int32)], align=True)
        self.options = np.empty(count * most_failures + 1, option)
        self.chosen, self.spared = np.empty(most_failures + 1, np.int32), np.zeros(count, np.uint8)

    def worst(self, given: IndexArray, spare: int, floor: int, steps: float) -> Findings:
        """Ever worse additions to the `given` targets, and those that rounding may have tied."""
        return self.run(WORST, given, spare, floor, steps)

    def all_spots(self, spare: int, floor: int, steps: float) -> Findings:
        """Every weak spot above the floor, and some other removals."""
        return self.run(ALL, np.empty(0, np.int32), spare, floor, steps)

    def nearby(self, spare: Weight, floor: Weight, steps: float) -> Findings:
        """For each target, the worst that it does together with its own detours."""
        self.run(NEARBY, np.empty(0, np.int32), 0, MOST_STEPS, 0)
        self.worst_with[:] = floor
        each: Count = int(min(steps / max(len(self.cost), 1), MOST_STEPS))
        target: Index
        with cython.nogil:
            for target in range(self.cost.shape[0]):
                self.floor, self.last_step = self.worst_with[target], self.flow.counter.steps + each
                if self.cost[target] <= spare and not self.flow.counter.expired:
                    self.branch(Option(self.infinite, target), 0, self.repair.unsent, spare, 0)
        return Findings(self.records, self.unexplored)

    def run(
        self, mode: Index, given: Indices, spare: Weight, floor: Weight, steps: float
    ) -> Findings:
        self.mode, self.floor = mode, floor
        self.last_step = self.flow.counter.steps + int(min(steps, MOST_STEPS))
        self.records, self.record_count, self.unexplored = [], 0, 0
        value: Weight = self.repair.start_with(given)
        with cython.nogil:
            self.explore(0, value, spare, 0)
        return Findings(self.records, self.unexplored)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explore(self, depth: Index, value: Weight, spare: Weight, base: Count) -> cython.int:
        left: Index = self.bought(spare, depth)
        end: Count = self.gather(base, spare, left, self.floor - value) if left else base
        at: Count = base
        while at < end:
            bound: Weight = value + self.most_added(at, end, left, self.floor - value)
            if bound <= self.floor:
                break
            if self.flow.counter.tick(BRANCH_STEPS) or self.flow.counter.steps > self.last_step:
                self.unexplored = max(self.unexplored, bound)
                break
            self.spared[self.options[at].target] = True
            self.branch(self.options[at], depth, value, spare, end)
            at += 1
        while at > base:
            at -= 1
            self.spared[self.options[at].target] = False
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def branch(
        self, option: Option, depth: Index, value: Weight, spare: Weight, base: Count
    ) -> cython.int:
        before: Count = self.flow.checkpoint()
        marked_count: Index = self.repair.marked_count
        self.chosen[depth] = option.target
        spare -= self.cost[option.target]
        # The last failure is forced only so far that one that does nothing is not taken for a tie.
        forcing: Weight = 2 * self.slack + (self.mode != WORST)
        # No later target carries more than this one, except on its detours. So if as much is forced
        # for each one that can still fail, and finds a way, only the detours are left to try.
        forcing += min(option.flow, self.infinite) * self.bought(spare, depth + 1)
        value += self.repair.shut(option.target, forcing)
        if value > self.floor:
            self.record(depth + 1, value)
        self.explore(depth + 1, value, spare, base)
        self.repair.rewind(before, marked_count)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def bought(self, spare: Weight, depth: Index) -> Index:
        """How many more can fail at most."""
        count: Index = 0
        while count + depth < self.cheapest.shape[0] and self.cheapest[count] <= spare:
            count += 1
        return count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def gather(self, base: Count, spare: Weight, left: Index, needed: Weight) -> Count:
        """Stack the targets that could be the fullest of `left` that add more than `needed`."""
        # Where amounts are rounded, even a target that seems idle could add something.
        least: Weight = needed // left + 1 if needed >= 0 else (0 if self.slack else 1)
        end: Count = base
        entry: Count
        row: Index
        self.visit += 1
        for entry in range(self.flow.change_count):
            arc: Count = self.flow.changed[entry]
            if arc < self.flow.head.shape[0]:
                for row in range(self.arc_first[arc], self.arc_first[arc + 1]):
                    end += self.offer(self.arc_targets[row], spare, least, end)
        entry = 0
        rest: Count = self.by_flow.shape[0] if self.mode != NEARBY else 0
        while entry < rest and self.at_root[self.by_flow[entry]] >= least:
            end += self.offer(self.by_flow[entry], spare, least, end)
            entry += 1
        qsort(cython.address(self.options[base]), end - base, cython.sizeof(Option), _fullest_first)
        self.flow.counter.tick(self.flow.change_count + entry + SORTING_STEPS * (end - base))
        return end

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, target: Index, spare: Weight, least: Weight, slot: Count) -> cython.bint:
        if self.seen[target] == self.visit or self.spared[target] or self.cost[target] > spare:
            return False
        self.seen[target] = self.visit
        self.options[slot] = Option(self.repair.carried(target), target)
        if self.mode == NEARBY:
            least = max(least, self.at_root[target] + 1)
        return self.options[slot].flow >= least

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def most_added(self, at: Count, end: Count, left: Index, needed: Weight) -> Weight:
        """By the option `at` and others after it. Those that were not stacked carry less."""
        unlisted: Weight = min(max(needed, 0) // left, self.options[end - 1].flow)
        added: Weight = 0
        other: Count
        for other in range(at, at + left):
            added += self.options[other].flow if other < end else unlisted
        return added

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def record(self, size: Index, value: Weight) -> cython.int:
        index: Index
        if self.mode == ALL:
            if not self.sieve.may_be_spot(self.chosen, size):
                return 0
        elif self.mode == NEARBY:
            self.floor = value
            for index in range(size):
                target: Index = self.chosen[index]
                self.worst_with[target] = max(self.worst_with[target], value)
        if self.mode != NEARBY and self.record_count >= MOST_RECORDS:
            self.unexplored, self.last_step = max(self.unexplored, value), 0
            return 0
        if self.mode == WORST:
            self.floor = max(self.floor, value - self.slack)
        self.record_count += 1
        with cython.gil:
            self.records.append((value, np.array(self.chosen[:size])))
        return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fullest_first(one: cython.p_const_void, other: cython.p_const_void) -> cython.int:
    first: Option = cython.cast(cython.pointer[Option], one)[0]
    second: Option = cython.cast(cython.pointer[Option], other)[0]
    if first.flow == second.flow:
        return first.target - second.target
    return 1 if first.flow < second.flow else -1
