"""The search for the fewest pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from critedge.core.model.problem import Problem
from critedge.core.pairs.baselines import baselines
from critedge.core.pairs.enumeration import MOST_NODES, best_of_all
from critedge.core.pairs.folding import fold
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.rounds import (
    Exploration,
    MultiplierTracker,
    combine,
    explore,
)
from critedge.core.pairs.tuning import TUNING, CycleSettings
from critedge.core.pairs.vcycle import agglomerate
from critedge.core.runtime.run import Run
from critedge.core.runtime.steps import StepCounter
from critedge.core.search.loop import ROUND_PASSES, STEPS, Strategy, steps_by_size
from critedge.core.small_cuts.pool import Pool, largest_neck, small_cuts
from critedge.core.structures.arrays import IndexArray
from critedge.core.structures.graph import Graph


def search_pairs(problem: Problem, run: Run) -> Partition:
    """The best partition of the reduced graph that the run has the means to find."""
    graph = problem.reduction.graph
    masses = np.asarray(graph.mass)
    if graph.arc_count == 0 or not masses.any():
        return Partition.uncut(graph)
    if graph.node_count <= MOST_NODES:
        return Partition.of(graph, best_of_all(graph, problem.limit))
    if graph.total_weight() <= problem.limit and masses.all():
        return Partition.shattered(graph)
    search = _Search(problem, run)
    if folding := not search.pool and fold(graph, [search.best, *search.hints], search.multiplier):
        search.improve_folded(*folding)
        search.run = replace(run, effort=run.effort - 1)  # more effort goes to what folding hid
    if not folding or (run.effort > 1 and not run.expired()):
        search.improve()
    return min(search.best, *search.baselines(), key=lambda each: each.rank)


class _Search(Strategy[Exploration]):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(graph := problem.reduction.graph, run)
        self.limit, self.whole = problem.limit, graph
        # A budget of a few edges buys few good cuts, which coarsening can miss.
        self.pool = Pool(problem, self.limit) if self.limit <= largest_neck(graph) else None
        if self.pool:
            self.pool.add(small_cuts(problem, run))
        self._baselines = run.tasks.start(partial(baselines, problem, run))
        seed = int(run.random().integers(2**62))
        self.best, self.multiplier = agglomerate(graph, self.limit, seed, self.counter)
        self.tracker = MultiplierTracker(self.multiplier, self.limit, Partition.uncut(graph).pairs)
        self.hints = [Partition.of(graph, problem.partition_after(h)) for h in problem.hints]
        self.has_combined, self.confirmations = False, 0
        self.squared_mass = float(np.sum(graph.mass)) ** 2
        self.is_lavish = self.limit > TUNING.tight_share * graph.total_weight()

    def baselines(self) -> list[Partition]:
        return self.run.tasks.results([self._baselines])[0]

    def improve_folded(self, folded: Graph, contraction: IndexArray) -> None:
        """Spend an effort of up to 1 on a smaller graph."""
        run, self.run, self.graph = (
            self.run,
            replace(self.run, effort=min(self.run.effort, 1)),
            folded,
        )
        self.best, *self.hints = (
            each.coarsened(contraction, folded.node_count) for each in (self.best, *self.hints)
        )
        self.improve()
        self.run, self.graph, self.best = run, self.whole, self.best.refined(contraction)

    def improve(self) -> None:
        if self.hints:
            self._combine(self.hints, 1)
            self.hints = []
        super().improve()

    def is_settled(self) -> bool:
        return self.confirmations >= TUNING.confirmations * (1 + self.run.effort)

    def is_tight(self) -> bool:
        """Whether a large budget leaves few parts. Agglomeration alone is too rough to tell."""
        fewest, most = (count * self.best.pairs for count in TUNING.tight_parts)
        return self.has_combined and self.is_lavish and fewest < self.squared_mass < most

    def steps_per_effort(self) -> float:
        graph, count = self.graph, self.whole.node_count
        steps = steps_by_size(count, STEPS)
        if self.pool:
            steps = max(steps, steps_by_size(count, TUNING.neck_steps))
        if self.is_tight():
            steps = max(steps, steps_by_size(count, TUNING.tight_steps))
        return max(
            steps * (graph.node_count / count) ** TUNING.folded_exponent,
            ROUND_PASSES * graph.size,
        )

    def explorers(self, round_number: int) -> list[Callable[[StepCounter], Exploration]]:
        random, multipliers = self.run.random(round_number, 0), self.tracker.multipliers(self.best)
        has_long_borders = self.squared_mass < TUNING.long_border_parts * self.best.pairs
        ranges = TUNING.lingering if has_long_borders and self.is_tight() else TUNING.exploring
        drawn = [
            CycleSettings.draw(ranges, random, multipliers, round_number, self.has_combined)
            for _ in range(TUNING.explorers)
        ]
        return [partial(explore, self.graph, self.limit, self.best, each) for each in drawn]

    def combine(self, found: Sequence[Exploration], round_number: int) -> None:
        for exploration in found:
            if exploration.found and not exploration.settings.warm:
                self.tracker.observe(exploration.settings, exploration.found[0])
        others = [each for exploration in found for each in exploration.found]
        if self.pool:
            random = self.run.random(round_number, 2)
            self.pool.add(
                self.pool.necks(random, self.counter, TUNING.neck_passes * self.graph.size)
            )
            for parts in (self.pool.parts(self.pool.cuts), self.pool.worst_parts()):
                others.append(Partition.of(self.graph, parts))
        before = self.best.pairs
        self._combine(others, round_number)
        cold = (each.found for each in found if each.found and not each.settings.warm)
        agreeing = sum(one.pairs == before and one.cut <= self.limit for one, *_ in cold)
        self.confirmations = self.confirmations + agreeing if self.best.pairs == before else 0
        answers = self.baselines() if self.graph is self.whole else []
        if ahead := [answer for answer in answers if answer.rank < self.best.rank]:
            self._combine(ahead, round_number)

    def _combine(self, others: Sequence[Partition], number: int) -> None:
        random = self.run.random(number, 1)
        self.best = combine(
            self.graph, self.limit, self.best, others, self.tracker, number, random, self.counter
        )
        self.has_combined = True
