"""What comes before a search among edges: the worst small cut, and contracting by small flows."""

from dataclasses import replace

import numpy as np

from critedge.core.flows.inseparable import join_inseparable
from critedge.core.model.problem import Answer, Problem
from critedge.core.runtime.run import Run
from critedge.core.search.shared_tuning import CONTRACTION
from critedge.core.small_cuts.ranking import CutRanking, LoadedCuts, edges_bought
from critedge.core.small_cuts.structure import MOST_EDGES
from critedge.core.structures.graph import connect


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
    ranking = CutRanking(loaded, run, spots_only=False, floor=floor)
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
        steps = CONTRACTION.least_steps + CONTRACTION.passes * graph.size
        merged = join_inseparable(graph, problem.limit, counter, steps)
        if (count := merged.max() + 1) < graph.node_count:
            problem = replace(problem, joined=merged[problem.reduction.contraction])
        if count > CONTRACTION.stalled_share * graph.node_count:
            break
    return problem
