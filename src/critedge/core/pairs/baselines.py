"""The answers of the paper's methods, so that the search ends no worse than they do.

They compete where a budget only buys a few loose nodes, which they pick exactly.
"""

from dataclasses import replace

from critedge.core.model.problem import Problem
from critedge.core.pairs.partition import Partition
from critedge.core.pairs.tuning import SEARCH
from critedge.core.paper.degree import degree
from critedge.core.paper.maxflow import maxflow
from critedge.core.paper.mincut import mincut
from critedge.core.runtime.run import Run


def baselines(problem: Problem, run: Run) -> list[Partition]:
    graph, run = problem.reduction.graph, replace(run, bar=None)
    answers = [degree(problem, run)]
    if graph.size <= SEARCH.most_baseline_size:
        answers += [maxflow(problem, run), mincut(problem, run, SEARCH.most_minimum_cuts)]
    return [Partition.of(graph, problem.partition_after(answer.removed)) for answer in answers]
