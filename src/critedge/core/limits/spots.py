"""The weak spots within limits: failures that each add to the shortage of one connected region."""

import heapq
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from critedge.core.limits.branching import MOST_FAILURES, Branching, Findings
from critedge.core.limits.targets import Targets
from critedge.core.model.measure import share_lost
from critedge.core.model.network import Network
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.search.listing import Spot, Spots, overlaps
from critedge.core.structures.arrays import IndexArray, Mask, RealArray, indices_of
from critedge.core.structures.graph import connect

#: The failures that are found near each target. Larger spots come from the search.
MOST_NEARBY = 3
# An effort of 1 buys these steps to consider every spot, and these passes to look near each target.
_COMPLETE_STEPS, _NEARBY_PASSES, _LEAST_NEARBY_STEPS = 2e8, 4000, 2e8
# Every spot is considered down to a floor, which halves this often and then drops to no damage.
_HALVINGS = 10
_SCORE_ERROR, _CHECKING_STEPS = 1e-10, 10**7

#: The most that a removal may leave unsent, and its elements.
Record = tuple[int, IndexArray]


class LimitSpots(Spots):
    def __init__(self, problem: Problem, run: Run, larger: Callable[[], list[IndexArray]]) -> None:
        super().__init__(problem, run)
        self.targets = targets = Targets(problem, problem.removable, np.empty(0, np.int32))
        self.counter, self.larger = run.counter(), larger
        self.flow = targets.spread(0.0, self.counter)
        self.branching = Branching(targets, self.flow, min(targets.most_bought, MOST_FAILURES))
        self.intact = (
            targets.measure.demand - problem.network.initial_connectivity
        ) // targets.scale
        self.served = problem.network.initial_connectivity / targets.scale
        self._steps = min(_COMPLETE_STEPS * run.effort, 1e18) * (
            targets.most_bought <= MOST_FAILURES
        )
        self._avoided: list[IndexArray] = []
        self._met: set[bytes] = set()
        self._overlap, self._checks = 1.0, _CHECKING_STEPS // targets.size

    def candidates(self, count: int, overlap: float) -> Iterator[Spot]:
        ready: list[tuple[int, float, list[int], Spot]] = []
        demand, network = self.targets.measure.demand, self.problem.network
        for most, removed in self._descending():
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
        self.is_complete = is_whole or targets.most_bought > MOST_NEARBY
        losses = np.zeros(len(network.weights))
        for most, removed in records if is_whole else self._searched(records):
            if self.run.expired():
                self.is_complete = False
                break
            may_raise = losses[removed].min() * self.served < most - self.intact
            if may_raise and self._rough_region(removed) is not None:
                losses[removed] = np.maximum(losses[removed], self._loss(removed))
        scores, (edges, elements) = np.zeros(len(network.tails)), network.exposure
        np.maximum.at(scores, edges, losses[elements])
        return scores

    def _loss(self, removed: IndexArray) -> float:
        """From the flow at hand, unless so little is served that its rounding would show."""
        network, targets = self.problem.network, self.targets
        # Rounding can also join two regions that are apart, which is checked while that is cheap.
        if targets.slack and len(removed) > 1 and self._checks > 0:
            self._checks -= 1
            if _exact_region(network, removed) is None:
                return 0.0
        if targets.slack > _SCORE_ERROR * self.served:
            return share_lost(network.connectivity(removed), network.initial_connectivity)
        lack = self.branching.repair.unsent_without(targets.of(removed))
        return (lack - self.intact) / self.served

    def _descending(self) -> Iterator[Record]:
        """One with no elements only says that no later record is above it."""
        span = self.targets.plenty - self.intact
        shifts = range(1, _HALVINGS + 1) if self.targets.most_bought > 1 else ()
        for floor in (*(self.intact + (span >> shift) for shift in shifts), self.intact):
            records, is_whole = self._all_above(floor)
            if not is_whole:
                self.is_complete = False
                yield from self._searched(records)
                return
            yield from records
            yield floor, np.empty(0, np.int32)

    def _all_above(self, floor: int) -> tuple[list[Record], bool]:
        before = self.counter.steps
        found = self.branching.all_in_one_piece(self.problem.limit, floor, self._steps)
        self._steps -= self.counter.steps - before
        is_whole = not found.unexplored and self.targets.most_bought <= MOST_FAILURES
        return self._new(self._records(found)), is_whole

    def _searched(self, known: list[Record]) -> list[Record]:
        targets, repair = self.targets, self.branching.repair
        repair.unsent_without(np.empty(0, np.int32))
        steps = self.run.bounded().effort * max(_NEARBY_PASSES * targets.size, _LEAST_NEARBY_STEPS)
        nearby = Branching(targets, self.flow, min(targets.most_bought, MOST_NEARBY))
        found = self._records(nearby.nearby(self.problem.limit, self.intact, steps))
        if targets.most_bought > MOST_NEARBY:
            found += [(repair.unsent_without(targets.of(each)), each) for each in self.larger()]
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
        region = _exact_region(network, removed)
        return None if region is None else Spot(removed, region, network.connectivity(removed))

    def _rough_region(
        self, removed: IndexArray, avoided: list[IndexArray] | None = None
    ) -> IndexArray | None:
        """The region, if this is a weak spot. It is counted exactly only in case of doubt."""
        network, targets, repair = self.problem.network, self.targets, self.branching.repair
        lack = repair.unsent_without(targets.of(removed))
        region = _region(network, removed, repair.stranded()[: network.node_count])
        if region is not None and overlaps(
            region, avoided or [], self._overlap, network.node_count
        ):
            return None
        smaller = [np.delete(removed, at) for at in range(len(removed))]
        margin = lack - max(repair.unsent_without(targets.of(rest)) for rest in smaller)
        if margin > targets.slack and region is not None:
            return region
        if not targets.slack:
            return None
        left = network.connectivity(removed)
        region = _exact_region(network, removed)
        return region if all(network.connectivity(rest) > left for rest in smaller) else None


def _exact_region(network: Network, removed: IndexArray) -> IndexArray | None:
    shortage = network.measure.shortage(network.remains(removed))
    return None if shortage is None else _region(network, removed, shortage.nodes)


def _region(network: Network, removed: IndexArray, is_short: Mask) -> IndexArray | None:
    """The piece of the short nodes that every failure touches, if there is one.

    Pieces hang together through a failed node, which counts among them, or through a group.
    """
    inside, (edges, elements) = is_short.copy(), network.exposure
    inside[network.nodes_among(removed)] = True
    inner = indices_of(inside.take(network.tails) & inside.take(network.heads))
    has_failed = np.zeros(len(network.weights), bool)
    has_failed[removed] = True
    rows = indices_of(has_failed.take(elements))
    nodes = network.nodes_among(removed)
    ends = np.r_[network.tails[edges[rows]], network.heads[edges[rows]], nodes]
    owners = np.r_[elements[rows], elements[rows], network.first_node + nodes]
    # Each failure is one more node, joined to what it touches.
    hubs = np.array(network.node_count + removed.searchsorted(owners), np.int32)
    labels = connect(
        network.node_count + len(removed),
        np.r_[network.tails[inner], ends[inside[ends]]],
        np.r_[network.heads[inner], hubs[inside[ends]]],
    )
    region = indices_of(labels[: network.node_count] == labels[-1])
    return region if len(region) and (labels[network.node_count :] == labels[-1]).all() else None
