"""The answers of the paper's methods, so that the search ends no worse than they do.

They compete where a budget only buys a few loose nodes, which they pick exactly.
"""

from dataclasses import replace

from critedge.core.model.problem import Problem
from critedge.core.pairs.partition import Partition
from critedge.core.paper.degree import degree
from critedge.core.paper.maxflow import maxflow
from critedge.core.paper.mincut import mincut
from critedge.core.runtime.run import Run

# The flow methods take more than linear time, and on larger graphs are far behind anyway.
_MOST_FLOW_SIZE = 4000
_MOST_MINIMUM_CUTS = 12


def baselines(problem: Problem, run: Run) -> list[Partition]:
    graph, run = problem.reduction.graph, replace(run, bar=None)
    answers = [degree(problem, run)]
    if graph.size <= _MOST_FLOW_SIZE:
        answers += [maxflow(problem, run), mincut(problem, run, _MOST_MINIMUM_CUTS)]
    return [Partition.of(graph, problem.partition_after(answer.removed)) for answer in answers]
