"""The search for the fewest pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce

import numpy as np

from critedge.core.flows.archive import BorderArchive
from critedge.core.flows.regions import RegionFinder, Regions
from critedge.core.model.problem import Problem
from critedge.core.pairs.baselines import baselines
from critedge.core.pairs.borders import redraw_borders
from critedge.core.pairs.enumeration import MOST_NODES, best_of_all
from critedge.core.pairs.folding import fold
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.rounds import Exploration, MultiplierTracker, combine, explore
from critedge.core.pairs.tuning import TUNING, CycleSettings, Regime
from critedge.core.pairs.vcycle import agglomerate
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import ROUND_PASSES, STEPS, Strategy, steps_by_size
from critedge.core.small_cuts.places import FEW_EDGES, MOST_REGION_EDGES, small_cuts, weight_of
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import Graph


def search_pairs(problem: Problem, run: Run, floor: int = 0) -> Partition:
    """The best partition of the reduced graph that the run has the means to find.

    It stops at the connectivity `floor`, a known bound.
    """
    graph = problem.reduction.graph
    masses = np.asarray(graph.mass)
    if graph.arc_count == 0 or not masses.any():
        return Partition.uncut(graph)
    if graph.node_count <= MOST_NODES:
        return Partition.of(graph, best_of_all(graph, problem.limit))
    if graph.total_weight() <= problem.limit and masses.all():
        return Partition.shattered(graph)
    search = _Search(problem, run, floor)
    kept = [search.best, *search.hints]
    if folding := not search.is_small and fold(graph, kept, search.multiplier):
        search.improve_folded(*folding)
        search.run = replace(run, effort=run.effort - 1)  # more effort goes to what folding hid
    if not folding or (run.effort > 1 and not run.expired()):
        search.improve()
    return min(search.best, *search.baselines(), key=lambda each: each.rank)


_Found = Exploration | Regions


class _Search(Strategy[_Found]):
    def __init__(self, problem: Problem, run: Run, floor: int) -> None:
        super().__init__(graph := problem.reduction.graph, run)
        self.problem, self.limit, self.whole = problem, problem.limit, graph
        self._baselines = run.tasks.start(partial(baselines, problem, run))
        if run.tasks.threads == 1:  # now, while the search holds no memory
            self.baselines()
        seed = int(run.random().integers(2**62))
        self.best, self.multiplier = agglomerate(graph, self.limit, seed, self.counter)
        self.intact, self.floor = Partition.uncut(graph).pairs, floor
        self.tracker = MultiplierTracker(self.multiplier, self.limit, self.intact)
        self.hints = [Partition.of(graph, problem.partition_after(h)) for h in problem.hints]
        self.has_combined, self.confirmations, self.searches = False, 0, 0
        self.redrawn, self.gained_at, self.is_idle = self.best.rank, 0, False
        self.squared_mass = float(np.sum(graph.mass)) ** 2
        self.buys_regions = self.limit <= weight_of(MOST_REGION_EDGES, graph)
        # A budget of a few edges buys few good cuts, which coarsening can miss.
        self.is_small = self.limit <= weight_of(FEW_EDGES, graph)
        if self.is_small:
            self.hints += self._add_regions([small_cuts(problem, run)])

    @cached_property
    def archive(self) -> BorderArchive:
        return BorderArchive(RegionFinder(self.graph, self.limit, is_signed=False))

    @property
    def regime(self) -> Regime:
        if self.is_small:
            return TUNING.necking
        if self.squared_mass >= TUNING.many_parts * self.best.pairs:
            return TUNING.shattering
        if not self.archive.finder.is_small_world:
            return TUNING.dividing
        # Agglomeration alone is too rough to linger on.
        return TUNING.lingering if self.has_combined else TUNING.shattering

    @property
    def uses_flows(self) -> bool:
        return self.is_small or self.regime is TUNING.dividing

    def baselines(self) -> list[Partition]:
        return self.run.tasks.results([self._baselines])[0]

    def improve_folded(self, folded: Graph, contraction: IndexArray) -> None:
        """Spend an effort of up to 1 on a smaller graph."""
        run, self.graph = self.run, folded
        self.run = replace(run, effort=min(run.effort, 1))
        self.best, *self.hints = (
            each.coarsened(contraction, folded.node_count) for each in (self.best, *self.hints)
        )
        self.improve()
        self.run, self.graph, self.best = run, self.whole, self.best.refined(contraction)
        vars(self).pop("archive", None)  # it names the edges of the folded graph

    def improve(self) -> None:
        if self.hints:
            self._combine(self.hints, 1)
            self.hints = []
        self.gained_at = self.counter.steps
        super().improve()

    def is_settled(self) -> bool:
        """Once a bound is met, nothing is gained for long, or fresh cycles keep agreeing."""
        if self.is_idle and self._is_proven():  # until then, it may do the same for less
            return True
        patience = self.regime.patience * self.allowance()
        is_stale = self.counter.steps - self.gained_at > patience
        return is_stale or self.confirmations >= 1 + self.run.effort

    def _is_proven(self) -> bool:
        is_near = self.best.pairs <= self.floor / self.problem.reduction.scale**2
        is_whole = self.graph is self.whole
        return is_near and is_whole and self.problem.connectivity(self.best.labels) <= self.floor

    def steps_per_effort(self) -> float:
        graph, count = self.graph, self.whole.node_count
        steps = max(steps_by_size(count, table) for table in (STEPS, self.regime.least_steps))
        return max(
            steps * (graph.node_count / count) ** TUNING.folded_exponent,
            ROUND_PASSES * graph.size,
        )

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], _Found]]:
        random, multipliers = self.run.random(round_number, 0), self.tracker.multipliers(self.best)
        tasks: list[Callable[[StepCounter], _Found]] = []
        for _ in range(TUNING.explorers):
            settings = CycleSettings.draw(
                self.regime.exploring, random, multipliers, round_number, self.has_combined
            )
            redraws = self._redraws() and random.random() < TUNING.flow_chance
            finder = self.archive.finder if redraws else None
            tasks.append(partial(explore, self.graph, finder, self.limit, self.best, settings))
        for index in range(self._region_searches(round_number)):
            random = self.run.random(round_number, 3 + index)
            tasks.append(self.archive.pool.seeker(self.searches, random))
            self.searches += 1
        return tasks

    def _redraws(self) -> bool:
        return self.uses_flows and not self.archive.finder.is_small_world

    def _region_searches(self, round_number: int) -> int:
        """Many if one region may be most of the answer, and else only now and then."""
        if not (self.uses_flows and self.buys_regions):
            return 0
        rivalling = TUNING.rivalling_share * (self.intact - self.best.pairs)
        return 2 if self.is_small or self.archive.pool.most_damage > rivalling else round_number % 2

    def combine(self, found: Sequence[_Found], round_number: int) -> None:
        explorations = [each for each in found if isinstance(each, Exploration)]
        cold = [each for each in explorations if each.found and not each.settings.warm]
        for exploration in cold:
            self.tracker.observe(exploration.settings, exploration.found[0])
        others = [each for exploration in explorations for each in exploration.found]
        if regions := [each for each in found if isinstance(each, Regions)]:
            others += self._add_regions(regions)
        rank, before = self.best.rank, self.best.pairs
        if self._redraws() and self.best.rank < self.redrawn:
            others.append(self._redraw_best(round_number))
        self._combine(others, round_number)
        self.is_idle = self.best.rank == rank
        ends = (each.found[0] for each in cold)
        agreeing = sum(end.pairs == before and end.cut <= self.limit for end in ends)
        self.confirmations += agreeing
        if self.best.pairs < before:
            self.confirmations, self.gained_at = 0, self.counter.steps
        answers = self.baselines() if self.graph is self.whole else []
        if ahead := [answer for answer in answers if answer.rank < self.best.rank]:
            self._combine(ahead, round_number)

    def _redraw_best(self, round_number: int) -> Partition:
        """Its borders are pieced together from others, so each new best is straightened once."""
        self.redrawn, multiplier = self.best.rank, self.tracker.multipliers(self.best).free
        random = self.run.random(round_number, 2)
        return redraw_borders(
            self.archive.finder, self.best, self.limit, multiplier, random, self.counter
        )

    def _add_regions(self, regions: Sequence[Regions]) -> list[Partition]:
        return [Partition.of(self.graph, parts) for parts in self.archive.add_regions(regions)]

    def _combine(self, others: Sequence[Partition], number: int) -> None:
        graph, met = self.graph, [self.best, *others]
        contraction = reduce(graph.overlay, (each.labels for each in met))
        if self.uses_flows:
            contraction = self.archive.overlay(contraction)
        random = self.run.random(number, 1)
        self.best = combine(
            graph,
            contraction,
            self.limit,
            met,
            self.regime,
            self.tracker,
            number,
            random,
            self.counter,
        )
        self.has_combined = True
