"""The worst few regions of each cost, in different places."""

from collections.abc import Callable, Sequence
from functools import partial

import cython
import numpy as np
from cython.cimports.critedge.core.structures.native import Count, Index, Indices, Weights

from critedge.core.flows.regions import RegionFinder, Regions
from critedge.core.runtime.steps import StepCounter
from critedge.core.structures.arrays import IndexArray

# Costs up to the limit fall into this many grades.
GRADES = 20
# Of each grade, there is room for this many times as many regions as the limit buys, and a few
# more.
COPIES, SPARES = 1.5, 3
# A region is worth another try if it does this share of the damage of the worst one so far.
PROMISE = 0.6
# One search for regions takes this many passes over the graph.
PASSES = 40
# Its calls from Python cost about this many steps, however small the graph.
CALL_STEPS = 150_000


class RegionPool:
    """Its `regions` come worst first."""

    def __init__(self, finder: RegionFinder) -> None:
        self.finder, self.regions = finder, Regions.of([])

    @property
    def most_damage(self) -> float:
        return float(self.regions.damage.max(initial=0))

    def seeker(self, number: int, random: np.random.Generator) -> Callable[[StepCounter], Regions]:
        """A task that finds more regions. It does not see what the pool gains meanwhile."""
        return partial(self._seek, number, random, PROMISE * self.most_damage or np.inf)

    def add(self, found: Sequence[Regions]) -> list[IndexArray]:
        """Returns the border of the worst region if it is new: an anneal could overlook it."""
        before = self.most_damage
        self.regions = self._best_of(Regions.joined([self.regions, *found]))
        return [self.regions.border(0)] if self.most_damage > before else []

    def _seek(
        self, number: int, random: np.random.Generator, promising: float, counter: StepCounter
    ) -> Regions:
        counter.spend(CALL_STEPS)
        steps = PASSES * self.finder.graph.size
        return self._best_of(self.finder.scatter(number, random, steps, counter, promising))

    def _best_of(self, regions: Regions) -> Regions:
        grades = (np.minimum(regions.cost / self.finder.limit, 1) * GRADES).astype(np.int32)
        room = (COPIES * GRADES / np.arange(1, GRADES + 2) + SPARES).astype(np.int32)
        order = np.lexsort((regions.cost, -regions.damage)).astype(np.int32)
        return regions.taken(_distinct(regions, order, grades, room, len(self.finder.tails)))


@cython.cfunc
def _distinct(
    regions: Regions, order: Indices, grade: Indices, room: Indices, edge_count: Index
) -> IndexArray:
    """While its grade has room, keep each region unless half its border is on cheaper ones."""
    start: Weights = regions.start
    edges: Indices = regions.edges
    cost: Weights = regions.cost
    cheapest: Weights = np.full(edge_count, np.iinfo(np.int64).max)
    kept: list[int] = []
    index: Index
    at: Count
    for index in range(order.shape[0]):
        region: Index = order[index]
        shared: Index = 0
        for at in range(start[region], start[region + 1]):
            shared += cheapest[edges[at]] <= cost[region]
        if room[grade[region]] and 2 * shared < start[region + 1] - start[region]:
            room[grade[region]] -= 1
            kept.append(region)
            for at in range(start[region], start[region + 1]):
                cheapest[edges[at]] = min(cheapest[edges[at]], cost[region])
    return np.array(kept, np.int32)
