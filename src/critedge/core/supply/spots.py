"""Weak spots from a flow: failures that each add to the shortage of one connected region.

Branching lists them all if it can. Otherwise it looks near each target, and the other stages of the
engine offer theirs.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache

import numpy as np

from critedge.core.model.measure import share_lost
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.listing import Spot, Spots, overlaps
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of
from critedge.core.structures.graph import from_edges
from critedge.core.supply.branching import MOST_FAILURES, Findings, FlowBranching
from critedge.core.supply.targets import Targets
from critedge.core.supply.tuning import SPOTS

_SCORED_SPOTS, _MOST_STEPS = 50, 1e18
_SCORE_ERROR, _CHECKING_STEPS = 1e-10, 10**7

#: The most that a removal may leave unsent, and its elements.
Record = tuple[int, IndexArray]
#: Removals that may be weak spots, for a list of some length and overlap.
Offer = Callable[[int, float], Iterable[IndexArray]]


class FlowSpots(Spots):
    def __init__(self, problem: Problem, run: Run, offer: Offer) -> None:
        super().__init__(problem, run)
        self.targets = targets = Targets(problem, problem.removable, np.empty(0, np.int32))
        self.counter, self._offer = run.counter(), offer
        self.flow = targets.spread(0.0, self.counter)
        self.branching = FlowBranching(targets, self.flow, min(targets.most_bought, MOST_FAILURES))
        self.intact = (
            targets.measure.demand - problem.network.initial_connectivity
        ) // targets.scale
        self.served = problem.network.initial_connectivity / targets.scale
        is_few = targets.most_bought <= MOST_FAILURES
        self._steps = min(SPOTS.complete_steps * run.effort, _MOST_STEPS) if is_few else 0
        network = problem.network
        ones, masses = np.ones(network.first_node, np.int64), np.zeros(network.node_count)
        self._graph = from_edges(network.tails, network.heads, ones, masses)
        self._ends = cache(self._ends_of)
        self._avoided: list[IndexArray] = []
        self._met: set[bytes] = set()
        self._overlap, self._checks = 1.0, _CHECKING_STEPS // targets.size

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        ready: list[tuple[int, float, list[int], Spot]] = []
        demand, network = self.targets.measure.demand, self.problem.network
        for most, removed in self._descending(count, overlap):
            # Rounding may have swapped near ties, so a spot waits until no record can beat it.
            while ready and ready[0][0] < demand - most * self.targets.scale:
                yield heapq.heappop(ready)[-1]
            if len(removed) and (spot := self._spot(removed)):
                heapq.heappush(
                    ready, (spot.connectivity, network.cost(removed), removed.tolist(), spot)
                )
            if self.run.expired():
                self.is_complete = False
                break
        yield from (row[-1] for row in sorted(ready))

    def avoid(self, region: IndexArray, overlap: float) -> None:
        self._avoided.append(region)
        self._overlap = overlap

    def scores(self) -> RealArray:
        network, targets = self.problem.network, self.targets
        records, is_whole = self._all_above(self.intact)
        self.is_complete = is_whole or targets.most_bought > SPOTS.nearby_failures
        losses = np.zeros(len(network.weights))
        for most, removed in records if is_whole else self._searched(records, _SCORED_SPOTS, 1.0):
            if self.run.expired():
                self.is_complete = False
                break
            may_raise = losses[removed].min() * self.served < most - self.intact
            if may_raise and self._rough_region(removed) is not None:
                losses[removed] = np.maximum(losses[removed], self._loss(removed))
        return network.worst_by_edge(losses)

    def _loss(self, removed: IndexArray) -> float:
        """From the flow at hand, unless so little is served that its rounding would show."""
        network, targets = self.problem.network, self.targets
        # Rounding can also join two regions that are apart, which is checked while that is cheap.
        if targets.slack and len(removed) > 1 and self._checks > 0:
            self._checks -= 1
            if self._exact_region(removed) is None:
                return 0.0
        if targets.slack > _SCORE_ERROR * self.served:
            return share_lost(network.connectivity(removed), network.initial_connectivity)
        deficit = self.branching.repair.unsent_without(targets.of(removed))
        return (deficit - self.intact) / self.served

    def _descending(self, count: int, overlap: float) -> Iterator[Record]:
        """One with no elements only says that no later record is above it."""
        span, size = self.targets.infinite - self.intact, self.targets.most_bought
        choices = math.comb(len(self.targets.least_costs), min(size, MOST_FAILURES))
        shifts = range(1, SPOTS.halvings + 1) if size > 1 and choices > SPOTS.few_choices else ()
        for floor in (*(self.intact + (span >> shift) for shift in shifts), self.intact):
            records, is_whole = self._all_above(floor)
            if not is_whole:
                self.is_complete = False
                yield from self._searched(records, count, overlap)
                return
            yield from records
            yield floor, np.empty(0, np.int32)

    def _all_above(self, floor: int) -> tuple[list[Record], bool]:
        before = self.counter.steps
        found = self.branching.all_spots(self.problem.limit, floor, self._steps)
        self._steps -= self.counter.steps - before
        is_whole = not found.unexplored and self.targets.most_bought <= MOST_FAILURES
        return self._new(self._records(found)), is_whole

    def _searched(self, known: list[Record], count: int, overlap: float) -> list[Record]:
        targets, repair = self.targets, self.branching.repair
        repair.unsent_without(np.empty(0, np.int32))
        steps = self.run.bounded().effort * max(
            SPOTS.nearby_passes * targets.size, SPOTS.nearby_steps
        )
        nearby = FlowBranching(targets, self.flow, min(targets.most_bought, SPOTS.nearby_failures))
        found = self._records(nearby.nearby(self.problem.limit, self.intact, steps))
        offered = self._offer(SPOTS.offered_per_place * count, overlap)
        found += [(repair.unsent_without(targets.of(each)), each) for each in offered]
        return sorted(known + self._new(found), key=lambda record: -record[0])

    def _records(self, found: Findings) -> list[Record]:
        return [(most, self.targets.removal(chosen)) for most, chosen in found.records]

    def _new(self, records: Iterable[Record]) -> list[Record]:
        """Those that have not been met, worst first."""
        new = []
        for most, removed in sorted(records, key=lambda record: -record[0]):
            if removed.tobytes() not in self._met:
                self._met.add(removed.tobytes())
                new.append((most, removed))
        return new

    def _spot(self, removed: IndexArray) -> Spot | None:
        network = self.problem.network
        may_skip = not (self.targets.slack and self.is_complete)
        if self._rough_region(removed, self._avoided if may_skip else []) is None:
            return None
        region = self._exact_region(removed)
        return None if region is None else Spot(removed, region, network.connectivity(removed))

    def _rough_region(
        self, removed: IndexArray, avoided: list[IndexArray] | None = None
    ) -> IndexArray | None:
        """The region, if this is a weak spot. It is counted exactly only in case of doubt."""
        network, targets, repair = self.problem.network, self.targets, self.branching.repair
        deficit = repair.unsent_without(targets.of(removed))
        region = self._region(removed, repair.short_nodes()[: network.node_count])
        if region is not None and overlaps(
            region, avoided or [], self._overlap, network.node_count
        ):
            return None
        smaller = [np.delete(removed, at) for at in range(len(removed))]
        margin = deficit - max(repair.unsent_without(targets.of(rest)) for rest in smaller)
        if margin > targets.slack and region is not None:
            return region
        if not targets.slack:
            return None
        left = network.connectivity(removed)
        region = self._exact_region(removed)
        return region if all(network.connectivity(rest) > left for rest in smaller) else None

    def _exact_region(self, removed: IndexArray) -> IndexArray | None:
        shortage = self.targets.measure.shortage(self.problem.network.remains(removed))
        return self._region(removed, shortage.nodes)

    def _region(self, removed: IndexArray, is_short: Mask) -> IndexArray | None:
        """The piece of the short nodes that every failure touches, if there is one.

        Pieces hang together through a failed node, which counts among them, or through a group.
        """
        inside = is_short.astype(np.int32)
        inside[self.problem.network.nodes_among(removed)] = True
        pieces = self._graph.components(inside)
        touched = [
            {pieces[node] for node in self._ends(element) if inside[node]}
            for element in removed.tolist()
        ]
        joined = touched.pop()
        while further := [each for each in touched if not joined.isdisjoint(each)]:
            touched = [each for each in touched if joined.isdisjoint(each)]
            joined = joined.union(*further)
        is_joined = np.zeros(len(pieces), bool)
        is_joined[list(joined)] = True
        return None if touched or not joined else indices_of(is_joined.take(pieces))

    def _ends_of(self, element: int) -> list[int]:
        network = self.problem.network
        if element < network.first_node:
            return [network.tails[element], network.heads[element]]
        if element < network.first_group:
            return [element - network.first_node]
        edges = network.lost_edges(np.array([element], np.int32))
        return np.r_[network.tails[edges], network.heads[edges]].tolist()
