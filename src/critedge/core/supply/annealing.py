"""Simulated annealing of two sides, one node at a time."""

import cython
import numpy as np
from cython.cimports.critedge.core.runtime.steps import StepCounter
from cython.cimports.critedge.core.structures.graph import Graph
from cython.cimports.critedge.core.structures.native import (
    Bits,
    Count,
    Flags,
    Index,
    Indices,
    Reals,
    Weight,
    Weights,
    random_below,
)

from critedge.core.search.chance import NOISE_QUANTILES
from critedge.core.structures.arrays import IndexArray

NOISE = cython.declare(Reals, NOISE_QUANTILES)
FINAL_HEAT_SHARE = cython.declare(cython.double, 0.15)
# A flip that costs this many temperatures is not worth a random number.
FROZEN = cython.declare(cython.double, 7.0)
LEAST_SLOPE = cython.declare(cython.double, 0.25)
PRICE_GAIN = cython.declare(cython.double, 0.08)
PRICE_RANGE = cython.declare(cython.double, 8.0)
FLIP_STEPS = cython.declare(Count, 6)


@cython.final
@cython.cclass
class Flipper:
    """Lowers ``cut - unserved / price``, plus a quadratic penalty around `limit`.

    It flips `side` in place, and meanwhile records the best sides within `limit` that it passes
    or sees one flip away, if they beat the rank `to_beat`.
    """

    graph: Graph
    side: Indices
    limit: Weight
    random_state: Bits
    growth: Weights  # of the cut, if a node flips
    cut: Weight
    unserved: cython.double

    has_improved: cython.bint
    best_side: Indices
    best_cut: Weight
    best_unserved: cython.double
    moved: Indices  # the nodes whose best side may differ from their side
    moved_count: Index
    has_moved: Flags

    def __init__(
        self, graph: Graph, side: IndexArray, limit: int, to_beat: tuple[float, int], seed: int
    ) -> None:
        self.graph, self.side, self.limit, self.random_state = graph, side, limit, seed
        nodes = np.arange(graph.node_count, dtype=np.int32)
        crossing = graph.crossings(side)
        self.growth = graph.crossings(nodes) - 2 * crossing
        self.cut, self.unserved = crossing.sum() // 2, (side * np.asarray(graph.mass)).sum()
        self.best_unserved, self.best_cut, self.best_side = -to_beat[0], to_beat[1], side.copy()
        self.moved, self.has_moved = nodes, np.zeros(graph.node_count, np.uint8)

    def anneal(
        self,
        price: cython.double,
        hottest: cython.double,
        stiffness: cython.double,
        sweeps: Index,
        counter: StepCounter,
    ) -> IndexArray | None:
        """Cool the sides, and return the best that were seen, if they are an improvement."""
        worth: cython.double = 1 / price
        sweep: Index
        with cython.nogil:
            self.remember()
            for sweep in range(sweeps):
                heat: cython.double = hottest * (1 - (1 - FINAL_HEAT_SHARE) * sweep / sweeps)
                if counter.tick(self.sweep(worth, heat, stiffness / self.limit)):
                    break
                # Over the limit, damage is worth less; under it, more.
                excess: cython.double = stiffness * (self.cut - self.limit) / self.limit
                worth /= 1 + PRICE_GAIN * min(max(excess, -1.0), 1.0)
                worth = min(max(worth, 1 / (PRICE_RANGE * price)), PRICE_RANGE / price)
        return np.asarray(self.best_side) if self.has_improved else None

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sweep(self, worth: cython.double, heat: cython.double, stiffness: cython.double) -> Count:
        steps: Count = FLIP_STEPS + self.graph.node_count
        node: Index
        for node in range(self.graph.node_count):
            growth: Weight = self.growth[node]
            gain: cython.double = self.graph.mass[node] * (1 - 2 * self.side[node])
            slope: cython.double = 1 + stiffness * (self.cut - self.limit + growth / 2.0)
            energy: cython.double = growth * max(slope, LEAST_SLOPE) - worth * gain
            if energy < FROZEN * heat and energy < heat * self.noise():
                steps += self.flip(node)
            elif self.beats_best(self.cut + growth, self.unserved + gain):
                steps += self.flip(node) + self.flip(node)  # go, record it, and come back
        return steps

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def noise(self) -> cython.double:
        return NOISE[random_below(cython.address(self.random_state), NOISE.shape[0])]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def flip(self, node: Index) -> Count:
        self.unserved += self.graph.mass[node] * (1 - 2 * self.side[node])
        self.cut += self.growth[node]
        self.side[node], self.growth[node] = 1 - self.side[node], -self.growth[node]
        arc: Index
        for arc in range(self.graph.start[node], self.graph.start[node + 1]):
            other: Index = self.graph.head[arc]
            self.growth[other] += self.graph.weight[arc] * (
                2 if self.side[other] == self.side[node] else -2
            )
        if not self.has_moved[node]:
            self.has_moved[node], self.moved[self.moved_count] = True, node
            self.moved_count += 1
        self.remember()
        return FLIP_STEPS + self.graph.start[node + 1] - self.graph.start[node]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def beats_best(self, cut: Weight, unserved: cython.double) -> cython.bint:
        if unserved == self.best_unserved:
            return cut < self.best_cut
        return cut <= self.limit and unserved > self.best_unserved

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def remember(self) -> cython.void:
        if not self.beats_best(self.cut, self.unserved):
            return
        self.has_improved, self.best_cut, self.best_unserved = True, self.cut, self.unserved
        while self.moved_count:
            self.moved_count -= 1
            node: Index = self.moved[self.moved_count]
            self.best_side[node], self.has_moved[node] = self.side[node], False
