"""The demand that each further failure would leave unserved, by repairing one flow.

A repair reads and changes only a few nodes, which are its *footprint*. If that of a thing in the
intact network does not meet that of some other failures, the same repair works after those, and
adds the same. So each set of failures needs only the few repairs whose footprints it meets.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.critedge.core.flows.flow import Flow
from cython.cimports.critedge.core.flows.marks import ALL_NODES, FORWARD
from cython.cimports.critedge.core.flows.repair import Repair
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.search.scanner import Scanner
from cython.cimports.critedge.core.structures.native import (
    NONE,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
)

from critedge.core.measures.served import DEMAND
from critedge.core.runtime.run import Run
from critedge.core.structures.arrays import IndexArray, RealArray, indices_of, running_sums
from critedge.core.supply.targets import Targets

# Once the footprints take this much room, a large one is not kept, and its thing is always
# repaired.
MOST_ENTRIES, SMALL_FOOTPRINT = 20_000_000, 64
# A repair takes about this many steps beyond its searches.
REPAIR_STEPS = cython.declare(Count, 100)


@cython.final
@cython.cclass
class ReroutingScanner(Scanner):  # type: ignore[misc]
    repair: Repair
    flow: Flow
    clock: StepCounter
    counted: Count
    slack: Weight
    unit: cython.double
    unserved_intact: Weight
    unsent: Weight

    mass: Weights
    demand: Weights
    node_of_thing: Indices
    stands_for: Indices  # for each node of the flow, the node whose failure shuts its arcs
    is_down: Flags
    was_short: Flags
    short_at_first: Indices

    # Two more places stand for all that was short at first, and for a footprint that was not kept.
    footprint: Indices
    footprint_size: Index
    place_visit: Weights
    thing_visit: Weights
    visit: Count
    first_thing: Weights  # for each place, where the things start whose footprint holds it
    things_at: Indices

    def __init__(self, targets: Targets, elements: IndexArray, run: Run) -> None:
        network, count = targets.problem.network, targets.node_count
        Scanner.__init__(self, network.node_count, len(elements))
        self.clock = run.counter()
        self.flow = targets.settled(targets.capacity, self.clock)
        first = np.r_[targets.owners.searchsorted(elements), len(targets.owners)]
        self.repair = Repair(self.flow, first.astype(np.int32), targets.shut_arcs)
        self.counted, self.slack = self.clock.steps, targets.slack
        self.unit = float(targets.scale * targets.measure.unit)
        unserved = targets.measure.demand - network.initial_connectivity
        self.unserved_intact, self.mass = unserved // targets.scale, targets.mass
        demand = -(-targets.measure.loads[:, DEMAND] // targets.scale)
        self.demand = np.pad(demand.astype(np.int64), (0, count - len(demand)))
        nodes = elements - network.first_node
        self.node_of_thing = np.where(nodes >= network.node_count, NONE, np.maximum(nodes, NONE))
        stands_for = targets.origin % max(network.node_count, 1)
        stands_for[len(targets.model.loads) :] = network.node_count
        self.stands_for = stands_for
        down = network.nodes_among(targets.gone)
        self.is_down = np.isin(np.arange(network.node_count + 1), down).view(np.uint8)
        is_short = self.repair.short_nodes()
        self.was_short, self.short_at_first = is_short.view(np.uint8), indices_of(is_short)
        self.footprint = np.zeros(count + 2, np.int32)
        self.place_visit, self.thing_visit = (
            np.zeros(count + 2, np.int64),
            np.zeros(len(elements), np.int64),
        )

    def prepare(self, counter: StepCounter) -> RealArray:
        footprints, entries = [], 0
        thing: Index
        self.enter(self.failed, 0, 0)
        for thing in range(self.thing_count):
            self.singles[thing] = self.amount(self.repair.shut(thing, 0))
            self.trace_footprint()
            self.repair.rewind(0, 0)
            is_kept = entries < MOST_ENTRIES or self.footprint_size <= SMALL_FOOTPRINT
            places = (
                self.footprint[: self.footprint_size] if is_kept else [self.flow.node_count + 1]
            )
            footprints.append(np.array(places, np.int32))
            entries += len(places)
        self.leave(counter)
        places = np.concatenate([np.empty(0, np.int32), *footprints])
        things = np.arange(self.thing_count, dtype=np.int32).repeat(list(map(len, footprints)))
        self.first_thing = running_sums(np.bincount(places, minlength=self.flow.node_count + 2))
        self.things_at = things[np.argsort(places, kind="stable")]
        return np.asarray(self.singles)

    def prepare_like(self, other: Any) -> None:
        first: ReroutingScanner = other
        Scanner.prepare_like(self, first)
        self.first_thing, self.things_at = first.first_thing, first.things_at

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def amount(self, unsent: Weight) -> cython.double:
        return unsent * self.unit if unsent > self.slack else 0.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=True)
    def fail(self) -> cython.double:
        index: Index
        self.flow.checkpoint()
        self.unsent = self.repair.unsent
        for index in range(self.failed_count):
            self.unsent += self.repair.shut(self.failed[index], 0)
            self.flag(self.failed[index], True)
        self.steps += REPAIR_STEPS * self.failed_count
        return self.amount(self.unsent - self.unserved_intact)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restore(self) -> cython.void:
        index: Index
        for index in range(self.failed_count):
            self.flag(self.failed[index], False)
        self.repair.rewind(0, 0)
        self.steps += self.clock.steps - self.counted
        self.counted = self.clock.steps

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def flag(self, thing: Index, is_down: cython.bint) -> cython.void:
        if self.node_of_thing[thing] != NONE:
            self.is_down[self.node_of_thing[thing]] = is_down

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def scan(self, everything: cython.bint) -> cython.int:
        index: Index
        entry: Count
        self.trace_footprint()
        self.add_place(self.flow.node_count + 1)
        for index in range(self.thing_count if everything else 0):
            self.offer(index)
        for index in range(self.footprint_size):
            place: Index = self.footprint[index]
            for entry in range(self.first_thing[place], self.first_thing[place + 1]):
                self.offer(self.things_at[entry])
            self.steps += self.first_thing[place + 1] - self.first_thing[place]
        marked: Index = self.repair.marked_count
        for index in range(self.scanned_count):
            before: Count = self.flow.checkpoint()
            self.increments[index] = self.amount(self.repair.shut(self.scanned[index], 0))
            self.repair.rewind(before, marked)
        self.steps += REPAIR_STEPS * self.scanned_count
        return 0

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def offer(self, thing: Index) -> cython.void:
        if self.thing_visit[thing] != self.visit and not self.has_failed[thing]:
            self.thing_visit[thing], self.scanned[self.scanned_count] = self.visit, thing
            self.scanned_count += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def trace_footprint(self) -> cython.void:
        """The nodes that the repairs so far have changed, and all that their excess reaches."""
        arcs: Count = self.flow.head.shape[0]
        entry: Count
        index: Index
        self.visit += 1
        self.footprint_size = 0
        for entry in range(self.flow.change_count):
            slot: Count = self.flow.changed[entry]
            if slot >= 2 * arcs:
                self.add_place(slot - 2 * arcs)
            else:
                self.add_place(self.flow.head[slot % arcs])
                self.add_place(self.flow.head[self.flow.twin[slot % arcs]])
        self.flow.begin_tree(FORWARD)
        self.add_roots(self.footprint, self.footprint_size)
        self.flow.grow(ALL_NODES)
        for index in range(self.flow.tree_size):
            self.add_place(self.flow.tree[index])
        self.flow.forget_tree()
        self.steps += 2 * self.flow.change_count + self.flow.steps

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_place(self, place: Index) -> cython.void:
        """Flow may shift anywhere among the nodes that were short at first, so those are one."""
        if self.place_visit[place] != self.visit:
            self.place_visit[place], self.footprint[self.footprint_size] = self.visit, place
            self.footprint_size += 1
            if place < self.flow.node_count and self.was_short[place]:
                self.add_place(self.flow.node_count)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def add_roots(self, places: Indices, count: Index) -> cython.void:
        """Let the tree start from those that have excess."""
        index: Index
        for index in range(count):
            node: Index = places[index]
            if node < self.flow.node_count and self.flow.excess[node] > 0:
                self.flow.add_root(node)
        self.steps += count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def add_node_losses(self, weight: cython.double, sums: Reals) -> cython.int:
        index: Index
        self.flow.begin_tree(FORWARD)
        self.add_roots(self.short_at_first, self.short_at_first.shape[0])
        self.add_roots(self.repair.marked, self.repair.marked_count)
        self.flow.grow(ALL_NODES)
        self.visit += 1
        for index in range(self.flow.tree_size):
            node: Index = self.flow.tree[index]
            if self.is_down[self.stands_for[node]]:
                if self.demand[node]:
                    sums[node] += weight
            elif self.place_visit[node] != self.visit:
                self.share_deficit(node, weight, sums)
        self.flow.forget_tree()
        self.steps += 2 * self.flow.steps
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def share_deficit(self, first: Index, weight: cython.double, sums: Reals) -> cython.void:
        """The nodes of one connected area that is short all lose the same share of their demand."""
        deficit: Weight = 0
        demand: Weight = 0
        size: Index = 1
        index: Index = 0
        arc: Index
        self.place_visit[first], self.footprint[0] = self.visit, first
        while index < size:
            node: Index = self.footprint[index]
            deficit, demand, index = (
                deficit + self.mass[node],
                demand + self.demand[node],
                index + 1,
            )
            for arc in range(self.flow.start[node], self.flow.start[node + 1]):
                other: Index = self.flow.head[arc]
                if self.flow.side[other] != FORWARD:
                    deficit -= self.flow.capacity[arc]
                elif self.place_visit[other] != self.visit and self.joins(arc):
                    self.place_visit[other], self.footprint[size] = self.visit, other
                    size += 1
        for index in range(size):
            if self.demand[self.footprint[index]] and deficit > self.slack:
                sums[self.footprint[index]] += weight * deficit / demand

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def joins(self, arc: Index) -> cython.bint:
        is_open: cython.bint = self.flow.capacity[arc] + self.flow.capacity[self.flow.twin[arc]] > 0
        return is_open and not self.is_down[self.stands_for[self.flow.head[arc]]]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1, check=False)
    def add_node_increments(
        self, weight: cython.double, of_things: Reals, sums: Reals
    ) -> cython.int:
        total: cython.double = 0
        marked: Index = self.repair.marked_count
        index: Index
        for index in range(self.scanned_count):
            thing: Index = self.scanned[index]
            if self.increments[index] or self.unsent:
                before: Count = self.flow.checkpoint()
                self.repair.shut(thing, 0)
                self.flag(thing, True)
                self.add_node_losses(weight * of_things[thing], sums)
                self.flag(thing, False)
                self.repair.rewind(before, marked)
                total += weight * of_things[thing]
        return self.add_node_losses(-total, sums)
