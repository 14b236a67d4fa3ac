"""The search for the worst loss of supply: regions and V-cycles, combined on their overlay."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

import numpy as np

from critedge.core.flows.regions import Regions, Terrain
from critedge.core.flows.stock import Stock
from critedge.core.model.exact import total
from critedge.core.model.problem import Problem
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.clustering import Clusterer
from critedge.core.search.loop import REGION_STEPS, Strategy, pass_steps, steps_by_size
from critedge.core.small_cuts.places import MOST_REGION_EDGES, small_cuts, weight_of
from critedge.core.structures.arrays import Array, IndexArray
from critedge.core.structures.graph import Graph
from critedge.core.supply.annealing import Flipper
from critedge.core.supply.bound import Relaxation
from critedge.core.supply.sides import Sides, splice

# Prices are drawn from what the best answer gets for its weight up to the relaxation's price,
# widened by these factors.
_PRICE_RANGE = (0.8, 1.1)
_LEAST_CELL = 60
# Combining takes this many passes over the whole graph, or this many over a tiny overlay.
_COMBINING_PASSES, _OVERLAY_PASSES = 40, 1500
_SWEEPS, _COMBINING_SWEEPS = 12, 40
_HEAT_RANGE, _STIFFNESS_RANGE = (0.08, 0.5), (0.7, 10.0)
# Coarsening ends at a level that keeps more than this share of the nodes, or has so few.
_STALLED, _FEWEST_NODES = 0.85, 12
_LEVEL_PASSES = 3


def search_supply(problem: Problem, run: Run) -> tuple[IndexArray, int]:
    """Flags for the nodes of the reduced graph that the best answer leaves short, and a bound."""
    graph = problem.reduction.graph
    if graph.arc_count == 0 or np.max(graph.mass) <= 0:
        return Sides.uncut(graph).labels, 0
    search = _Search(problem, run)
    search.improve()
    return search.best.labels, search.bound


_Found = list[Sides] | Regions


class _Search(Strategy[_Found]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem.reduction.graph, run)
        self.problem, self.limit = problem, problem.limit
        self.relaxation, self.best = Relaxation(problem), Sides.uncut(self.graph)
        self.intact = self.best.unserved
        self.price, met = self.relaxation.bracket(self.counter)
        largest = min(self.limit, weight_of(MOST_REGION_EDGES, self.graph))
        self.stock = Stock(Terrain(self.graph, largest, by_supply=True))
        hints = [Sides.of(self.graph, problem.sides_after(hint)) for hint in problem.hints]
        self.combine([met, hints, small_cuts(problem, run)], 0)

    @property
    def bound(self) -> int:
        return total(self.problem.reduction.loads[:, 0]) - self.relaxation.most_unserved

    def is_settled(self) -> bool:
        return self.problem.connectivity(self.best.labels) <= self.bound

    def steps_per_effort(self) -> float:
        extra = steps_by_size(self.graph.node_count, REGION_STEPS)
        return super().steps_per_effort() + extra * (self.limit == self.stock.terrain.limit)

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], _Found]]:
        graph, best, random = self.graph, self.best, partial(self.run.random, round_number)
        return [
            partial(self._flow, best, random(0)),
            partial(self._flow, best, random(1)),
            self.stock.pool.seeker(2 * round_number, random(2)),
            self.stock.pool.seeker(2 * round_number + 1, random(5)),
            partial(self._v_cycle, graph, best, best, _SWEEPS, random(3)),
        ]

    def _flow(self, best: Sides, random: np.random.Generator, counter: StepCounter) -> list[Sides]:
        """Find regions by a flow, and anneal them down to the budget.

        One large region can hide all that the budget could buy, so the flow keeps within cells.
        """
        graph = self.graph
        count = (graph.node_count / _LEAST_CELL) ** random.random()
        levels, coarse, _ = _coarsen(graph, np.zeros_like(best.labels), count, random, counter)
        cells = np.arange(coarse.node_count, dtype=np.int32)
        for _, contraction in reversed(levels):
            cells = cells[contraction]
        found = self.relaxation.solve(self._draw_price(best, random), counter, cells)[0]
        if not found.cut:
            return []
        return [found, *self._v_cycle(graph, best, found, _SWEEPS, random, counter)]

    def _draw_price(self, best: Sides, random: np.random.Generator) -> float:
        paying = max(best.unserved - self.intact, 0) / self.limit or self.price
        low, high = np.multiply(sorted((paying, self.price)), _PRICE_RANGE)
        return float(low * (high / low) ** random.random())

    def combine(self, found: Sequence[_Found], round_number: int) -> None:
        """Contract whatever nothing found cuts, and search the small graph that remains."""
        graph, random, counter = self.graph, self.run.random(round_number, 4), self.counter
        met = [self.best, *(sides for each in found if isinstance(each, list) for sides in each)]
        worst = self.stock.add_regions([each for each in found if isinstance(each, Regions)])
        met += (Sides.of(graph, parts) for parts in worst)
        contraction = self.stock.overlay(reduce(graph.overlay, (sides.labels for sides in met)))
        overlay = graph.contract(contraction)
        counter.spend(pass_steps(graph, len(met) + 2))
        met = [sides.coarsened(contraction, overlay.node_count) for sides in met]
        best = reduce(partial(splice, overlay, limit=self.limit), met)
        end = counter.steps + min(
            _COMBINING_PASSES * pass_steps(graph, 1), _OVERLAY_PASSES * overlay.size
        )
        while overlay.arc_count and counter.steps < end and not counter.expired:
            starts = [best, best, None, met[random.integers(len(met))]]
            start = starts[random.integers(len(starts))]
            for each in self._v_cycle(overlay, best, start, _COMBINING_SWEEPS, random, counter):
                best = splice(overlay, best, each, self.limit)
                counter.spend(pass_steps(overlay, 2))
        self.best = best.refined(contraction)

    def _v_cycle(
        self,
        graph: Graph,
        best: Sides,
        start: Sides | None,
        sweeps: int,
        random: np.random.Generator,
        counter: StepCounter,
    ) -> list[Sides]:
        """Where the cycle ends, within the limit or not, and then any improvement it passed."""
        side = start.labels.copy() if start else np.zeros(graph.node_count, np.int32)
        fewest = _FEWEST_NODES * (graph.node_count / _FEWEST_NODES) ** (random.random() ** 2)
        levels, coarse, side = _coarsen(graph, side, fewest, random, counter)
        if start is None:
            side[:] = random.integers(2)
        heat, stiffness = np.exp(random.uniform(*np.log([_HEAT_RANGE, _STIFFNESS_RANGE]).T))
        price, passed, rank = self._draw_price(best, random), None, best.rank
        while True:
            typical = min(coarse.total_weight() * 2 / max(coarse.arc_count, 1), self.limit)
            flipper = Flipper(coarse, side, self.limit, rank, int(random.integers(2**62)))
            better = flipper.anneal(price, heat * typical, stiffness, sweeps, counter)
            if better is not None:
                passed, rank = better, Sides.of(coarse, better).rank
            if not levels:
                return [Sides.of(graph, each) for each in (side, passed) if each is not None]
            coarse, contraction = levels.pop()
            side, passed = side[contraction], None if passed is None else passed[contraction]


def _coarsen(
    graph: Graph, side: IndexArray, fewest: float, random: np.random.Generator, counter: StepCounter
) -> tuple[list[tuple[Graph, IndexArray]], Graph, IndexArray]:
    """Each level with its contraction map, and the coarsest graph with its sides."""
    clusterer = Clusterer(graph.node_count, int(random.integers(2**62)))
    levels = []
    counts: Array = np.ones(graph.node_count)
    while graph.node_count > fewest and not counter.spend(pass_steps(graph, _LEVEL_PASSES)):
        contraction, coarse_side = clusterer.cluster(graph.with_mass(counts), side, 0.0)
        if len(coarse_side) > _STALLED * graph.node_count:
            break
        levels.append((graph, np.asarray(contraction)))
        graph, side = graph.contract(contraction), np.asarray(coarse_side)
        counts = np.bincount(contraction, counts)
    counter.spend(pass_steps(graph, 1))
    return levels, graph, side
