"""What the engines for single edges share: small cuts and small flows come first."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from critedge.core.flows.inseparable import join_inseparable
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.search.contract import Engine
from critedge.core.small_cuts.cut_spots import CutSpots
from critedge.core.small_cuts.ranking import MOST_EDGES, LoadedCuts, Ranking, edges_bought
from critedge.core.structures.graph import connect

# Joining may take this many passes over the graph, and repeats while it shrinks it by this much.
_JOINING_PASSES, _LEAST_JOINING_STEPS, _WORTH_REPEATING = 200, 10**7, 0.95
# The share of the time that a proof gives to the small cuts, and then to contracting.
_PREPARING_SHARE = 0.25


class CutEngine(Engine):
    """Its answers are partitions of the reduced graph."""

    @abstractmethod
    def floor(self, problem: Problem) -> int:
        """A bound that takes no time."""

    @abstractmethod
    def find(self, problem: Problem, run: Run, floor: int) -> Answer:
        """The best that a search finds, with a bound only if that proves it. `floor` is one."""

    @abstractmethod
    def raise_bound(self, problem: Problem, run: Run, bound: int, reached: int) -> int:
        """A bound that is at least `bound`."""

    @abstractmethod
    def close_gap(self, problem: Problem, run: Run, bound: int) -> Answer:
        """The optimum, given a bound so far."""

    def search(self, problem: Problem, run: Run) -> Answer:
        floor, network = self.floor(problem), problem.network
        # A longer attempt counts only as a proof, since the effort must not steer the search.
        for effort in (1, run.effort) if run.effort > 1 else (1,):
            few = worst_few(problem, replace(run, effort=effort), floor)
            if few and few.is_proven(network):
                return few
            if few and effort == 1:
                problem = replace(problem, hints=[*problem.hints, few.removed])
        return problem.proving(self.find(problem, run, floor), floor)

    def prove(self, problem: Problem, run: Run) -> Answer:
        few, bound = self._begin_proof(problem, run := run.bounded())
        return few or self.close_gap(tightened(problem, run.portion(_PREPARING_SHARE)), run, bound)

    def bound(self, problem: Problem, run: Run, reached: int) -> int:
        few, bound = self._begin_proof(problem, run)
        if few or bound >= reached:
            return min(bound, reached)
        problem = tightened(problem, run.portion(_PREPARING_SHARE))
        return self.raise_bound(problem, run, bound, reached)

    def spots(self, problem: Problem, run: Run) -> CutSpots:
        return CutSpots(problem, run)

    def _begin_proof(self, problem: Problem, run: Run) -> tuple[Answer | None, int]:
        """The optimum if small cuts prove it, and a bound."""
        floor = self.floor(problem)
        if (few := worst_few(problem, run.portion(_PREPARING_SHARE), floor)) is None:
            return None, floor
        return few if few.is_proven(problem.network) else None, few.lower_bound or 0


def worst_few(problem: Problem, run: Run, floor: int) -> Answer | None:
    """The worst removal and a bound, if the budget buys three edges at most.

    If the steps or the time run out, the bound is below the answer. `floor` is a known bound.
    """
    if edges_bought(problem) > MOST_EDGES:
        return None
    graph = problem.reduction.graph
    labels = graph.components(np.zeros(graph.node_count, np.int32))
    intact = problem.connectivity(labels)
    if intact <= floor or not graph.arc_count:
        return Answer(problem.edges_between(labels), intact)
    loaded = LoadedCuts(problem)
    ranking = Ranking(loaded, run, spots_only=False, floor=floor)
    if worst := next(iter(ranking), None):
        kept = np.ones(len(loaded.tails), bool)
        kept[loaded.edges(worst)] = False
        labels = connect(graph.node_count, loaded.tails[kept], loaded.heads[kept])
    most_damage = max(worst.damage if worst else 0, ranking.most_to_come())
    return Answer(problem.edges_between(labels), intact - most_damage)


def tightened(problem: Problem, run: Run) -> Problem:
    """The same problem, in which nodes are contracted if a flow above the budget joins them."""
    counter = run.counter()
    while (graph := problem.reduction.graph).arc_count and not run.expired():
        steps = _LEAST_JOINING_STEPS + _JOINING_PASSES * graph.size
        merged = join_inseparable(graph, problem.limit, counter, steps)
        if (count := merged.max() + 1) < graph.node_count:
            problem = replace(problem, joined=merged[problem.reduction.contraction])
        if count > _WORTH_REPEATING * graph.node_count:
            break
    return problem
